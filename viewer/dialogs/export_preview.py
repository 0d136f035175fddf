"""A part of an export at its own 100%, which can be dragged."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from engine.core.geometry import Grid, Point, Rect, Region
from engine.core.request import Request
from engine.core.workers import Cancel
from engine.scaling.render import chosen_by_auto, render
from viewer.model.document import Document
from viewer.model.placement import Layer, Placement
from viewer.model.state import ViewState
from viewer.widgets.canvas import DIRECTIONS
from viewer.widgets.painting import CanvasPainter, Surface, device_rect
from viewer.work.derived import Derived
from viewer.work.job_queue import JobQueue

_KEY_STEP = 40


class Previewed(NamedTuple):
    request: Request
    area: Rect
    layer: Layer
    automatic: dict[str, float]


class ExportPreview(Surface):
    def __init__(self, state: ViewState, request: Request, queue: JobQueue) -> None:
        super().__init__(accessibleName="Preview of the result")
        self._document, self._monitor = state.document_of(request.method), state.monitor
        self._request, self._queue = request, queue
        spot = self._document.opening_spot
        self._centre = spot if state.view.region.contains(spot) else state.view.region.centre
        self._held_at = QPointF()
        self.picture: Derived[Previewed] = Derived(queue)
        self.picture.listen(self.update)
        self.setMinimumSize(320, 240)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    @property
    def placement(self) -> Placement:
        grid = self._request.grid
        centre = Placement(grid, 0, 0).to_device(self._centre)
        return Placement(grid, *map(_offset_showing, centre, grid.size, self.device_size))

    @property
    def is_current(self) -> bool:
        drawn = self.picture.value
        return drawn is not None and (drawn.request, drawn.area) == (self._request, self._area)

    @property
    def _area(self) -> Rect:
        result = self.placement.device_rect
        return result.clipped_to(Rect.whole(self.device_size)).relative_to(result)

    def show_request(self, request: Request) -> None:
        if request != self._request:
            self._request = request
            self._queue.cancel()  # A slow method would otherwise hold up the next.
            self._look()

    def paint(self, painter: CanvasPainter, bounds: QRectF) -> None:
        placement, drawn = self.placement, self.picture.value
        layers = [self._document.thumbnail, *([drawn.layer] if drawn else [])]
        result = device_rect(placement, placement.grid.region).intersected(bounds)
        painter.layers(layers, placement, result)
        if not self.is_current:
            painter.chip("Updating…", bounds, Qt.AlignmentFlag.AlignTop)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._look()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        shift = (self._held_at - event.position()) * self.devicePixelRatioF()
        self._held_at = event.position()
        self._move(shift.x(), shift.y())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if direction := DIRECTIONS.get(event.key()):
            self._move(*(_KEY_STEP * each for each in direction))
        else:
            super().keyPressEvent(event)

    def _move(self, dx: float, dy: float) -> None:
        x, y = Region.whole(self.device_size).centre
        self._centre = self.placement.to_source(Point(x + dx, y + dy))
        self._look()

    def _look(self) -> None:
        self.picture.ask(_drawn, self._document, self._request, self._area, self._monitor)
        self.update()


def _offset_showing(centre: float, length: int, space: int) -> int:
    """Where a picture begins if its `centre` is as near the middle as leaves no gap."""
    if length <= space:
        return (space - length) // 2
    return min(max(round(space / 2 - centre), space - length), 0)


def _drawn(
    cancel: Cancel, document: Document, request: Request, area: Rect, monitor: bytes | None
) -> Previewed:
    region = Placement(request.grid, 0, 0).region_under(area)
    pixels = render(request, area, cancel=cancel)
    layer = Layer(Grid(region, area.size), document.displayed(pixels, monitor))
    return Previewed(request, area, layer, chosen_by_auto(request))
