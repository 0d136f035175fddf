"""Separable polyphase filters on planes, with their phases anchored at the origin."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.jit.decorators import inlined, kernel
from engine.jit.vectors import (
    LANES,
    full,
    item,
    load,
    load_rows,
    maximum,
    minimum,
    store,
    store_rows,
)
from engine.methods.self_similar.planes import Piece, Planes

_RUN_ROWS = 4
_RUN = _RUN_ROWS * LANES

Span = tuple[NDArray[np.int64], NDArray[np.float32], int, int, int, NDArray[np.int64]]
"""A `Polyphase`, its first output, where the input planes begin, and room for `_unrolled`."""


class Merge(IntEnum):
    """How filtered values meet those that a piece already holds."""

    REPLACE = 0
    ADD = 1
    AT_LEAST = 2
    AT_MOST = 3


class Polyphase(NamedTuple):
    """A filter along one axis. Each period of `len(first)` outputs moves `advance` inputs on.

    Output j of the first period is the sum of weights[j, t] times input first[j] + t.
    """

    first: NDArray[np.int64]
    weights: NDArray[np.float32]
    advance: int

    def reach(self, start: int, stop: int) -> tuple[int, int]:
        """The inputs that outputs [start, stop) read."""
        first, weights, advance = self
        period = len(first)
        low = start // period * advance + first.item(start % period)
        high = (stop - 1) // period * advance + first.item((stop - 1) % period)
        return low, high + weights.shape[1]

    def laid_out(self, start: int, stop: int, origin: int) -> Span:
        return (*self, start, origin, np.empty((2, stop - start), np.int64))


class SeparableFilter(NamedTuple):
    x: Polyphase
    y: Polyphase

    def reach(self, rect: Rect) -> Rect:
        """The inputs that the outputs in `rect` read."""
        left, right = self.x.reach(rect.left, rect.right)
        top, bottom = self.y.reach(rect.top, rect.bottom)
        return Rect(left, top, right, bottom)

    def apply(self, source: Piece, rect: Rect) -> Piece:
        """The outputs in `rect`."""
        out = Piece.empty(len(source.planes), rect)
        self.merge(source, rect, Merge.REPLACE, out)
        return out

    def merge(self, source: Piece, rect: Rect, how: Merge, into: Piece) -> None:
        """Merge the outputs in `rect` into that part of a piece."""
        left, top, right, bottom = rect
        columns = self.x.laid_out(left, right, source.rect.left)
        rows = self.y.laid_out(top, bottom, source.rect.top)
        width, taps = source.rect.width, self.x.weights.shape[1]
        bands = np.zeros((width + rect.width // LANES * taps, LANES), np.float32)
        scratch = bands, np.empty((LANES, width), np.float32)
        _filter(source.planes, columns, rows, int(how), into.planes, into.offset_of(rect), scratch)


@kernel
def _filter(
    source: Planes,
    x_span: Span,
    y_span: Span,
    merge: int,
    out: Planes,
    out_start: int,
    scratch: tuple[Planes, Planes],
) -> None:
    """Eight output rows at a time: filter down the columns into a strip, then along the strip."""
    channels, out_rows, out_stride = out.shape
    _, source_rows, source_stride = source.shape
    column_starts, column_phases = _unrolled(x_span)
    row_starts, row_phases = _unrolled(y_span)
    x_weights, y_weights, (bands, strip) = x_span[1], y_span[1], scratch
    _fill_bands(column_starts, column_phases, x_weights, bands)
    x_taps, y_taps = x_weights.shape[1], y_weights.shape[1]
    rows, columns = len(row_starts), len(column_starts)
    low, high = column_starts[0] // LANES * LANES, column_starts[-1] + x_taps

    for channel in range(channels):
        for y in range(0, rows, LANES):
            for row in range(LANES):
                start = (channel * source_rows + row_starts[y + row]) * source_stride
                weights_at = row_phases[y + row] * y_taps
                _blend_rows(source, start, y_weights, weights_at, low, high, strip, row)
            band = 0
            for x in range(0, columns, LANES):
                sums = full(0, LANES)
                for column in range(column_starts[x], column_starts[x + LANES - 1] + x_taps):
                    weights = load(bands, band * LANES)
                    sums += load_rows(strip, column, source_stride, LANES, lanes=1) * weights
                    band += 1
                at = out_start + (channel * out_rows + y) * out_stride + x
                if merge == Merge.ADD:
                    sums += load_rows(out, at, out_stride, LANES)
                elif merge == Merge.AT_LEAST:
                    sums = maximum(sums, load_rows(out, at, out_stride, LANES))
                elif merge == Merge.AT_MOST:
                    sums = minimum(sums, load_rows(out, at, out_stride, LANES))
                store_rows(out, at, out_stride, sums)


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
    stride, taps = source.shape[2], weights.shape[1]
    x = low
    while x + _RUN <= high:
        run = full(0, _RUN_ROWS)
        for tap in range(taps):
            weight = item(weights, weights_at + tap)
            run += load_rows(source, start + tap * stride + x, LANES, _RUN_ROWS) * weight
        store(strip, row * stride + x, run)
        x += _RUN
    while x < high:
        rest = full(0)
        for tap in range(taps):
            weight = item(weights, weights_at + tap)
            rest += load(source, start + tap * stride + x) * weight
        store(strip, row * stride + x, rest)
        x += LANES


@inlined
def _unrolled(span: Span) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The first input and the phase of each output."""
    first, _, advance, start, origin, room = span
    starts, phases = room[0], room[1]
    period, phase = divmod(start, len(first))
    for output in range(len(starts)):
        starts[output], phases[output] = period * advance + first[phase] - origin, phase
        phase += 1
        if phase == len(first):
            period, phase = period + 1, 0
    return starts, phases


@inlined
def _fill_bands(
    starts: NDArray[np.int64], phases: NDArray[np.int64], weights: Planes, bands: Planes
) -> None:
    """For each group of eight outputs in turn, a row for each input: what it gives to each."""
    band, taps = 0, weights.shape[1]
    for x in range(0, len(starts), LANES):
        for lane in range(LANES):
            for tap in range(taps):
                row = band + starts[x + lane] - starts[x] + tap
                bands[row, lane] = weights[phases[x + lane], tap]
        band += starts[x + LANES - 1] - starts[x] + taps
