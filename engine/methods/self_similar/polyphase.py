"""Separable filters on planes, with taps that repeat along an axis anchored at the origin."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.jit.decorators import inlined, kernel
from engine.jit.simd_2d import (
    LANES,
    filled,
    greater,
    lesser,
    load,
    spread,
    store,
)
from engine.methods.self_similar.planes import Planes

_RUN_ROWS = 4
_RUN = _RUN_ROWS * LANES


class Merge(IntEnum):
    """How filtered values meet those that a piece already holds."""

    REPLACE = 0
    ADD = 1
    SUBTRACT = 2
    AT_LEAST = 3
    AT_MOST = 4


class Cycle(NamedTuple):
    """Taps that repeat: each time the outputs pass through all of `first`, inputs move `advance`.

    Output j of the first period is the sum of weights[j, t] times input first[j] + t.
    """

    first: NDArray[np.int64]
    weights: NDArray[np.float32]
    advance: int

    def reach(self, start: int, stop: int) -> tuple[int, int]:
        """The inputs that outputs [start, stop) read."""
        return self._first_input(start), self._first_input(stop - 1) + self.weights.shape[1]

    def _first_input(self, output: int) -> int:
        period, phase = divmod(output, len(self.first))
        return period * self.advance + int(self.first[phase])


class Piece(NamedTuple):
    """Contiguous planes, and where they lie. Their sides are multiples of eight."""

    planes: Planes
    rect: Rect

    def part(self, rect: Rect) -> Planes:
        rows, columns = rect.relative_to(self.rect).slices
        return self.planes[:, rows, columns]


class Filter(NamedTuple):
    x: Cycle
    y: Cycle

    def reach(self, rect: Rect) -> Rect:
        """The inputs that the outputs in `rect` read."""
        left, right = self.x.reach(rect.left, rect.right)
        top, bottom = self.y.reach(rect.top, rect.bottom)
        return Rect(left, top, right, bottom)

    def apply(self, source: Piece, rect: Rect) -> Piece:
        """The outputs in `rect`."""
        out = Piece(np.empty((len(source.planes), rect.height, rect.width), np.float32), rect)
        self.merge(source, rect, Merge.REPLACE, out)
        return out

    def merge(self, source: Piece, rect: Rect, how: Merge, into: Piece) -> None:
        """Merge the outputs in `rect` into that part of a piece."""
        x, y, _, _ = rect.relative_to(into.rect)
        _filter(
            source.planes,
            *self.x,
            rect.left,
            source.rect.left,
            *self.y,
            rect.top,
            source.rect.top,
            int(how),
            rect.height,
            rect.width,
            into.planes,
            y * into.rect.width + x,
        )


def aligned(rect: Rect) -> Rect:
    """`rect` grown to the lattice of eight pixels on which patches lie."""
    left, top, right, bottom = rect
    return Rect(
        left - left % LANES, top - top % LANES, right + -right % LANES, bottom + -bottom % LANES
    )


def padded(rect: Rect) -> Rect:
    """`rect` grown right and down until its sides are multiples of eight."""
    left, top, right, bottom = rect
    return Rect(left, top, right + (left - right) % LANES, bottom + (top - bottom) % LANES)


@kernel
def _filter(
    source: Planes,
    x_first: NDArray[np.int64],
    x_weights: NDArray[np.float32],
    x_advance: int,
    left: int,
    source_left: int,
    y_first: NDArray[np.int64],
    y_weights: NDArray[np.float32],
    y_advance: int,
    top: int,
    source_top: int,
    merge: int,
    rows: int,
    columns: int,
    out: Planes,
    out_start: int,
) -> None:
    """Eight output rows at a time: filter down the columns into a strip, then along the strip."""
    channels, out_rows, out_step = out.shape
    _, source_rows, source_step = source.shape
    column_starts, column_phases = _unrolled(x_first, x_advance, left, source_left, columns)
    row_starts, row_phases = _unrolled(y_first, y_advance, top, source_top, rows)
    bands = _bands(column_starts, column_phases, x_weights)
    x_taps, y_taps = x_weights.shape[1], y_weights.shape[1]
    low, high = column_starts[0] // LANES * LANES, column_starts[-1] + x_taps
    strip = np.empty((LANES, source_step), np.float32)

    for channel in range(channels):
        for y in range(0, rows, LANES):
            for row in range(LANES):
                start = (channel * source_rows + row_starts[y + row]) * source_step
                weights_at = row_phases[y + row] * y_taps
                _blend_rows(source, start, y_weights, weights_at, low, high, strip, row)
            for x in range(0, columns, LANES):
                start, band_at = column_starts[x], x * bands.shape[1]
                sums = filled(0, LANES)
                for tap in range(column_starts[x + LANES - 1] + x_taps - start):
                    weights = load(bands, band_at + tap * LANES, 0, 1)
                    sums += spread(strip, start + tap, source_step, LANES) * weights
                at = out_start + (channel * out_rows + y) * out_step + x
                if merge == Merge.ADD:
                    sums += load(out, at, out_step, LANES)
                elif merge == Merge.SUBTRACT:
                    sums = load(out, at, out_step, LANES) - sums
                elif merge == Merge.AT_LEAST:
                    sums = greater(sums, load(out, at, out_step, LANES))
                elif merge == Merge.AT_MOST:
                    sums = lesser(sums, load(out, at, out_step, LANES))
                store(out, at, out_step, sums)


@inlined
def _blend_rows(
    source: Planes,
    start: int,
    weights: NDArray[np.float32],
    weights_at: int,
    low: int,
    high: int,
    strip: Planes,
    row: int,
) -> None:
    step, taps = source.shape[2], weights.shape[1]
    x = low
    while x + _RUN <= high:
        run = filled(0, _RUN_ROWS)
        for tap in range(taps):
            weight = spread(weights, weights_at + tap, 0, 1)
            run += load(source, start + tap * step + x, LANES, _RUN_ROWS) * weight
        store(strip, row * step + x, LANES, run)
        x += _RUN
    while x < high:
        rest = filled(0, 1)
        for tap in range(taps):
            weight = spread(weights, weights_at + tap, 0, 1)
            rest += load(source, start + tap * step + x, 0, 1) * weight
        store(strip, row * step + x, 0, rest)
        x += LANES


@kernel
def _unrolled(
    first: NDArray[np.int64], advance: int, start: int, origin: int, count: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The first input, counted from `origin`, and the phase of each output from `start` on."""
    starts, phases = np.empty(count, np.int64), np.empty(count, np.int64)
    period, phase = divmod(start, len(first))
    for output in range(count):
        starts[output], phases[output] = period * advance + first[phase] - origin, phase
        phase += 1
        if phase == len(first):
            period, phase = period + 1, 0
    return starts, phases


@kernel
def _bands(
    starts: NDArray[np.int64], phases: NDArray[np.int64], weights: NDArray[np.float32]
) -> NDArray[np.float32]:
    """[group, input, lane]: what each input gives to each of a group of eight outputs."""
    groups, taps = len(starts) // LANES, weights.shape[1]
    widest = 0
    for x in range(0, len(starts), LANES):
        widest = max(widest, starts[x + LANES - 1] - starts[x])
    bands = np.zeros((groups, widest + taps, LANES), np.float32)
    for x in range(len(starts)):
        group, lane = x // LANES, x % LANES
        for tap in range(taps):
            bands[group, starts[x] - starts[x - lane] + tap, lane] = weights[phases[x], tap]
    return bands
