"""The range of values that the source allows near each pixel: what keeps halos off edges.

Beside an edge between two plateaus, nothing may pass either plateau. A line or a dot was dimmed by
the lens, so it may grow, by a share of how far it stands out.
"""

from dataclasses import dataclass

import numpy as np

from engine.core.geometry import Rect
from engine.jit.decorators import kernel
from engine.jit.vectors import LANES, full, load_rows, maximum, store_rows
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
        planes, depth = source.planes, len(source.planes)
        bounds = Piece.empty(2 * depth, source.rect)
        for sign, bound in ((-1.0, bounds.planes[:depth]), (1.0, bounds.planes[depth:])):
            # The morphological opening for the ceiling, and the closing for the floor.
            without_peaks = self._extremes(self._extremes(planes, -sign), sign)
            grown = np.subtract(planes, without_peaks, out=without_peaks)
            grown *= np.float32(self.growth)
            grown += planes
            self._extremes(grown, sign, bound)
        return bounds

    def _extremes(self, planes: Planes, sign: float, out: Planes | None = None) -> Planes:
        """The greatest within the radius of each pixel, or with a `sign` of -1 the least."""
        for remaining in range(self.radius, 0, -1):
            result = out if out is not None and remaining == 1 else np.empty_like(planes)
            result[0, :2] = result[-1, -2:] = 0  # The kernel does not reach these.
            _dilate(planes, np.float32(sign), result)
            planes = result
        return planes


@kernel
def _dilate(planes: Planes, sign: np.float32, out: Planes) -> None:
    """Over 3 x 3 pixels. Rows and planes run on into each other, in the margin."""
    depth, rows, stride = planes.shape
    last = depth * rows - _ROWS - 3
    for top in range(0, last + _ROWS, _ROWS):
        for x in range(0, stride, LANES):
            at = min(top, last) * stride + x
            most = full(-np.inf, _ROWS)
            for dy in range(3):
                for dx in range(3):
                    shifted = load_rows(planes, at + dy * stride + dx, stride, _ROWS)
                    most = maximum(most, shifted * sign)
            store_rows(out, at + stride + 1, stride, most * sign)
