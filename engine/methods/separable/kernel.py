"""The compiled loops of a separable filter: a horizontal pass, then a vertical one.

Each source row is filtered horizontally once, into a ring buffer that holds little more than the
rows which the current output row blends. Working in strips of columns keeps that buffer in cache.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.pixels import Raster
from engine.fif.maps import Indices
from engine.jit.decorators import inlined, kernel, non_literal
from engine.jit.vectors import (
    Vector,
    item,
    load,
    load_pixels,
    load_rows,
    reshape,
    store,
    store_pixels,
    store_rows,
)
from engine.methods.separable.taps import Taps

Values = NDArray[np.float32]

PIXEL_LANES = 4
"""Lanes that hold a pixel of any number of channels."""
_COLUMN_ROWS = 4
"""Source rows that one vector filters at once."""
_LANES = 64
"""Samples handled at once along a row: enough to hide the branches among them."""
_COLUMN_LANES = _COLUMN_ROWS * PIXEL_LANES
_HELD_TAPS = 4
"""Samples that stay in registers, for all the neighbouring output pixels that blend them."""
_RING_VALUES = 49152
"""Sets the width of a strip: its ring buffer fits well into an L2 cache."""
_CACHE_LINE_VALUES = 16

Span = tuple[int, int]
"""A first index, and the one after the last."""


class Buffers(NamedTuple):
    """What `filter_block` works in, as flat float32. Allocating there would slow its compiling."""

    strip_columns: int
    rows: Values
    """_COLUMN_ROWS rows of the source, premultiplied."""
    columns: Values
    """The same, with each column's pixels side by side, so that one vector filters all rows."""
    ring: Values
    ring_rows: int
    """A power of two. Source row y, filtered horizontally, is kept in row y % ring_rows."""
    ring_stride: int

    @classmethod
    def fitting(cls, x: Taps, y: Taps, channels: int) -> "Buffers":
        ring_rows = 1 << (y.weights.shape[1] + _COLUMN_ROWS - 2).bit_length()
        strip_columns = max(_RING_VALUES // (ring_rows * channels * _LANES), 1) * _LANES
        source_columns = x.reach.stop - x.reach.start
        rows = _aligned_rows(_COLUMN_ROWS, source_columns * channels)
        columns = _aligned_rows(1, source_columns * _COLUMN_LANES)
        ring = _aligned_rows(ring_rows, min(strip_columns, len(x.first)) * channels)
        return cls(strip_columns, rows, columns, ring, ring_rows, len(ring) // ring_rows)


def _aligned_rows(count: int, length: int) -> Values:
    """Zeros for `count` rows that begin on cache lines, and have a vector to spare at their end."""
    size = count * (length + -length % _CACHE_LINE_VALUES + _LANES + _CACHE_LINE_VALUES)
    values = np.zeros(size + _CACHE_LINE_VALUES, np.float32)
    return values[-values.ctypes.data // values.itemsize % _CACHE_LINE_VALUES :][:size]


@kernel
def filter_block(source: Raster, x: Taps, y: Taps, buffers: Buffers, out: Raster) -> None:
    """Fill `out` from `source`, which begins at the taps' first sample."""
    (width, x_taps), (height, y_taps) = x.weights.shape, y.weights.shape
    source_height = y.first[height - 1] - y.first[0] + y_taps
    for left in range(0, width, buffers.strip_columns):
        right = left + buffers.strip_columns if left + buffers.strip_columns < width else width
        source_columns = x.first[left] - x.first[0], x.first[right - 1] - x.first[0] + x_taps
        next_row = top = non_literal(0)
        while top < height:
            bottom = top + 1
            while bottom < height and y.first[bottom] == y.first[top]:
                bottom += 1
            first_row = y.first[top] - y.first[0]
            while next_row < first_row + y_taps:
                _read_columns(source, source_columns, (next_row, source_height), buffers)
                across = x, (left, right), next_row, out.channels, buffers
                # With a constant count, the usual filters' loops have no branches on it.
                if x_taps == 2:
                    _horizontal_pass(non_literal(2), *across)
                elif x_taps == 4:
                    _horizontal_pass(non_literal(4), *across)
                else:
                    _horizontal_pass(x_taps, *across)
                next_row += _COLUMN_ROWS
            down = y, (left, right), (top, bottom), buffers, out
            if y_taps == 2:
                _vertical_pass(non_literal(2), *down)
            elif y_taps == 4:
                _vertical_pass(non_literal(4), *down)
            else:
                _vertical_pass(y_taps, *down)
            top = bottom


@inlined
def _read_columns(source: Raster, columns: Span, rows: Span, buffers: Buffers) -> None:
    """Fill `buffers.columns` from the first _COLUMN_ROWS of `rows`."""
    (left, right), (top, bottom), channels = columns, rows, source.channels
    length, row_stride = (right - left) * channels, len(buffers.rows) // _COLUMN_ROWS
    for row in range(_COLUMN_ROWS if top + _COLUMN_ROWS < bottom else bottom - top):
        start = (top + row) * source.row_stride + left * channels
        for at in range(0, length, _LANES):
            values = load_pixels(source, start + at, length - at, _LANES)
            store(buffers.rows, row * row_stride + at, values)
    for x in range(right - left):
        column = load_rows(buffers.rows, x * channels, row_stride, _COLUMN_ROWS, PIXEL_LANES)
        store(buffers.columns, x * _COLUMN_LANES, reshape(column, 1))


@inlined
def _horizontal_pass(
    taps: int, x: Taps, columns: Span, first_row: int, channels: int, buffers: Buffers
) -> None:
    """Filter `buffers.columns` into the ring's rows for source row `first_row` and the next."""
    (first, weights), (left, right), (_, _, values, ring, ring_rows, stride) = x, columns, buffers
    origin, into = first[left], (first_row & ring_rows - 1) * stride
    column = left
    while column < right:
        sample = item(first, column)
        at = (sample - origin) * _COLUMN_LANES
        held = (
            load(values, at, _COLUMN_LANES),
            load(values, at + _COLUMN_LANES, _COLUMN_LANES),
            load(values, at + 2 * _COLUMN_LANES, _COLUMN_LANES),
            load(values, at + 3 * _COLUMN_LANES, _COLUMN_LANES),
        )
        while True:
            blend = _first_taps(held, weights, column, taps)
            for tap in range(_HELD_TAPS, taps):
                weight = item(weights, column * taps + tap)
                blend += load(values, at + tap * _COLUMN_LANES, _COLUMN_LANES) * weight
            # With fewer channels than PIXEL_LANES, the next pixel overwrites the rest.
            store_rows(ring, into, stride, reshape(blend, _COLUMN_ROWS))
            into += channels
            column += 1
            if column == right or item(first, column) != sample:
                break


@inlined
def _vertical_pass(
    taps: int, y: Taps, columns: Span, rows: Span, buffers: Buffers, out: Raster
) -> None:
    """Blend the ring into output `rows`, all of which read the same source rows."""
    (first, weights), (left, right), (top, bottom) = y, columns, rows
    ring, wrap, stride = buffers.ring, buffers.ring_rows - 1, buffers.ring_stride
    row, length = first[top] - first[0], (right - left) * out.channels
    for at in range(0, length, _LANES):
        held = (
            load(ring, (row & wrap) * stride + at, _LANES),
            load(ring, (row + 1 & wrap) * stride + at, _LANES),
            load(ring, (row + 2 & wrap) * stride + at, _LANES),
            load(ring, (row + 3 & wrap) * stride + at, _LANES),
        )
        start = top * out.row_stride + left * out.channels + at
        for out_y in range(top, bottom):
            blend = _first_taps(held, weights, out_y, taps)
            for tap in range(_HELD_TAPS, taps):
                weight = item(weights, out_y * taps + tap)
                blend += load(ring, (row + tap & wrap) * stride + at, _LANES) * weight
            store_pixels(out, start, length - at, blend)
            start += out.row_stride


@inlined
def _first_taps(held: tuple[Vector, ...], weights: Values, pixel: int, taps: int) -> Vector:
    """The part of output `pixel`'s weighted sum that the _HELD_TAPS vectors in `held` make."""
    blend = held[0] * item(weights, pixel * taps)
    if taps > 1:
        blend += held[1] * item(weights, pixel * taps + 1)
    if taps > 2:
        blend += held[2] * item(weights, pixel * taps + 2)
    if taps > 3:
        blend += held[3] * item(weights, pixel * taps + 3)
    return blend


@kernel
def nearest_block(source: Raster, columns: Indices, rows: Indices, out: Raster) -> None:
    """Copy the pixels at `rows` by `columns`. The source begins at the first of them."""
    pixel_bytes = source.channels * source.sample_bytes
    source_data, out_data = source.data, out.data
    for y in range(len(rows)):
        row = (rows[y] - rows[0]) * source.row_stride * source.sample_bytes
        out_row = y * out.row_stride * out.sample_bytes
        for byte in range(pixel_bytes):
            for x in range(len(columns)):
                at = row + (columns[x] - columns[0]) * pixel_bytes + byte
                out_data[np.uint64(out_row + x * pixel_bytes + byte)] = item(source_data, at)
