"""The partition: which blocks of the next level need detail, and where each should look for it.

In Jacquin's terms, a *range* block lies in the soft enlargement and a *domain* block in the
softened parent level, where the detail that softening removed is known.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.jit.decorators import kernel
from engine.jit.vectors import LANES, full, load, maximum, store
from engine.methods.self_similar.planes import Piece, Planes

SIDE = 5
BLOCK_MARGIN = LANES
"""How far the range planes extend past the pixels that get all their blocks."""
_RUN = 2 * LANES  # Variances taken at once. With their margins, no planes are narrower.

CORNER, HOME, LEADING, DETAILED = range(4)
"""The columns of a partition's table, which has a row for each block that is not flat: the flat
index of its corner in a range plane; that of the domain block at its pre-image; the plane that
varies most, on which it is matched; and a bit for each plane that is to get detail."""


@dataclass(frozen=True)
class BlockShape:
    stride: int
    """From one block to the next, in pixels."""
    sparse: bool = False
    """Compare only every other pixel of a block, and give it detail one pixel further out. That
    suits a large step, whose enlargement is smooth, at a fraction of the cost."""
    emphasis_sigma: float = 1.7
    window_sigma: float = 1.7

    @cached_property
    def emphasis(self) -> Planes:
        """(5,): along one axis, each pixel's share in a block's mean, variance and distances."""
        shares = _bell(SIDE, self.emphasis_sigma)
        shares[1::2] *= not self.sparse
        return np.asarray(shares / shares.sum(), np.float32)

    @cached_property
    def metric(self) -> Planes:
        """(5, 8): the same along both axes, with zeros to fill a vector's rows."""
        return _both_axes(self.emphasis)

    @cached_property
    def window(self) -> Planes:
        """(5 or 7, 8): the weights that blend overlapping blocks, which sum to 1 at any pixel."""
        bell = _bell(SIDE + 2 * self.sparse, self.window_sigma)
        bell /= [bell[at % self.stride :: self.stride].sum() for at in range(len(bell))]
        return _both_axes(bell.astype(np.float32))


def _bell(side: int, sigma: float) -> NDArray[np.float64]:
    return np.exp(-0.5 * ((np.arange(side) - side // 2) / sigma) ** 2)


def _both_axes(weights: Planes) -> Planes:
    return np.pad(np.outer(weights, weights), ((0, 0), (0, LANES - len(weights))))


class Blocks(NamedTuple):
    """All that a search needs, in a form that kernels take."""

    ranges: Planes
    domains: Planes
    detail: Planes
    """What the domain planes lack."""
    table: NDArray[np.int32]


class Search(Protocol):
    @property
    def shape(self) -> BlockShape: ...

    @property
    def reach(self) -> int:
        """How far from a block's pre-image, in the parent's pixels, the domain planes must go."""

    def add_detail(self, blocks: Blocks) -> Planes:
        """The range planes plus the detail of matching domain blocks. It may add it in place."""


def partition(
    ranges: Piece, domains: Rect, ratio: tuple[Fraction, Fraction], shape: BlockShape, flat: float
) -> NDArray[np.int32]:
    """The table of the blocks that reach inside the margin, and whose variance is above `flat`."""
    left, top, right, bottom = ranges.rect
    xs, domain_xs = _grid(left, right, domains.left, ratio[0], shape)
    ys, domain_ys = _grid(top, bottom, domains.top, ratio[1], shape)
    block_variances = variances(ranges.planes, shape, ys)
    table = np.empty((len(xs) * len(ys), 4), np.int32)
    rows, columns = (ys * (right - left), domain_ys * domains.width), (xs, domain_xs)
    return table[: _tabulate(block_variances, rows, columns, flat, table)]


def _grid(
    start: int, stop: int, domain_start: int, ratio: Fraction, shape: BlockShape
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Along one axis, where blocks start in the range planes and their pre-images in the domain."""
    first = start + BLOCK_MARGIN - (SIDE - 1) - shape.sparse
    end = stop - BLOCK_MARGIN + shape.sparse
    corners = np.arange(first + -first % shape.stride, end, shape.stride)
    centres = (2 * corners + SIDE) * ratio.denominator // (2 * ratio.numerator)
    return corners - start, centres - (SIDE // 2 + domain_start)


def variances(planes: Planes, shape: BlockShape, rows: NDArray[np.int64]) -> Planes:
    """[plane, i, x]: the variance of the block whose top left corner is at x in `rows[i]`."""
    depth, _, columns = planes.shape
    out = np.empty((depth, len(rows), columns), np.float32)
    _variances(planes, tuple(shape.emphasis), rows, np.zeros((2, columns + LANES), np.float32), out)
    return out


@kernel
def _variances(
    planes: Planes,
    emphasis: tuple[np.float32, ...],
    rows: NDArray[np.int64],
    moments: Planes,
    out: Planes,
) -> None:
    """The weighted means of values and of their squares: down the columns, then along the row."""
    depth, height, stride = planes.shape
    means, squares = moments[0], moments[1]
    for plane in range(depth):
        for index in range(len(rows)):
            start = (plane * height + min(rows[index], height - SIDE)) * stride
            for run in range(0, stride, _RUN):
                x = min(run, stride - _RUN)
                mean = square = full(0, lanes=_RUN)
                for y in range(SIDE):
                    values = load(planes, start + y * stride + x, _RUN)
                    weighted = values * emphasis[y]
                    mean += weighted
                    square += weighted * values
                store(means, x, mean)
                store(squares, x, square)
            for run in range(0, stride, _RUN):
                x = min(run, stride - _RUN)
                mean = square = full(0, lanes=_RUN)
                for shift in range(SIDE):
                    mean += load(means, x + shift, _RUN) * emphasis[shift]
                    square += load(squares, x + shift, _RUN) * emphasis[shift]
                at = (plane * len(rows) + index) * stride + x
                store(out, at, maximum(square - mean * mean, 0))


@kernel
def _tabulate(
    variances: Planes,
    rows: tuple[NDArray[np.int64], NDArray[np.int64]],
    columns: tuple[NDArray[np.int64], NDArray[np.int64]],
    flat: float,
    table: NDArray[np.int32],
) -> int:
    """Fill the table's first rows, and count them. `rows` and `columns` hold flat offsets."""
    (row_corners, row_homes), (corners, homes) = rows, columns
    depth, count = len(variances), 0
    for row in range(len(row_corners)):
        for column in range(len(corners)):
            greatest, leading, detailed = np.float32(0), 0, 0
            for plane in range(depth):
                variance = variances[plane, row, np.uint64(corners[column])]
                detailed |= (variance > flat) << plane
                leading = plane if variance > greatest else leading
                greatest = max(variance, greatest)
            if depth % 2 == 0 and detailed >> (depth - 1):
                detailed = -1  # Premultiplied colour must follow alpha exactly.
            at = np.uint64(count)  # Written even if flat, which spares a branch.
            table[at, CORNER] = row_corners[row] + corners[column]
            table[at, HOME] = row_homes[row] + homes[column]
            table[at, LEADING], table[at, DETAILED] = leading, detailed
            count += detailed != 0
    return count
