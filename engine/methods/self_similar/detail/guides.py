"""Reading the survey's planes at a level's scale, from inside a kernel.

Enlarging them whole would cost as much as the kernels that they guide. So they are enlarged along
their rows only, and a kernel blends two rows as it goes.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.core.workers import Cancel
from engine.jit.decorators import inlined
from engine.jit.vectors import Vector, item, load
from engine.methods.self_similar import filter_design
from engine.methods.self_similar.layer import Computed, Layer, Needs
from engine.methods.self_similar.levels import resampled
from engine.methods.self_similar.planes import Piece, Planes

RUN = 32
"""The pixels that these kernels take at a time. A row's last run overlaps the one before."""


class Guide(NamedTuple):
    planes: Planes
    starts: NDArray[np.int64]
    """For each of the level's rows, the flat index of the row above it."""
    shares: Planes
    """The share of the row below."""


class Guided(Computed):
    """`operation(rect, guide, *pieces)` on layers of one scale, guided by planes at scale 1.

    It reads `margin` pixels around each that it makes, and gives as many planes as the first has.
    """

    def __init__(
        self, operation: Callable[..., Piece], guide: Layer, *parents: Layer, margin: int = 0
    ) -> None:
        super().__init__(parents[0].scale, parents[0].depth)
        self._operation, self._parents, self._margin = operation, parents, margin
        self._wide = resampled(guide, (self.scale[0], Fraction(1)), filter_design.bilinear)
        self._down = filter_design.bilinear(self.scale[1])

    def read(self, rect: Rect, cancel: Cancel) -> Piece:
        return super().read(rect._replace(right=max(rect.right, rect.left + RUN)), cancel)

    def needs(self, rect: Rect) -> Needs:
        top, bottom = self._down.reach(rect.top, rect.bottom)
        pictures = [(parent, rect.grown(self._margin)) for parent in self._parents]
        return [*pictures, (self._wide, Rect(rect.left, top, rect.right, bottom))]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        (*pictures, wide), (first, weights, advance) = inputs, self._down
        periods, phases = np.divmod(np.arange(rect.top, rect.bottom), len(first))
        rows = periods * advance + first[phases] - wide.rect.top
        starts = rows * wide.rect.width + rect.left - wide.rect.left
        return self._operation(rect, Guide(wide.planes, starts, weights[phases, 1]), *pictures)


@inlined
def guided(guide: Guide, plane: int, row: int, column: int) -> Vector:
    _, rows, stride = guide.planes.shape
    at = plane * rows * stride + item(guide.starts, row) + column
    above = load(guide.planes, at, RUN)
    return above + (load(guide.planes, at + stride, RUN) - above) * item(guide.shares, row)
