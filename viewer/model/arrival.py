"""What becomes of the state when a photo comes on show, and where the panes then look."""

from dataclasses import replace

from engine.core.geometry import Region, Size
from viewer.model import regions
from viewer.model.document import Document
from viewer.model.edits import History
from viewer.model.state import ViewState
from viewer.model.subjects import same_shape
from viewer.model.view import Framing

_LEAST_MAGNIFICATION, _MOST_MAGNIFICATION = 4, 32


def arrived(before: ViewState, photo: Document, history: History, size: Size | None) -> ViewState:
    """`size` is that which `photo` had when it was left with `history`; None if it is new."""
    after = replace(before, opened=photo, history=history, prepared=photo.prepared, glimpse=None)
    if size and size != after.photo_size:
        history = _resized(history, size, after.photo_size)
    if not (before.opened and before.opened.identity == photo.identity):
        history = history.reframed(_first_framing(before, after, history if size else None))
        after = after.without_files().with_tools(replay=None)
    # From the earlier history, so that it counts as a jump.
    return replace(after, history=before.history).with_history(history).with_place(photo.path)


def _resized(history: History, old: Size, new: Size) -> History:
    """For a photo whose file has another size now. Its earlier steps no longer fit."""
    framing = history.present.framing
    if same_shape(old, new) or framing.region == Region.whole(old):
        framing = framing._replace(region=regions.rescaled(framing.region, old, new))
    framing = framing._replace(region=regions.moved(framing.region, 0, 0, new), crop=None)
    return History(replace(history.present, framing=framing))


def _first_framing(before: ViewState, after: ViewState, earlier: History | None) -> Framing:
    """For another photo. It has an `earlier` history if it has been on show before."""
    old, new = before.document, after.document
    assert new is not None
    framing = before.edits.framing._replace(selected=False, crop=None)
    left_at = earlier.present.framing if earlier else None
    if earlier and left_at:
        # Fit and 100% are ways to look, which go from photo to photo.
        is_close_up = left_at.scale != 1 and left_at.region != Region.whole(new.size)
        if left_at.selected or (earlier.has_moved and is_close_up):
            return left_at
    # A burst, or an edit of one shot, is compared best on one and the same region.
    if old and old.size == new.size and old.looks_like(new):
        return framing
    if old and framing.scale == 1:
        if left_at and left_at.scale == 1:
            return left_at
        return framing._replace(region=regions.rescaled(before.view.region, old.size, new.size))
    if (old and before.view.fitted) or before.panes.one_picture:
        return Framing(Region.whole(new.size))
    # Small enough to be seen as a selection even in a small photo.
    closest = 2 * max(a / b for a, b in zip(after.view.room, new.size, strict=True))
    scale = min(max(closest, _LEAST_MAGNIFICATION), _MOST_MAGNIFICATION)
    # At a fixed scale, since the panes may not have their final size yet.
    return left_at or after.view.centred_at(new.opening_spot, scale)._replace(scale=scale)
