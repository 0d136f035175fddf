"""The original photo, with the selection on it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QPointF, QRectF, Qt, Signal

from engine.core.geometry import Point, Region, Size
from viewer.model.changes import Inputs
from viewer.model.navigator import Navigator
from viewer.model.regions import HANDLES, Handle
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.model.view import Framing, View
from viewer.widgets.canvas import Canvas, Drag
from viewer.widgets.painting import ACCENT, CanvasPainter, device_rect
from viewer.work.plain_view import PlainView

_GRIP = 7
"""How near the mouse must be to a handle, in logical pixels."""
_RESIZE_CURSORS = {
    (0, 1): Qt.CursorShape.SizeVerCursor,
    (1, 0): Qt.CursorShape.SizeHorCursor,
    (1, 1): Qt.CursorShape.SizeFDiagCursor,
    (1, -1): Qt.CursorShape.SizeBDiagCursor,
}


class PhotoView(Canvas):
    view_changed = Signal()

    def __init__(self, store: Store, navigator: Navigator, original: PlainView) -> None:
        super().__init__(store, navigator, "Original photo")
        self._view, self._original = View(Framing(), Size(1, 1), Size(1, 1)), original
        self._photo, self._selection, self._picture = Inputs(), Inputs(), Inputs()
        original.listen(self.update)
        self.device_resized.connect(lambda: self.glide(self._view.framing))
        store.listen(self._on_state)

    @property
    def view(self) -> View:
        return self._view

    def glide(self, framing: Framing) -> None:
        state = self.store.state
        if (self._view.photo, self._view.pixel) != (state.photo_size, state.view.pixel):
            framing = Framing(Region.whole(state.photo_size))
        self._view = View(framing, self.device_size, state.photo_size, state.view.pixel)
        if state.document and state.shows_original:
            self._original.show(state, state.document, self._view.grid)
        else:
            self._original.clear()
        self.view_changed.emit()
        self.update()

    def drag_from(self, start: Point) -> Drag:
        region, origin = self.store.state.view.region, self.placement.to_source(start)

        def by_shift(act: Callable[[int, int], None], cursor: Qt.CursorShape) -> Drag:
            def move(point: Point) -> None:
                source = self.placement.to_source(point)
                act(round(source.x - origin.x), round(source.y - origin.y))

            return Drag(move, self.store.rest, cursor=cursor)

        if (handle := self._handle_at(start)) is not None:
            key = (abs(handle.x), handle.y * handle.x if handle.x else 1)
            return by_shift(partial(self.navigator.resize, region, handle), _RESIZE_CURSORS[key])
        if self._grabs_selection(start):
            return by_shift(partial(self.navigator.pan, region), Qt.CursorShape.SizeAllCursor)
        return replace(self.select_from(start), click=lambda: self.navigator.bring_to(origin))

    def draw(self, painter: CanvasPainter, bounds: QRectF) -> None:
        placement, document = self.placement, self.store.state.document
        assert document is not None
        photo = device_rect(placement, placement.grid.region)
        painter.layers([document.thumbnail, *self._original.layers(document)], placement, photo)
        view, paintable = self.store.state.view, bounds.adjusted(-20, -20, 20, 20)
        selected = device_rect(placement, self.band or view.region)
        # Cut down, because at a high zoom its corners lie far outside what Qt can paint.
        shown = selected.intersected(paintable)
        if view.crop and view.crop != view.region and not self.band:
            crop = device_rect(placement, view.crop).intersected(paintable)
            if not crop.isEmpty():
                painter.outline(crop, ACCENT)
                painter.chip_beside("Crop for Export", crop, bounds)
        if self.band:
            painter.shade_around(shown, photo)
        elif not shown.isEmpty():
            painter.outline(shown)
            for centre in self._handles().values():
                painter.knob(centre, 3.5, ACCENT)
            if not self._handles():  # Or it would be lost in a busy photo.
                painter.ring(selected.center(), 2.4 * _GRIP, ACCENT)

    @property
    def _grip(self) -> float:
        return _GRIP * self.devicePixelRatioF()

    def _handles(self) -> dict[Handle, QPointF]:
        """Those that there is room for."""
        rect = device_rect(self.placement, self.store.state.view.region)
        if max(rect.width(), rect.height()) < 3 * self._grip:
            return {}
        return {
            handle: rect.center() + QPointF(handle.x * rect.width(), handle.y * rect.height()) / 2
            for handle in HANDLES
            if (handle.x or rect.width() > 5 * self._grip)
            and (handle.y or rect.height() > 5 * self._grip)
        }

    def _handle_at(self, point: Point) -> Handle | None:
        distances = {
            handle: max(abs(centre.x() - point.x), abs(centre.y() - point.y))
            for handle, centre in self._handles().items()
        }
        nearest = min(distances, key=distances.__getitem__, default=None)
        return nearest if nearest and distances[nearest] <= self._grip else None

    def _grabs_selection(self, point: Point) -> bool:
        """Not where it fills the view, which would leave nowhere to begin a new one."""
        selected = device_rect(self.placement, self.store.state.view.region)
        if not self._handles():
            selected.adjust(-self._grip, -self._grip, self._grip, self._grip)
        visible = device_rect(self.placement, self._view.region)
        shown = selected.intersected(visible)
        fills = shown.width() * shown.height() > 0.7 * visible.width() * visible.height()
        return selected.contains(QPointF(*point)) and not fills

    def _on_state(self, state: ViewState) -> None:
        if self._photo.changed(state.document):
            self.abandon_drag()
        inputs = state.document, state.prepared, state.monitor, state.shows_original, state.glimpse
        if self._picture.changed(*inputs):
            self.glide(self._view.framing)
        if self._selection.changed(state.view.region):
            view, centre = self._view, state.view.region.centre
            if not (self.dragging or view.region.contains(centre)):
                x, y = view.region.centre
                self.glide(view.moved(view.region, centre.x - x, centre.y - y))
            self.update()
