"""Moving the panes around the photo, and retracing the way."""

from engine.compare.line_profile import Line
from engine.core.geometry import Point, Region, Size
from viewer.model import regions
from viewer.model.document import Document
from viewer.model.placement import MAX_MAGNIFICATION
from viewer.model.state import Framing, Store

_HISTORY_LENGTH = 200
_FIRST_MAGNIFICATION = 4


class Navigator:
    """A selection is one step of the history, and so is a gesture, once it comes to `rest`."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._history = [store.state.framing]
        self._position = 0

    @property
    def photo_size(self) -> Size:
        document = self._store.state.document
        return document.size if document else Size(1, 1)

    @property
    def can_go_back(self) -> bool:
        return self._position > 0

    @property
    def can_go_forward(self) -> bool:
        return self._position < len(self._history) - 1

    def show(self, document: Document, region: Region | None = None) -> None:
        """Change photo. The region stays where the sizes match, and otherwise starts central."""
        state = self._store.state
        framing = state.framing
        if region or state.document is None or state.document.size != document.size:
            framing = Framing(region or _central(document.size, state.pane_size))
            self._history, self._position = [framing], 0
        self._go(framing, document=document, prepared=document.prepared, animated=True)

    def select(self, region: Region) -> None:
        self._jump(Framing(region))

    def bring_to(self, centre: Point) -> None:
        region = self._store.state.region
        if Region.whole(self.photo_size).contains(centre):
            dx, dy = round(centre.x - region.centre.x), round(centre.y - region.centre.y)
            self.select(regions.moved(region, dx, dy, self.photo_size))

    def show_whole(self) -> None:
        self.select(Region.whole(self.photo_size))

    def show_actual_size(self) -> None:
        state = self._store.state
        region = regions.around(state.region.centre, state.pane_size, self.photo_size)
        self._jump(Framing(region, scale_limit=1.0))

    def drag_to(self, region: Region) -> None:
        """One moment of a gesture that resizes the region."""
        self._glide(Framing(region))

    def pan(self, start: Region, dx: float, dy: float) -> None:
        """One moment of a gesture that moves the region from `start`, by source pixels."""
        region = regions.moved(start, dx, dy, self.photo_size)
        self._glide(self._store.state.framing._replace(region=region))

    def stride(self, dx: int, dy: int) -> None:
        """Move by tenths of the region, or by ten pixels if that is more."""
        region = self._store.state.region
        across, down = (max(round(side / 10), 10) for side in (region.width, region.height))
        self.pan(region, dx * across, dy * down)

    def grow(self, dx: int, dy: int) -> None:
        """Move the right and bottom edges."""
        region, corner = self._store.state.region, regions.Handle(1, 1)
        dx, dy = dx * (region.width + dx >= 1), dy * (region.height + dy >= 1)
        self.drag_to(regions.resized(region, corner, dx, dy, self.photo_size))

    def zoom(self, factor: float, anchor: Point) -> None:
        state = self._store.state
        factor = min(factor, MAX_MAGNIFICATION / state.magnification)
        anchor = regions.nearest_inside(anchor, state.region)
        self.drag_to(regions.zoomed(state.region, factor, anchor, self.photo_size))

    def rest(self) -> None:
        self._record(self._store.state.framing)
        self._store.update(moving=False)

    def step(self, steps: int) -> None:
        """Go back (-1) or forward (1)."""
        self._record(self._store.state.framing)
        self._position = min(max(self._position + steps, 0), len(self._history) - 1)
        self._go(self._history[self._position], animated=True)

    def toggle_line_profile(self) -> None:
        state = self._store.state
        self._store.update(line=None if state.line else _middle_row(state.region))

    def _glide(self, framing: Framing) -> None:
        self._store.update(framing=framing, moving=True, animated=False)

    def _jump(self, framing: Framing) -> None:
        self._record(self._store.state.framing)
        self._record(framing)
        self._go(framing, animated=True)

    def _go(self, framing: Framing, **changes: object) -> None:
        line = self._store.state.line
        if line and framing != self._store.state.framing:
            line = _middle_row(framing.region)  # The old line is likely out of sight.
        self._store.update(framing=framing, moving=False, line=line, **changes)

    def _record(self, framing: Framing) -> None:
        if framing != self._history[self._position]:
            self._history = [*self._history[: self._position + 1], framing][-_HISTORY_LENGTH:]
            self._position = len(self._history) - 1


def _central(photo: Size, pane: Size) -> Region:
    """The pane's shape, small enough to be seen as a selection even in a small photo."""
    scale = max(_FIRST_MAGNIFICATION, 2 * pane.width / photo.width, 2 * pane.height / photo.height)
    width, height = (max(round(side / scale), 8) for side in pane)
    return regions.around(Region.whole(photo).centre, Size(width, height), photo)


def _middle_row(region: Region) -> Line:
    return regions.line_across(region, region.centre)
