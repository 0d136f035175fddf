"""The range of values that the source allows near each pixel: what keeps halos off edges.

Beside an edge between two plateaus, nothing may pass either plateau. A line or a dot was dimmed by
the lens, so it may grow, by a share of how far it stands out.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.geometry import Rect
from engine.jit.decorators import lean_kernel
from engine.jit.simd_2d import LANES, filled, greater, load, store
from engine.methods.self_similar.planes import Piece, Planes

_GROWTH = 0.2
_GROWTH_PER_BLUR = 1.3
_ROWS = 4


@dataclass(frozen=True)
class Envelope:
    growth: float
    """The share of its top-hat height by which a peak may rise."""
    radius: int
    """Of the neighbourhood whose range counts, and of the widest peak, in source pixels."""

    @classmethod
    def for_blur(cls, sigma: float) -> "Envelope":
        """A wider blur dims lines more, and moves an edge's plateaus further apart."""
        return cls(_GROWTH + _GROWTH_PER_BLUR * max(sigma, 0), max(round(sigma + 0.4), 1))

    @property
    def margin(self) -> int:
        return 3 * self.radius + 1

    def apply(self, source: Piece, rect: Rect) -> Piece:
        """The floor of each plane, then the ceiling of each."""
        signed = np.concatenate([-source.planes, source.planes])
        peaks = self._dilated(-self._dilated(-signed))  # So far, the morphological opening.
        np.subtract(signed, peaks, out=peaks)
        peaks *= np.float32(self.growth)
        peaks += signed
        bounds = self._dilated(peaks)
        bounds[: len(source.planes)] *= -1
        return Piece(bounds, source.rect)

    def _dilated(self, planes: Planes) -> Planes:
        for _ in range(self.radius):
            planes, source = planes.copy(), planes
            _dilate(source, planes)
        return planes


@lean_kernel
def _dilate(planes: Planes, out: Planes) -> None:
    """The greatest of each 3 x 3 pixels. Rows and planes run on into each other, in the margin."""
    depth, rows, stride = planes.shape
    last = depth * rows - _ROWS - 3
    for top in range(0, last + _ROWS, _ROWS):
        for x in range(0, stride, LANES):
            at = min(top, last) * stride + x
            most = filled(-np.inf, _ROWS)
            for dy in range(3):
                row = at + dy * stride
                left, right = load(planes, row, stride, _ROWS), load(planes, row + 2, stride, _ROWS)
                middle = load(planes, row + 1, stride, _ROWS)
                most = greater(most, greater(greater(left, right), middle))
            store(out, at + stride + 1, stride, most)
