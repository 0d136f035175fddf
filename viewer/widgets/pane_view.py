"""A pane's picture: one method, a wipe of two or their difference, under the comparison tools."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt

from engine.compare.line_profile import Line
from engine.core.geometry import Point
from engine.methods.table import METHODS
from viewer.model import captions, regions
from viewer.model.navigator import Navigator
from viewer.model.picture import Layer
from viewer.model.placement import Placement
from viewer.model.state import Mode, Store
from viewer.widgets.canvas import Canvas, Drag
from viewer.widgets.painting import CanvasPainter, device_rect
from viewer.work.analysis import Analysis
from viewer.work.pane_scheduler import PaneScheduler

_Align = Qt.AlignmentFlag
_GRID_FROM = 8
_DIVIDER_GRIP = 12
_LINE_COLOUR = "#ffd166"


class PaneView(Canvas):
    def __init__(
        self,
        store: Store,
        navigator: Navigator,
        scheduler: PaneScheduler,
        analysis: Analysis,
        index: int,
    ) -> None:
        super().__init__(store, navigator, f"Zoom pane {index + 1}")
        self._scheduler, self._analysis, self._index = scheduler, analysis, index

    @property
    def placement(self) -> Placement:
        return Placement.centred(self.store.state.grid, self.device_size)

    @property
    def methods(self) -> tuple[str, ...]:
        """What is on show here: one method, or A and B."""
        state = self.store.state
        if state.flipped:
            return (state.reference,)
        return (
            state.methods[self._index : self._index + 1] if state.mode is Mode.PANES else state.pair
        )

    def zoom(self, factor: float, device_anchor: Point) -> None:
        self.navigator.zoom(factor, self.placement.to_source(device_anchor))

    def pan_from(self, start: Point) -> Drag:
        grid = self.store.state.grid

        def pan(point: Point) -> None:
            # By whole device pixels, so that what is already drawn still fits.
            dx, dy = round(start.x - point.x), round(start.y - point.y)
            self.navigator.pan(grid.region, dx * grid.x.pitch, dy * grid.y.pitch)

        return Drag(pan, self.navigator.rest, cursor=Qt.CursorShape.OpenHandCursor)

    def drag_from(self, start: Point) -> Drag:
        state = self.store.state
        grip = _DIVIDER_GRIP * self.devicePixelRatioF()
        if state.mode is Mode.WIPE and abs(start.x - self._divider_x()) <= grip:
            return Drag(self._move_divider, cursor=Qt.CursorShape.SplitHCursor)
        if state.line:
            return Drag(lambda end: self._draw_line(start, end))
        pan = self.pan_from(start)
        return Drag(pan.move, pan.finish) if state.inspecting else pan

    def hover(self, point: Point) -> None:
        if self.store.state.inspecting:
            self.store.update(crosshair=self._inside(point))

    def draw(self, painter: CanvasPainter, bounds: QRectF) -> None:
        state, placement = self.store.state, self.placement
        frame = device_rect(placement, state.region)
        if not self.methods:
            return
        if len(self.methods) == 1:
            painter.layers(self._layers(self.methods[0]), placement, bounds)
        elif state.mode is Mode.WIPE:
            self._draw_wipe(painter, frame)
        elif difference := self._analysis.difference.value:
            painter.layers([difference.layer], placement, bounds)
            if difference.explanation:
                painter.chip(difference.explanation, bounds, _Align.AlignCenter)
        if state.pixel_grid and state.magnification >= _GRID_FROM:
            painter.pixel_grid(placement)
        if state.line:
            self._draw_profile_line(painter, state.line, frame)
        if state.inspecting:
            self._draw_crosshair(painter, frame)
            painter.chip(self.readout(), bounds, _Align.AlignLeft | _Align.AlignBottom)
        if state.flipped:
            reference = f"Reference: {METHODS[state.reference].label}"
            painter.chip(reference, bounds, _Align.AlignLeft | _Align.AlignTop)

    def readout(self) -> str:
        """The value of each picture here under the crosshair."""
        values = [self._value(method) for method in self.methods]
        return values[0] if len(values) == 1 else f"A:  {values[0]}\nB:  {values[1]}"

    def _value(self, method: str) -> str:
        picture = self._scheduler.current(method)
        if picture is None or picture.pixels is None:
            return "…"
        within = Placement(picture.layer.grid, 0, 0).to_device(self.store.state.inspected)
        return captions.value_at(picture.pixels, within)

    def _layers(self, method: str) -> list[Layer]:
        return [self.underlay(), *self._scheduler.layers(method)]

    def _draw_wipe(self, painter: CanvasPainter, frame: QRectF) -> None:
        x = self._divider_x()
        halves = (
            QRectF(frame.topLeft(), QPointF(x, frame.bottom())),
            QRectF(QPointF(x, frame.top()), frame.bottomRight()),
        )
        for method, half in zip(self.methods, halves, strict=True):
            painter.layers(self._layers(method), self.placement, half)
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
        painter.lines([QLineF(start, end)], _LINE_COLOUR)
        for point in (start, end):
            painter.knob(point, 3, _LINE_COLOUR)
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

    def _divider_x(self) -> int:
        rect = self.placement.device_rect
        return rect.left + round(self.store.state.divider * rect.width)

    def _move_divider(self, point: Point) -> None:
        rect = self.placement.device_rect
        self.store.update(divider=min(max((point.x - rect.left) / rect.width, 0.0), 1.0))

    def _draw_line(self, start: Point, end: Point) -> None:
        self.store.update(line=regions.snapped_line(self._inside(start), self._inside(end)))

    def _inside(self, device: Point) -> Point:
        """The source position of the centre of a device pixel, kept within the region."""
        source = self.placement.to_source(regions.pixel_centre(device))
        return regions.nearest_inside(source, self.store.state.region)
