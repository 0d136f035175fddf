"""A picture too large to compute whole, blended from overlapping tiles as parts of it are read.

A network sees beyond any margin, so its tiles never quite agree. They lie on a grid that is fixed
to the photo, which gives a pixel one value in every view, and they fade into each other.
"""

import math
import threading
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product, takewhile
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.core.pixels import Pixels, size_of
from engine.core.request import Source
from engine.core.workers import Cancel, share_out
from engine.methods.models.network import TILE

_MARGIN = 8
"""A tile's outermost source pixels, which saw too little and are dropped."""
_FADE = 8
_OVERLAP = 2 * _MARGIN + _FADE
STEP = TILE - _OVERLAP
"""The greatest distance between neighbouring tiles."""
_BUDGET_BYTES = 250 * 10**6
"""Enough for the three rows of tiles that the export of a very wide photo works on."""


class Lattice:
    """The tiles along an axis of `count` source pixels, in which the photo repeats by `period`."""

    def __init__(self, count: int, period: int, scale: int) -> None:
        # Where the photo repeats, so do its tiles, and its edges join.
        span = period * math.ceil(_OVERLAP / period) if period < count else count - _OVERLAP
        steps = max(math.ceil(span / STEP), 1)
        self.side, self._scale = math.ceil(span / steps) + _OVERLAP, scale
        last = count - self.side
        starts = (index * span // steps for index in range(count))
        self._starts = [*takewhile(lambda start: start < last, starts), last]

    def shares(self, first: int, end: int) -> list[tuple[int, NDArray[np.float32]]]:
        """Each tile's start, and its weight in each of the enlarged pixels [first, end)."""
        starts, at = self._starts, (np.arange(first, end) + 0.5) / self._scale
        shares = []
        for start in starts[bisect_left(starts, at[0] - self.side) : bisect_right(starts, at[-1])]:
            before = at - start if start > 0 else np.full_like(at, TILE)
            after = start + self.side - at if start < starts[-1] else TILE
            weights = ((np.minimum(before, after) - _MARGIN) / _FADE).clip(0, 1)
            if weights.any():
                shares.append((start, weights))
        total = sum(weights for _, weights in shares)
        return [(start, (weights / total).astype(np.float32)) for start, weights in shares]


@dataclass(eq=False)
class _Slot:
    """Whoever holds `lock` and finds no `pixels` computes them."""

    pixels: Pixels | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)


_charges: WeakKeyDictionary[_Slot, int] = WeakKeyDictionary()
"""The bytes of every tile, the least recently used first. A photo's tiles go when it goes."""
_lock = threading.Lock()


class TileCache:
    """One model's tiles of one photo."""

    def __init__(self) -> None:
        self._slots = defaultdict[Rect, _Slot](_Slot)

    def tiles(
        self, rects: list[Rect], compute: Callable[[Rect], Pixels], cancel: Cancel
    ) -> list[Pixels]:
        with _lock:
            slots = {rect: self._slots[rect] for rect in rects}
        tiles: dict[Rect, Pixels] = {}

        def fetch(rect: Rect) -> None:
            known = slots[rect].pixels  # Read once, as another thread may drop it.
            tiles[rect] = compute(rect) if known is None else known
            _keep(slots[rect], tiles[rect])

        share_out({rect: slot.lock for rect, slot in slots.items()}, fetch, cancel)
        return [tiles[rect] for rect in rects]


def _keep(slot: _Slot, pixels: Pixels) -> None:
    with _lock:
        is_new = _charges.pop(slot, None) is None
        slot.pixels, _charges[slot] = pixels, pixels.nbytes
        while is_new and sum(_charges.values()) > _BUDGET_BYTES:
            oldest = next(iter(_charges))
            oldest.pixels = None
            del _charges[oldest]


class Mosaic:
    """Stands for the array of `source` enlarged by `scale`, which a painter reads by slicing."""

    def __init__(
        self, source: Source, scale: int, tiles: Callable[[list[Rect]], list[Pixels]]
    ) -> None:
        (width, height), self._scale, self._tiles = source.size, scale, tiles
        period = source.keep(size_of)  # Of the photo itself, where `source` has it in its repeats.
        self._x = Lattice(width, period.width, scale)
        self._y = Lattice(height, period.height, scale)
        self.shape = scale * height, scale * width, source.pixels.shape[2]
        self.dtype, self.ndim = source.pixels.dtype, 3

    def __getitem__(self, block: tuple[slice, slice]) -> Pixels:
        rows, columns = range(self.shape[0])[block[0]], range(self.shape[1])[block[1]]
        area = Rect(columns.start, rows.start, columns.stop, rows.stop)
        down, across = self._y.shares(area.top, area.bottom), self._x.shares(area.left, area.right)
        shares = list(product(down, across))
        rects = [Rect(x, y, x + self._x.side, y + self._y.side) for (y, _), (x, _) in shares]
        blend = np.zeros((area.height, area.width, self.shape[2]), np.float32)
        for ((_, ys), (_, xs)), rect, tile in zip(shares, rects, self._tiles(rects), strict=True):
            placed = Rect(*(self._scale * edge for edge in rect))
            common = placed.clipped_to(area)
            y, x = common.relative_to(area).slices
            weights = np.outer(ys[y], xs[x])[:, :, np.newaxis]
            blend[y, x] += weights * tile[common.relative_to(placed).slices]
        return blend if self.dtype.kind == "f" else np.rint(blend).astype(self.dtype)
