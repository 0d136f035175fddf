"""Moving the panes around the photo, and from photo to photo."""

from typing import Any

from engine.core.geometry import Point, Region, Size
from viewer.model import regions
from viewer.model.arrival import arrived
from viewer.model.document import Document
from viewer.model.edits import History
from viewer.model.store import Store
from viewer.model.view import Framing, View


class Navigator:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._left: dict[object, tuple[History, Size]] = {}
        """By the identity of each photo that has been on show."""

    def show(self, photo: Document) -> None:
        """Another photo, with what was done to it before, or the same one read again."""
        before = self._store.state
        if before.opened:
            self._left[before.opened.identity] = before.history.at_rest(), before.photo_size
        history, size = self._left.get(photo.identity, (History(), None))
        self._store.set(arrived(before, photo, history, size))

    def edit(self, identity: object, **changes: Any) -> None:
        """Change the `Edits` of a photo that is on show, or has been."""
        opened = self._store.state.opened
        if opened and opened.identity == identity:
            self._store.edit(**changes)
        else:
            history, size = self._left[identity]
            self._left[identity] = history.edited(**changes), size

    def turns_of(self, identity: object) -> int:
        state = self._store.state
        if state.opened and state.opened.identity == identity:
            return state.edits.turns
        return self._left[identity][0].present.turns if identity in self._left else 0

    def turn(self, quarters: int) -> None:
        """Clockwise."""
        edits, photo = self._store.state.edits, self._view.photo
        region = regions.turned(edits.framing.region, photo, quarters)
        if edits.framing.fills:  # The pane does not turn.
            region = regions.centred_on(
                region.centre, region.height, region.width, Size(*photo[::-1])
            )
        crop = edits.framing.crop and regions.turned(edits.framing.crop, photo, quarters)
        framing = edits.framing._replace(region=region, crop=crop)
        wrap = "none" if edits.wrap == "x" else edits.wrap
        self._store.edit(turns=(edits.turns + quarters) % 4, framing=framing, wrap=wrap)

    def select(self, region: Region, *, boxed: bool = False) -> None:
        is_part = region != Region.whole(self._view.photo)
        framing = Framing(region, selected=is_part)
        if boxed and is_part:
            framing = framing._replace(boxed=True, crop=self._view.crop)
        self._store.edit(framing=framing)

    def lock_ratio(self, lock: str) -> None:
        """Hold selections to one of `ratios`, beginning with the present one."""
        region = self._view.crop or self._view.region
        self._store.update(ratio_lock=lock)
        if self._store.state.opened and (ratio := self._view.locked_ratio(region)):
            self.select(regions.largest_within(region, ratio))

    def bring_to(self, centre: Point) -> None:
        region = self._view.region
        if Region.whole(self._view.photo).contains(centre):
            dx, dy = round(centre.x - region.centre.x), round(centre.y - region.centre.y)
            self._store.edit(framing=self._view.moved(region, dx, dy))

    def select_all(self) -> None:
        """As much of the photo as a locked ratio allows."""
        whole, ratio = Region.whole(self._view.photo), self._view.locked_ratio(self._view.region)
        self.select(regions.largest_within(whole, ratio) if ratio else whole)

    def show_whole(self) -> None:
        self.select(Region.whole(self._view.photo))

    def show_actual_size(self, anchor: Point | None = None) -> None:
        """With `anchor` of the photo where it was, or else about the same centre."""
        view = self._view
        framing = view.holding(anchor, 1) if anchor else view.centred_at(view.region.centre, 1)
        self._store.edit(framing=framing._replace(scale=1.0))

    def resize(self, start: Region, handle: regions.Handle, dx: float, dy: float) -> None:
        """One moment of a gesture that moves a handle of `start`, by source pixels."""
        view = self._view
        region = regions.resized(start, handle, dx, dy, view.photo, view.locked_ratio(start))
        self._store.adjust(framing=Framing(region, selected=region != Region.whole(view.photo)))

    def pan(self, start: Region, dx: float, dy: float) -> None:
        """One moment of a gesture that moves the region from `start`, by source pixels."""
        self._store.adjust(framing=self._view.moved(start, dx, dy))

    def stride(self, dx: int, dy: int) -> None:
        """Move by tenths of the region, or by ten pixels if that is more."""
        region = self._view.region
        across, down = (max(round(side / 10), 10) for side in (region.width, region.height))
        self.pan(region, dx * across, dy * down)

    def grow(self, dx: int, dy: int) -> None:
        """Move the right or the bottom edge."""
        region = self._view.region
        if region.width + dx >= 1 if dx else region.height + dy >= 1:
            self.resize(region, regions.Handle(abs(dx), abs(dy)), dx, dy)

    @property
    def _view(self) -> View:
        return self._store.state.view
