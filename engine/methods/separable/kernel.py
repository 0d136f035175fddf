"""The compiled loops of a separable filter.

Each source row is widened once, into a ring that holds only the rows which the current output row
blends. Working in strips of columns keeps that ring in the second-level cache.
"""

import numpy as np
from numpy.typing import NDArray

from engine.core.pixels import Pixels
from engine.jit.decorators import inlined, kernel
from engine.jit.simd_1d import load, premultiplied, splat, store, straightened

Values = NDArray[np.float32]
Indices = NDArray[np.int64]

_PIXEL = 4  # JobQueues that hold a pixel; with fewer channels, the next pixel overwrites the rest.
_BLOCK = 32  # JobQueues blended at once down the rows: enough to hide the loop over the taps.
_RING_VALUES = 49152


@kernel
def filter_block(
    source: Pixels,
    source_step: int,
    channels: int,
    opaque: float,
    x_first: Indices,
    x_weights: Values,
    y_first: Indices,
    y_weights: Values,
    out: Pixels,
    out_step: int,
) -> None:
    """Fill `out` from `source`, both flat rows. The source begins at the taps' first sample."""
    x_taps, y_taps = x_weights.shape[1], y_weights.shape[1]
    strip_columns = max(_RING_VALUES // (y_taps * channels * _BLOCK), 2) * _BLOCK
    ring_step = strip_columns * channels + _BLOCK
    ring = np.zeros(y_taps * ring_step, np.float32)
    ring_starts = np.empty(y_taps, np.int64)
    row = np.zeros((x_first[-1] - x_first[0] + x_taps) * channels + _BLOCK, np.float32)
    source_tail, out_tail = np.zeros(_BLOCK, source.dtype), np.zeros(_BLOCK, out.dtype)

    for left in range(0, len(x_first), strip_columns):
        right = min(left + strip_columns, len(x_first))
        row_start = (x_first[left] - x_first[0]) * channels
        row_length = (x_first[right - 1] - x_first[left] + x_taps) * channels
        next_row = slot = 0
        for y in range(len(y_first)):
            top = y_first[y] - y_first[0]
            if next_row < top + y_taps:
                for source_y in range(max(next_row, top), top + y_taps):
                    start = source_y * source_step + row_start
                    _unpack(source, start, row_length, channels, opaque, source_tail, row)
                    into = slot * ring_step
                    # Constant tap counts let the compiler unroll the usual enlargements.
                    if x_taps == 2:
                        _widen(row, channels, x_first, x_weights, 2, left, right, ring, into)
                    elif x_taps == 4:
                        _widen(row, channels, x_first, x_weights, 4, left, right, ring, into)
                    else:
                        _widen(row, channels, x_first, x_weights, x_taps, left, right, ring, into)
                    slot = slot + 1 if slot + 1 < y_taps else 0
                next_row = top + y_taps
                for tap in range(y_taps):
                    ring_starts[tap] = (slot + tap - y_taps * (slot + tap >= y_taps)) * ring_step
            start, length = y * out_step + left * channels, (right - left) * channels
            whole = length - length % _BLOCK
            rows = (ring, ring_starts, y_weights, y)
            if y_taps == 2:
                _blend(rows, 2, 0, whole, channels, opaque, out, start)
            elif y_taps == 4:
                _blend(rows, 4, 0, whole, channels, opaque, out, start)
            else:
                _blend(rows, y_taps, 0, whole, channels, opaque, out, start)
            if whole < length:
                _blend(rows, y_taps, whole, length, channels, opaque, out_tail, -whole)
                for at in range(whole, length):
                    out[start + at] = out_tail[at - whole]


@inlined
def _unpack(
    source: Pixels, start: int, length: int, channels: int, opaque: float, tail: Pixels, row: Values
) -> None:
    for at in range(0, length, _BLOCK):
        if start + at + _BLOCK <= len(source):
            values = load(source, start + at, _BLOCK)
        else:
            for lane in range(length - at):
                tail[lane] = source[start + at + lane]
            values = load(tail, 0, _BLOCK)
        if channels == 4:
            values = premultiplied(values, 4, opaque)
        elif channels == 2:
            values = premultiplied(values, 2, opaque)
        store(row, at, values)


@inlined
def _widen(
    row: Values,
    channels: int,
    first: Indices,
    weights: Values,
    taps: int,
    left: int,
    right: int,
    ring: Values,
    into: int,
) -> None:
    origin = first[left]
    for signed_x in range(left, right):
        x = np.uint64(signed_x)  # Unsigned, so that indexing skips the test for a negative.
        at = (first[x] - origin) * channels
        even = load(row, at, _PIXEL) * weights[x, 0]
        odd = splat(0, _PIXEL)  # Two sums, so that one addition need not wait for the last.
        for tap in range(1, taps - 1, 2):
            odd += load(row, at + tap * channels, _PIXEL) * weights[x, np.uint64(tap)]
            even += load(row, at + (tap + 1) * channels, _PIXEL) * weights[x, np.uint64(tap + 1)]
        if taps % 2 == 0:
            even += load(row, at + (taps - 1) * channels, _PIXEL) * weights[x, np.uint64(taps - 1)]
        store(ring, into + (signed_x - left) * channels, even + odd if taps > 2 else even)


@inlined
def _blend(
    rows: tuple[Values, Indices, Values, int],
    taps: int,
    first: int,
    end: int,
    channels: int,
    opaque: float,
    out: Pixels,
    out_start: int,
) -> None:
    ring, starts, weights, y = rows
    for at in range(first, end, _BLOCK):
        total = load(ring, starts[0] + at, _BLOCK) * weights[y, 0]
        for tap in range(1, taps):
            total += load(ring, starts[np.uint64(tap)] + at, _BLOCK) * weights[y, np.uint64(tap)]
        if channels == 4:
            total = straightened(total, 4, opaque)
        elif channels == 2:
            total = straightened(total, 2, opaque)
        store(out, out_start + at, total)


@kernel
def pick_block(
    source: Pixels,
    source_step: int,
    channels: int,
    columns: Indices,
    rows: Indices,
    out: Pixels,
    out_step: int,
) -> None:
    """Copy the pixels at `rows` by `columns`. The source begins at the first of them."""
    for y in range(len(rows)):
        row = source[(rows[y] - rows[0]) * source_step :]
        out_row = out[y * out_step :]
        for channel in range(channels):
            for x in range(len(columns)):
                at = (columns[x] - columns[0]) * channels + channel
                out_row[np.uint64(x * channels + channel)] = row[np.uint64(at)]
