"""The photo itself as a layer, mirrored beyond its edges."""

from collections.abc import Hashable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.core.pixels import Pixels, size_of
from engine.methods.self_similar.layer import Computed, Needs
from engine.methods.self_similar.planes import Piece
from engine.methods.self_similar.used_range import WHOLE_RANGE, UsedRange


class SourceLayer(Computed):
    def __init__(self, pixels: Pixels, used: UsedRange = WHOLE_RANGE) -> None:
        super().__init__((Fraction(1), Fraction(1)), pixels.shape[2])
        self._pixels, self._used = pixels, used

    def key(self) -> Hashable:
        """Without the pixels, which a key must not keep alive. Each photo has its own cache."""
        return self._used

    def needs(self, rect: Rect) -> Needs:
        return []

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        return Piece(self._used.planes(self._mirrored(rect)), rect)

    def _mirrored(self, rect: Rect) -> Pixels:
        whole = Rect.whole(size_of(self._pixels))
        if rect.clipped_to(whole) == rect:
            return self._pixels[rect.slices]
        rows = _mirrored_indices(rect.top, rect.bottom, whole.height)
        columns = _mirrored_indices(rect.left, rect.right, whole.width)
        top, left = rows.min(), columns.min()
        inside = self._pixels[top : rows.max() + 1, left : columns.max() + 1]
        return np.asarray(inside.take(columns - left, 1).take(rows - top, 0))


def _mirrored_indices(start: int, stop: int, count: int) -> NDArray[np.int64]:
    folded = np.arange(start, stop) % (2 * count)
    return np.minimum(folded, 2 * count - 1 - folded)
