"""The small map of the photo in a corner of the one picture, which shows where the view lies."""

from PySide6.QtCore import QRectF

from engine.core.geometry import Region, Size
from viewer.model.placement import Layer, Placement, grid_at
from viewer.model.regions import fitting_scale
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.widgets.painting import CanvasPainter, device_rect
from viewer.work.plain_view import PlainView

_SHARE_OF_PANE = 0.18
_MARGINS_A_PANE = 60


class Overview:
    def __init__(self, store: Store, picture: PlainView) -> None:
        self._store, self.picture = store, picture
        self.placement: Placement | None = None
        """In the pane; None while there is no overview."""
        store.listen(self._on_state)

    @property
    def layers(self) -> list[Layer]:
        document = self._store.state.document
        return [document.thumbnail, *self.picture.layers(document)] if document else []

    def draw(self, painter: CanvasPainter) -> None:
        state, placement = self._store.state, self.placement
        if placement:
            frame = device_rect(placement, placement.grid.region)
            painter.layers(self.layers, placement, frame)
            seen = device_rect(placement, state.view.seen.region)
            painter.shade_around(seen, frame)
            painter.outline(frame, "#a0a0a0")
            least = QRectF(0, 0, 5 * painter.ratio, 5 * painter.ratio)
            least.moveCenter(seen.center())
            painter.outline(seen.united(least))

    def _on_state(self, state: ViewState) -> None:
        whole, pane = Region.whole(state.photo_size), state.pane_size
        self.placement = None
        if state.document and not state.shows_original and _hides_some(state):
            side = round(max(pane) * _SHARE_OF_PANE)
            space = Size(side, min(side, pane.height // 4))
            pixel = state.view.pixel
            grid = grid_at(whole, fitting_scale(whole, space, pixel) or 1, pixel)
            margin = min(pane) // _MARGINS_A_PANE
            left, top = (room - used - margin for room, used in zip(pane, grid.size, strict=True))
            self.placement = Placement(grid, left, top)
            self.picture.show(state, state.document, grid)
        else:
            self.picture.clear()


def _hides_some(state: ViewState) -> bool:
    seen, photo, pixel = state.view.seen.region, state.photo_size, 1 / state.view.magnification
    return max(photo.width - seen.width, photo.height - seen.height) > 2 * pixel
