"""A bounded cache of the rectangles computed so far, shared by the threads that need them."""

import itertools
import os
import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, field
from weakref import WeakSet

from engine.core.geometry import Rect
from engine.core.memory import PATCHES_BYTES
from engine.jit.vectors import LANES
from engine.methods.self_similar.planes import Piece, split

BUDGET_BYTES = 128 * 2**20
"""For one photo, so that an export leaves some of `PATCHES_BYTES` to the photo in the window."""
_LEAST_CHARGE = 2**16  # Bounds the number of slivers, each of which slows every look-up.

_caches: WeakSet["PatchCache"] = WeakSet()
_uses = itertools.count()
_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


@dataclass(eq=False)
class Patch:
    """A rectangle of one layer. Whoever holds `lock` and finds no `piece` computes it."""

    layer: Hashable
    rect: Rect
    piece: Piece | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)
    last_use: int = field(default_factory=_uses.__next__)


class PatchCache:
    """Patches that never overlap within a layer. Of all photos', the least recently used go."""

    def __init__(self, budget_bytes: int = BUDGET_BYTES) -> None:
        self._budget_bytes = budget_bytes
        self._layers: dict[Hashable, list[Patch]] = {}
        self._charges: OrderedDict[Patch, int] = OrderedDict()
        self.bytes = 0
        with _lock:
            _caches.add(self)

    def cover(self, layer: Hashable, rect: Rect, longest_side: int, depth: int) -> list[Patch]:
        """Patches that together cover `rect`: new empty ones for its gaps, then those known.

        `depth` is the number of planes that each will hold.
        """
        left, top, right, bottom = rect
        with _lock:
            patches = self._layers.setdefault(layer, [])
            known = [
                patch
                for patch in patches
                if (r := patch.rect)[0] < right and r[2] > left and r[1] < bottom and r[3] > top
            ]
            gaps = [rect]
            for patch in known:
                self._charges.move_to_end(patch)
                patch.last_use = next(_uses)
                gaps = [rest for gap in gaps for rest in _without(gap, patch.rect)]
            parts = [part for gap in gaps for part in split(gap, longest_side, longest_side, LANES)]
            new = [Patch(layer, part) for part in parts]
            patches += new
            for patch in new:
                self._charge(patch, depth)
        return new + known

    def _charge(self, patch: Patch, depth: int) -> None:
        held = patch.rect.grown(2 * LANES)  # A patch's piece may keep its margins.
        charge = max(held.width * held.height * depth * 4, _LEAST_CHARGE)
        self._charges[patch] = charge
        self.bytes += charge
        while self.bytes > self._budget_bytes:
            self._drop_oldest()
        while sum(cache.bytes for cache in _caches) > PATCHES_BYTES:
            filled = (cache for cache in _caches if cache.bytes)
            min(filled, key=lambda cache: next(iter(cache._charges)).last_use)._drop_oldest()

    def _drop_oldest(self) -> None:
        oldest, refund = self._charges.popitem(last=False)
        self.bytes -= refund
        self._layers[oldest.layer].remove(oldest)
        if not self._layers[oldest.layer]:
            del self._layers[oldest.layer]


def _without(rect: Rect, hole: Rect) -> list[Rect]:
    left, top, right, bottom = rect
    hole_left, hole_top, hole_right, hole_bottom = hole
    if hole_left >= right or hole_right <= left or hole_top >= bottom or hole_bottom <= top:
        return [rect]
    rest = []
    if top < hole_top:
        rest.append(Rect(left, top, right, hole_top))
        top = hole_top
    if hole_bottom < bottom:
        rest.append(Rect(left, hole_bottom, right, bottom))
        bottom = hole_bottom
    if left < hole_left:
        rest.append(Rect(left, top, hole_left, bottom))
    if hole_right < right:
        rest.append(Rect(hole_right, top, right, bottom))
    return rest
