"""What the photo's view and the panes share: device pixels, and the gestures of mouse and keys."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QResizeEvent,
    QWheelEvent,
)

from engine.core.geometry import Point, Region, Size
from viewer.commands import Arrows
from viewer.model import captions, regions
from viewer.model.navigator import Navigator
from viewer.model.placement import Placement
from viewer.model.store import Store
from viewer.model.view import Framing, View
from viewer.widgets.painting import CanvasPainter, Surface, device_rect

_WHEEL_PER_DOUBLING = 120 * 8
_SHORTEST_DRAG = 4
DIRECTIONS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_HISTORY_BUTTONS = {Qt.MouseButton.BackButton: Store.undo, Qt.MouseButton.ForwardButton: Store.redo}


@dataclass(frozen=True)
class Drag:
    """What one press of the mouse goes on to do. Points are in device pixels."""

    move: Callable[[Point], None]
    finish: Callable[[], None] = lambda: None
    click: Callable[[], None] = lambda: None
    """Instead of both, if the mouse is released where it was pressed."""
    cursor: Qt.CursorShape = Qt.CursorShape.CrossCursor


class Canvas(Surface):
    device_resized = Signal()
    focused = Signal()
    chosen = Signal()
    """By a click or by Tab. Zooming or panning through a pane expresses no choice."""
    menu_asked = Signal(QPoint)
    """At this place on the screen."""

    def __init__(self, store: Store, navigator: Navigator, name: str) -> None:
        super().__init__()
        self.store, self.navigator = store, navigator
        self.band: Region | None = None
        """What the rubber band that is being drawn will select."""
        self._drawn: Region | None = None
        """The band itself, which may be larger."""
        self._drag: Drag | None = None
        self._pressed_at: QPointF | None = None
        self._space_held = False
        self._shows_focus = False
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.WheelFocus)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(120, 80)

    @property
    def dragging(self) -> bool:
        return self._drag is not None

    @property
    def band_caption(self) -> str:
        """The magnification that the panes will have once the band is let go."""
        scale = self.store.state.view.magnification_of(self.band) if self.band else 1
        return captions.magnification(float(f"{scale:.2g}") if scale < 100 else scale)

    @property
    def view(self) -> View:
        raise NotImplementedError

    @property
    def placement(self) -> Placement:
        return self.view.placement

    def draw(self, painter: CanvasPainter, bounds: QRectF) -> None:
        raise NotImplementedError

    def glide(self, framing: Framing) -> None:
        """One moment of a zoom or a pan of this canvas's own view."""
        raise NotImplementedError

    def pan_from(self, start: Point) -> Drag:
        grid = self.view.grid

        def pan(point: Point) -> None:
            # By whole device pixels, so that what is already drawn still fits.
            dx, dy = round(start.x - point.x), round(start.y - point.y)
            self.glide(self.view.moved(grid.region, dx * grid.x.pitch, dy * grid.y.pitch))

        return Drag(pan, self.store.rest, cursor=Qt.CursorShape.OpenHandCursor)

    def drag_from(self, start: Point) -> Drag:
        """What a plain press at `start` would do. It must change nothing yet."""
        raise NotImplementedError

    def hover(self, point: Point) -> None:
        """The mouse moved over the canvas."""

    def select_from(self, start: Point, least_zoom: float = 0, *, boxed: bool = False) -> Drag:
        """Of a band that is too large to give `least_zoom`, the middle is selected."""
        first = self.placement.to_source(start)

        def stretch(point: Point) -> None:
            view, corners = self.store.state.view, (first, self.placement.to_source(point))
            a, b = (regions.nearest_inside(corner, self.view.seen.region) for corner in corners)
            ratio = view.locked_ratio(like=regions.spanning(a, b, view.photo))
            self.band = self._drawn = band = regions.spanning(a, b, view.photo, ratio)
            if least_zoom and (share := view.magnification_of(band) / least_zoom) < 1:
                size = Size(max(int(band.width * share), 1), max(int(band.height * share), 1))
                middle = regions.around(band.centre, size, view.photo)
                self.band = regions.largest_within(middle, ratio) if ratio else middle
            self.update()

        def select() -> None:
            if self.band:
                self.navigator.select(self.band, boxed=boxed)

        return Drag(stretch, select)

    def paint(self, painter: CanvasPainter, bounds: QRectF) -> None:
        if glimpse := self.store.state.glimpse:
            fitted = View(Framing(glimpse.grid.region), self.device_size, glimpse.grid.size)
            painter.layers([glimpse], fitted.placement, bounds)
        elif self.store.state.document:
            self.draw(painter, bounds)
            if self.band and self._drawn:
                for region in dict.fromkeys((self.band, self._drawn)):
                    painter.outline(frame := device_rect(self.placement, region))
                painter.chip_beside(self.band_caption, frame, bounds)
        if self._shows_focus:
            painter.resetTransform()
            painter.setPen(self.palette().highlight().color())
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self.device_resized.emit()
        elif (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self._zoom_at(max(1 + event.value(), 0.1), event.position())
            return True
        return super().event(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        """The mouse's menu waits for the release, since a right drag pans."""
        if event.reason() == QContextMenuEvent.Reason.Keyboard:
            self.menu_asked.emit(event.globalPos())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.device_resized.emit()

    def focusInEvent(self, event: QFocusEvent) -> None:
        by_key = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
        self._shows_focus = event.reason() in by_key
        self.focused.emit()
        if self._shows_focus:
            self.chosen.emit()
        self.update()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._space_held = self._shows_focus = False
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if turn := event.angleDelta().y():
            self._zoom_at(2 ** (turn / _WHEEL_PER_DOUBLING), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() in _HISTORY_BUTTONS:
            _HISTORY_BUTTONS[event.button()](self.store)
        elif self.store.state.document and not (self.dragging or self.store.state.glimpse):
            self._drag, self._pressed_at = self._drag_for(event), event.position()
            self.setCursor(self._drag.cursor)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.store.state.document is None:
            return
        if self._drag is None:
            self.setCursor(self._drag_for(event).cursor)
        elif not self._is_still_a_click(event):
            self._pressed_at = None
            self._drag.move(self.device_point(event.position()))
        self.hover(self.device_point(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is None or event.buttons():
            return
        if self._is_still_a_click(event):
            self._drag.click()
            self.chosen.emit()
            if event.button() == Qt.MouseButton.RightButton:
                self.menu_asked.emit(event.globalPosition().toPoint())
        else:
            self._drag.move(self.device_point(event.position()))
            self._drag.finish()
        self.abandon_drag()

    def abandon_drag(self) -> None:
        self._drag = self.band = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        arrows = next((each for each in Arrows if each.modifiers == modifiers), None)
        if event.key() == Qt.Key.Key_Space:
            self._space_held = True
        elif event.key() == Qt.Key.Key_Escape and self.dragging:
            self.abandon_drag()
        elif arrows is Arrows.NUDGE and self.store.state.browses_by_arrows:
            event.ignore()
        elif event.key() in DIRECTIONS and arrows and self.store.state.document:
            self._on_arrow(arrows, *DIRECTIONS[event.key()])
        else:
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and not event.isAutoRepeat():
            self._space_held = False
        super().keyReleaseEvent(event)

    def _on_arrow(self, arrows: Arrows, dx: int, dy: int) -> None:
        match arrows:
            case Arrows.NUDGE:
                self.navigator.pan(self.store.state.view.region, dx, dy)
            case Arrows.STRIDE:
                self.navigator.stride(dx, dy)
            case Arrows.RESIZE:
                self.navigator.grow(dx, dy)
            case Arrows.TOOL:
                state = self.store.state
                self.store.update(tools=state.tools.stepped(dx, dy, state.view.region))

    def _drag_for(self, event: QMouseEvent) -> Drag:
        start = self.device_point(event.position())
        if self._space_held or event.buttons() & ~Qt.MouseButton.LeftButton:
            return self.pan_from(start)
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return self.select_from(start)
        return self.drag_from(start)

    def _is_still_a_click(self, event: QMouseEvent) -> bool:
        if self._pressed_at is None:
            return False
        return (event.position() - self._pressed_at).manhattanLength() < _SHORTEST_DRAG

    def _zoom_at(self, factor: float, position: QPointF) -> None:
        if self.store.state.document and not self.dragging:
            self.setFocus(Qt.FocusReason.MouseFocusReason)
            anchor = self.placement.to_source(self.device_point(position))
            self.glide(self.view.zoomed(factor, anchor))

    def device_point(self, position: QPointF) -> Point:
        ratio = self.devicePixelRatioF()
        return Point(position.x() * ratio, position.y() * ratio)
