"""The partition: which blocks of the next level need detail, and where each should look for it.

In Jacquin's terms, a *range* block lies in the soft enlargement and a *domain* block in the
softened parent level, where the detail that softening removed is known.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from engine.jit.decorators import kernel
from engine.jit.simd_2d import LANES, greater, load, store
from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.polyphase import Piece

SIDE = 5
BLOCK_MARGIN = LANES
"""How far the range planes extend past the pixels that get all their blocks."""

_EMPHASIS = np.exp(-0.5 * (np.arange(-2, 3) / 2.0) ** 2)
_EMPHASIS = (_EMPHASIS / _EMPHASIS.sum()).astype(np.float32)

METRIC = np.pad(np.outer(_EMPHASIS, _EMPHASIS), ((0, 0), (0, LANES - SIDE)))
"""The share of each pixel in a block's mean, variance and distances, as a sheet."""

_WINDOW_SIGMA = 1.8
_MATCHED_SHARE = 0.5


class Blocks(NamedTuple):
    """All that a search needs, in a form that kernels take."""

    ranges: Planes
    domains: Planes
    variances: Planes
    """Of the domain block whose top left corner is at each pixel."""
    detail: Planes
    """What the domain planes lack."""
    table: NDArray[np.int32]
    """A row for each block that is not flat: the flat index of its corner in a range plane, that
    of the domain block nearest its pre-image, and a bit for each plane that is to be compared and
    for each that is to get detail."""
    window: Planes
    """A sheet of the weights that blend overlapping blocks; over the lattice they sum to 1."""

    @classmethod
    def between(
        cls,
        ranges: Piece,
        domains: Piece,
        detail: Planes,
        ratio: tuple[Fraction, Fraction],
        stride: int,
        flat: float,
    ) -> "Blocks":
        into, out_of = ranges.rect, domains.rect
        xs, domain_xs = _lattice(into.left, into.right, out_of.left, ratio[0], stride)
        ys, domain_ys = _lattice(into.top, into.bottom, out_of.top, ratio[1], stride)
        range_variances = _variances(ranges.planes, int(ys[0]), stride)
        table = _tabulate(range_variances, xs, ys, domain_xs, domain_ys * out_of.width, flat)
        variances = _variances(domains.planes, 0, 1)
        return cls(ranges.planes, domains.planes, variances, detail, table, _window(stride))


class Search(Protocol):
    @property
    def reach(self) -> int:
        """How far from a block's pre-image, in the parent's pixels, the domain planes must go."""

    def add_detail(self, blocks: Blocks) -> Planes:
        """The range planes plus the detail of matching domain blocks."""


def _lattice(
    start: int, stop: int, domain_start: int, ratio: Fraction, stride: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Along one axis, where blocks start in the range planes and their pre-images in the domain."""
    first = start + BLOCK_MARGIN - (SIDE - 1)
    corners = np.arange(first + -first % stride, stop - BLOCK_MARGIN, stride)
    centres = (2 * corners + SIDE) * ratio.denominator // (2 * ratio.numerator)
    return corners - start, centres - (SIDE // 2 + domain_start)


@cache
def _window(stride: int) -> Planes:
    bell = np.exp(-0.5 * ((np.arange(SIDE) - SIDE // 2) / _WINDOW_SIGMA) ** 2)
    bell /= [bell[at % stride :: stride].sum() for at in range(SIDE)]
    return np.pad(np.outer(bell, bell), ((0, 0), (0, LANES - SIDE))).astype(np.float32)


@kernel
def _variances(planes: Planes, first_row: int, row_step: int) -> Planes:
    """[channel, i, x]: the variance of the block at x in row `first_row + i * row_step`."""
    channels, rows, columns = planes.shape
    count = (rows - first_row + row_step - 1) // row_step
    out = np.empty((channels, count, columns), np.float32)
    step = columns + LANES
    moments = np.zeros((2, step), np.float32)
    for channel in range(channels):
        for index in range(count):
            start = (channel * rows + min(first_row + index * row_step, rows - SIDE)) * columns
            for x in range(0, columns, LANES):
                values = load(planes, start + x, 0, 1)
                mean = values * _EMPHASIS[0]
                square = mean * values
                for y in range(1, SIDE):
                    values = load(planes, start + y * columns + x, 0, 1)
                    mean += values * _EMPHASIS[y]
                    square += values * values * _EMPHASIS[y]
                store(moments, x, 0, mean)
                store(moments, step + x, 0, square)
            for x in range(0, columns, LANES):
                mean = load(moments, x, 0, 1) * _EMPHASIS[0]
                square = load(moments, step + x, 0, 1) * _EMPHASIS[0]
                for shift in range(1, SIDE):
                    mean += load(moments, x + shift, 0, 1) * _EMPHASIS[shift]
                    square += load(moments, step + x + shift, 0, 1) * _EMPHASIS[shift]
                at = (channel * count + index) * columns + x
                store(out, at, 0, greater(square - mean * mean, 0))
    return out


@kernel
def _tabulate(
    variances: Planes,
    xs: NDArray[np.int64],
    ys: NDArray[np.int64],
    domain_xs: NDArray[np.int64],
    domain_row_starts: NDArray[np.int64],
    flat: float,
) -> NDArray[np.int32]:
    """Compare only the planes that vary most, which is nearly always luma alone."""
    channels, _, columns = variances.shape
    table = np.empty((len(xs) * len(ys), 4), np.int32)
    greatest = np.empty(columns, np.float32)
    count = 0
    for row in range(len(ys)):
        for x in range(columns):
            greatest[x] = variances[0, row, x]
        for channel in range(1, channels):
            for x in range(columns):
                greatest[x] = max(greatest[x], variances[channel, row, x])
        for column in range(len(xs)):
            at = np.uint64(xs[column])
            if greatest[at] <= flat:
                continue
            matched = detailed = 0
            for channel in range(channels):
                matched |= (variances[channel, row, at] > _MATCHED_SHARE * greatest[at]) << channel
                detailed |= (variances[channel, row, at] > flat) << channel
            if channels % 2 == 0 and detailed >> (channels - 1):
                detailed = -1  # Premultiplied colour must follow alpha exactly.
            table[count, 0] = ys[row] * columns + xs[column]
            table[count, 1] = domain_row_starts[row] + domain_xs[column]
            table[count, 2], table[count, 3] = matched, detailed
            count += 1
    return table[:count]
