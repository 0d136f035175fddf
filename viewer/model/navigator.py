"""Moving the panes around the photo, and retracing the way."""

from dataclasses import replace

from engine.compare.line_profile import Line
from engine.core.geometry import Point, Region, Size
from viewer.model import regions
from viewer.model.document import Document
from viewer.model.framing import Framing, zoomed
from viewer.model.placement import MAX_MAGNIFICATION
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.model.subjects import same_shape

_HISTORY_LENGTH = 200
_FIRST_MAGNIFICATION = 4


class Navigator:
    """A selection is one entry of the history, and so is a gesture, once it comes to `rest`."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._history = [store.state.framing]
        self._position = 0

    @property
    def photo_size(self) -> Size:
        return self._store.state.photo_size

    @property
    def can_go_back(self) -> bool:
        return self._position > 0

    @property
    def can_go_forward(self) -> bool:
        return self._position < len(self._history) - 1

    def show(self, document: Document, region: Region | None = None) -> None:
        """Change photo. The compared files stay only if it is the same file, read again.

        Only the first photo arrives by random iteration, so that a folder can be leafed through.
        """
        state = self._store.state
        again = bool(document.path and state.document and state.document.path == document.path)
        framing, is_first = state.framing, state.document is None
        if region or is_first or state.photo_size != document.size:
            framing = _first_framing(state, document.size, region, again)
            self._history, self._position = [framing], 0
        state = state if again else state.without_files()
        state = replace(
            state.with_place(document.path), document=document, prepared=document.prepared
        )
        self._go(framing, state, animated=is_first)

    def select(self, region: Region) -> None:
        self._jump(Framing(region))

    def lock_ratio(self, lock: str) -> None:
        """Hold selections to one of `ratios`, beginning with the present one."""
        self._store.update(ratio_lock=lock)
        state = self._store.state
        if state.document and (ratio := state.aspect_ratio):
            self.select(regions.largest_within(state.region, ratio))

    def bring_to(self, centre: Point) -> None:
        state = self._store.state
        if Region.whole(self.photo_size).contains(centre):
            region = state.region
            dx, dy = round(centre.x - region.centre.x), round(centre.y - region.centre.y)
            moved = regions.moved(region, dx, dy, self.photo_size)
            self._jump(state.framing._replace(region=moved))

    def show_whole(self) -> None:
        self.select(Region.whole(self.photo_size))

    def show_actual_size(self) -> None:
        self._jump(Framing(self._store.state.region, fills=True, scale=1.0))

    def resize(self, start: Region, handle: regions.Handle, dx: float, dy: float) -> None:
        """One moment of a gesture that moves a handle of `start`, by source pixels."""
        ratio = self._store.state.aspect_ratio
        self._glide(Framing(regions.resized(start, handle, dx, dy, self.photo_size, ratio)))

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
        """Move the right or the bottom edge."""
        region = self._store.state.region
        if region.width + dx >= 1 if dx else region.height + dy >= 1:
            self.resize(region, regions.Handle(abs(dx), abs(dy)), dx, dy)

    def zoom(self, factor: float, anchor: Point) -> None:
        state = self._store.state
        scale = min(state.magnification * factor, MAX_MAGNIFICATION)
        anchor = regions.nearest_inside(anchor, state.view.region)
        self._glide(zoomed(state.placement, scale, anchor, state.pane_size, self.photo_size))

    def rest(self) -> None:
        self._record(self._store.state.framing)
        self._store.update(moving=False)

    def step(self, steps: int) -> None:
        """Go back (-1) or forward (1)."""
        self._record(self._store.state.framing)
        self._position = min(max(self._position + steps, 0), len(self._history) - 1)
        self._go(self._history[self._position], self._store.state)

    def toggle_line_profile(self) -> None:
        state = self._store.state
        self._store.update(line=None if state.line else _middle_row(state.region))

    def _glide(self, framing: Framing) -> None:
        self._store.update(framing=framing, moving=True, animated=False)

    def _jump(self, framing: Framing) -> None:
        self._record(self._store.state.framing)
        self._record(framing)
        self._go(framing, self._store.state)

    def _go(self, framing: Framing, state: ViewState, *, animated: bool = True) -> None:
        new = replace(state, framing=framing, moving=False, animated=animated)
        if state.line and framing != state.framing:
            new = replace(new, line=_middle_row(new.region))  # The old one is likely out of sight.
        self._store.set(new)

    def _record(self, framing: Framing) -> None:
        if framing != self._history[self._position]:
            self._history = [*self._history[: self._position + 1], framing][-_HISTORY_LENGTH:]
            self._position = len(self._history) - 1


def _first_framing(before: ViewState, photo: Size, wish: Region | None, again: bool) -> Framing:
    """For a photo of another size than the last."""
    if wish and not before.one_picture:
        return Framing(wish, fills=True)
    if before.fitted or (before.one_picture and not again):
        return Framing(Region.whole(photo))
    if not again:
        return Framing(_central(photo, before.pane_size), fills=True)
    region = before.framing.region
    if same_shape(before.photo_size, photo):
        region = regions.rescaled(region, before.photo_size, photo)
    return before.framing._replace(region=regions.moved(region, 0, 0, photo))


def _central(photo: Size, pane: Size) -> Region:
    """The pane's shape, small enough to be seen as a selection even in a small photo."""
    scale = max(_FIRST_MAGNIFICATION, 2 * pane.width / photo.width, 2 * pane.height / photo.height)
    width, height = (max(round(side / scale), 8) for side in pane)
    return regions.around(Region.whole(photo).centre, Size(width, height), photo)


def _middle_row(region: Region) -> Line:
    return regions.line_across(region, region.centre)
