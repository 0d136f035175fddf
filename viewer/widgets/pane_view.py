"""A pane's picture: one subject, a wipe of two or their difference, under the comparison tools."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QCursor, QDragEnterEvent, QDragLeaveEvent, QDropEvent, QMouseEvent

from engine.compare.line_profile import Line
from engine.core.geometry import Point, Region
from engine.files.naming import is_folder
from viewer.drops import accept_as_copy, dropped_paths
from viewer.model import captions, regions
from viewer.model.changes import Inputs
from viewer.model.navigator import Navigator
from viewer.model.panes import Mode
from viewer.model.placement import Placement
from viewer.model.state import ENOUGH_FOR_A_SELECTION
from viewer.model.store import Store
from viewer.model.subjects import Subject, label_of
from viewer.model.view import Framing, View
from viewer.widgets.canvas import Canvas, Drag
from viewer.widgets.overview import Overview
from viewer.widgets.painting import ACCENT, CanvasPainter, around, device_rect
from viewer.work.analysis import Analysis
from viewer.work.pane_scheduler import PaneScheduler

_Align = Qt.AlignmentFlag
_GRID_FROM = 8
_HINT_BELOW = 2
_DIVIDER_GRIP = 12


class PaneView(Canvas):
    files_dropped = Signal(object, int)
    """Their paths, and the position of the subject that they fell on."""

    def __init__(
        self,
        store: Store,
        navigator: Navigator,
        scheduler: PaneScheduler,
        analysis: Analysis,
        overview: Overview,
        index: int,
    ) -> None:
        super().__init__(store, navigator, f"Zoom pane {index + 1}")
        self._scheduler, self._analysis, self._overview = scheduler, analysis, overview
        self._index = index
        self._offers_drop = False
        self._click_led_to: Framing | None = None
        self._painted_from = Inputs()
        self.setAcceptDrops(True)

    @property
    def view(self) -> View:
        return self.store.state.view

    @property
    def subjects(self) -> tuple[Subject, ...]:
        """What is on show here: one subject, or A and B."""
        state = self.store.state
        if state.tools.flipped:
            return (state.panes.reference,)
        if state.tools.swapped:
            other = dict(zip(state.panes.compared, state.panes.compared[::-1], strict=True))
            return tuple(other.get(subject, subject) for subject in self._own_subjects)
        return self._own_subjects

    @property
    def _own_subjects(self) -> tuple[Subject, ...]:
        state = self.store.state
        if state.panes.mode is Mode.PANES:
            return state.panes.subjects[self._index : self._index + 1]
        return state.panes.pair

    def refresh(self) -> None:
        """Repaint, unless the news is of another pane's picture, or of the folder."""
        state, scheduler = self.store.state, self._scheduler
        seen = replace(state, place=None, folder=None)
        inputs: list[object] = [seen, self._analysis.difference.value, self._overview.layers]
        for subject in self.subjects if state.document else ():
            inputs += [scheduler.backdrop(subject)[1:], scheduler.layers(subject)]
        if self._painted_from.changed(*inputs):
            self.update()

    def glide(self, framing: Framing) -> None:
        self.store.adjust(framing=framing)

    def drag_from(self, start: Point) -> Drag:
        state = self.store.state
        if self._is_on_overview(start):
            hand = Qt.CursorShape.PointingHandCursor
            return Drag(self._look_at, self.store.rest, partial(self._look_at, start), hand)
        grip = _DIVIDER_GRIP * self.devicePixelRatioF()
        if state.panes.mode is Mode.WIPE and abs(start.x - self._divider_x()) <= grip:
            return Drag(self._move_divider, cursor=Qt.CursorShape.SplitHCursor)
        if state.tools.line:
            return Drag(lambda end: self._draw_line(start, end))
        drag = self.pan_from(start)
        if state.drag_zooms:
            least_zoom = 0 if state.panes.one_picture else ENOUGH_FOR_A_SELECTION
            drag = self.select_from(start, least_zoom, boxed=True)
        if state.tools.inspecting:
            return Drag(drag.move, drag.finish)
        if state.panes.one_picture:
            return replace(drag, click=partial(self._toggle_actual_size, start))
        return drag

    @property
    def pointed_at(self) -> Point | None:
        """The place in the photo that the mouse is over, if it is over this pane."""
        pointer = self.mapFromGlobal(QCursor.pos())
        if not (self.isVisible() and self.rect().contains(pointer)):
            return None
        source = self.placement.to_source(self.device_point(QPointF(pointer)))
        return regions.nearest_inside(source, self.view.seen.region)

    @property
    def hint(self) -> str:
        """In one pane only, and only while there is too little zoom to compare."""
        state, tools = self.store.state, self.store.state.tools
        is_taken = state.panes.one_picture or tools.line or tools.flipped or tools.swapped
        is_plain = self._index == 0 and not is_taken
        wanted = is_plain and state.drag_zooms and state.view.magnification < _HINT_BELOW
        return "Drag a box here to zoom in" * (wanted and self.band is None)

    def hover(self, point: Point) -> None:
        if self.store.state.tools.inspecting:
            self.store.update_tools(crosshair=self._inside(point))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._click_led_to = None
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        plain = event.buttons() == Qt.MouseButton.LeftButton and not event.modifiers()
        if plain and not self._is_on_overview(self.device_point(event.position())):
            if self._click_led_to == self.store.state.edits.framing:
                self.store.undo()  # The first of the two clicks was not meant to zoom.
            self.chosen.emit()
            self.store.update(panes=self.store.state.panes.with_one_picture_toggled())
        else:
            super().mouseDoubleClickEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        """What is not taken here goes on to the window, which opens it."""
        state, paths = self.store.state, dropped_paths(event.mimeData())
        self._offers_drop = bool(state.document and not state.panes.one_picture and paths)
        self._offers_drop = self._offers_drop and not is_folder(paths[0])
        if self._offers_drop:
            accept_as_copy(event)
        self.update()

    def dragLeaveEvent(self, event: QDragLeaveEvent) -> None:
        self._offers_drop = False
        self.update()

    def dropEvent(self, event: QDropEvent) -> None:
        state, position = self.store.state, self._index
        if state.panes.mode is Mode.WIPE:
            position = int(self.device_point(event.position()).x > self._divider_x())
        elif state.panes.mode is Mode.DIFFERENCE:
            position = 1
        accept_as_copy(event)
        self._offers_drop = False
        self.update()
        self.files_dropped.emit(dropped_paths(event.mimeData()), position)

    def draw(self, painter: CanvasPainter, bounds: QRectF) -> None:
        state, placement = self.store.state, self.placement
        frame = device_rect(placement, state.view.region)
        view = device_rect(placement, state.view.seen.region)
        if not self.subjects:
            return
        if len(self.subjects) == 1:
            self._draw_subject(painter, self.subjects[0], frame, view)
        elif state.panes.mode is Mode.WIPE:
            self._draw_wipe(painter, frame, view)
        else:
            self._draw_surroundings(painter, self.subjects[0], frame, view)
            if difference := self._analysis.difference.value:
                painter.layers([difference.layer], placement, frame)
                if difference.explanation:
                    painter.chip(difference.explanation, bounds, _Align.AlignCenter)
        if state.tools.pixel_grid and state.view.magnification >= _GRID_FROM:
            painter.pixel_grid(placement)
        if state.tools.line:
            self._draw_profile_line(painter, state.tools.line, frame)
        if state.tools.inspecting:
            self._draw_crosshair(painter, frame)
            painter.chip(self.readout(), bounds, _Align.AlignLeft | _Align.AlignBottom)
        if state.tools.flipped:
            reference = f"Reference: {label_of(state.panes.reference)}"
            painter.chip(reference, bounds, _Align.AlignLeft | _Align.AlignTop)
        elif self.subjects != self._own_subjects:
            names = " | ".join(map(label_of, self.subjects))
            painter.chip(names, bounds, _Align.AlignLeft | _Align.AlignTop)
        if self.hint:
            painter.chip(self.hint, bounds, _Align.AlignHCenter | _Align.AlignTop)
        self._overview.draw(painter)
        if self._offers_drop:
            offer = "Drop to compare it here.\nTo open it instead, drop it on the original."
            painter.chip(offer, bounds, _Align.AlignCenter)

    def readout(self) -> str:
        """The value of each picture here under the crosshair."""
        values = [self._value(subject) for subject in self.subjects]
        return values[0] if len(values) == 1 else f"A:  {values[0]}\nB:  {values[1]}"

    def _value(self, subject: Subject) -> str:
        picture = self._scheduler.current(subject)
        if picture is None or picture.pixels is None:
            return "…"
        within = Placement(picture.layer.grid, 0, 0).to_device(self.store.state.inspected)
        return captions.value_at(picture.pixels, within)

    def _draw_subject(
        self, painter: CanvasPainter, subject: Subject, frame: QRectF, within: QRectF
    ) -> None:
        self._draw_surroundings(painter, subject, frame, within)
        layers = [*self._scheduler.backdrop(subject), *self._scheduler.layers(subject)]
        painter.layers(layers, self.placement, frame.intersected(within))

    def _draw_surroundings(
        self, painter: CanvasPainter, subject: Subject, frame: QRectF, within: QRectF
    ) -> None:
        painter.layers(self._scheduler.backdrop(subject), self.placement, *around(frame, within))
        painter.shade_around(frame, within)

    def _draw_wipe(self, painter: CanvasPainter, frame: QRectF, view: QRectF) -> None:
        x = self._divider_x()
        halves = (
            QRectF(view.topLeft(), QPointF(x, view.bottom())),
            QRectF(QPointF(x, view.top()), view.bottomRight()),
        )
        for subject, half in zip(self.subjects, halves, strict=True):
            self._draw_subject(painter, subject, frame, half)
        painter.lines([QLineF(x, frame.top(), x, frame.bottom())])
        middle, tick = QPointF(x, frame.center().y()), 4 * painter.ratio
        painter.knob(middle, 12)
        for side in (-1, 1):
            tip = middle + QPointF(side * 1.8 * tick, 0)
            barbs = [QLineF(tip, tip + QPointF(-side * tick, up * tick)) for up in (-1, 1)]
            painter.strokes(barbs, "#333333", 1.5)

    def _draw_profile_line(self, painter: CanvasPainter, line: Line, frame: QRectF) -> None:
        start, end = (QPointF(*self.placement.to_device(point)) for point in line)
        painter.save()
        painter.setClipRect(frame)
        painter.lines([QLineF(start, end)], ACCENT)
        for point in (start, end):
            painter.knob(point, 3, ACCENT)
        painter.restore()

    def _draw_crosshair(self, painter: CanvasPainter, frame: QRectF) -> None:
        x, y = map(int, self.placement.to_device(self.store.state.inspected))
        gap, reach = 4 * painter.ratio, 18 * painter.ratio
        arms = [(-1, 0), (1, 0), (0, -1), (0, 1)]
        painter.save()
        painter.setClipRect(frame)
        painter.lines(
            [QLineF(x + dx * gap, y + dy * gap, x + dx * reach, y + dy * reach) for dx, dy in arms]
        )
        painter.restore()

    def _toggle_actual_size(self, device: Point) -> None:
        if self.view.fitted:
            self.navigator.show_actual_size(self._inside(device))
        else:
            self.navigator.show_whole()
        self._click_led_to = self.store.state.edits.framing

    def _is_on_overview(self, point: Point) -> bool:
        placement = self._overview.placement
        return placement is not None and Region(*placement.device_rect).contains(point)

    def _look_at(self, on_overview: Point) -> None:
        if placement := self._overview.placement:
            region, (x, y) = self.view.region, placement.to_source(on_overview)
            self.navigator.pan(region, round(x - region.centre.x), round(y - region.centre.y))

    def _divider_x(self) -> int:
        rect = self.placement.device_rect
        return rect.left + round(self.store.state.tools.divider * rect.width)

    def _move_divider(self, point: Point) -> None:
        rect = self.placement.device_rect
        self.store.update_tools(divider=min(max((point.x - rect.left) / rect.width, 0.0), 1.0))

    def _draw_line(self, start: Point, end: Point) -> None:
        self.store.update_tools(line=regions.snapped_line(self._inside(start), self._inside(end)))

    def _inside(self, device: Point) -> Point:
        """The source position of the centre of a device pixel, kept within the region."""
        source = self.placement.to_source(regions.pixel_centre(device))
        return regions.nearest_inside(source, self.view.region)
