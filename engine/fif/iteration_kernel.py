"""The compiled loops of random iteration on one tile.

Along each axis the running point lives on a sub-grid of `cells` intervals, and map k sends it to
k + degree * point / cells, as in `maps`. The sub-grid is closed into a ring: a map that hangs over
one end comes in at the other as the neighbouring map that reaches into the tile. Hits are then
even right up to the tile's edge, and every branch over a point is equally likely.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.compiled import inlined, kernel
from engine.pixels import Pixels
from engine.simd import load, premultiplied, splat, store, straightened

Values = NDArray[np.float32]
Counts = NDArray[np.uint32]

LANES = 4
SPARE = 32  # Values are written this many at a time, so a buffer needs as many to spare.
_BATCH = 256


class Walk(NamedTuple):
    """One axis of a tile's system. A sample index counts from the first sample of the patch."""

    degree: int
    cells: int
    index_origin: float
    index_per_cell: float
    pixel_origin: float
    pixel_per_cell: float
    pixels: int
    samples: int


@inlined
def _next_random(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """SplitMix64 (Steele, Lea and Flood): the next state, and 64 random bits."""
    state += np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, bits ^ (bits >> np.uint64(31))


@kernel
def _draw_batch(
    walk: Walk,
    states: NDArray[np.uint64],
    points: NDArray[np.uint32],
    pixel: NDArray[np.int32],
    first: NDArray[np.int32],
    weights: Values,
) -> None:
    """Take `_BATCH` steps along one axis.

    For each, note the output pixel (negative outside the tile), the first sample of the map's
    polynomial and its Lagrange weights. Only the first loop is serial; the rest vectorise.
    """
    # The point is a 32-bit fraction of the sub-grid, so overflow is what closes the ring.
    cells, degree = np.uint64(walk.cells), np.uint64(max(walk.degree, 1))
    cell_width = np.uint64(2**32) // cells
    contraction = degree * cell_width
    half, low_half = np.uint64(32), np.uint64(2**32 - 1)
    state, point = states[0], np.uint64(points[_BATCH])
    points[0] = point
    for step in range(_BATCH):
        state, bits = _next_random(state)
        k = ((bits >> half) * cells) >> half
        point = (k * cell_width + ((point * contraction) >> half)) & low_half
        points[step + 1] = point
        first[step] = bits & np.uint64(2**24 - 1)  # Spare random bits, until it is worked out.
    states[0] = state

    one, to_fraction = np.float32(1), np.float32(2.0**-24)
    index_origin, pixel_origin = np.float32(walk.index_origin), np.float32(walk.pixel_origin)
    index_span = np.float32(walk.index_per_cell * walk.cells)
    pixel_span = np.float32(walk.pixel_per_cell * walk.cells)
    pixels, last_index = np.float32(walk.pixels), np.float32(walk.samples - 1)
    span, last_map = np.float32(walk.degree), np.float32(walk.samples - 1 - walk.degree)
    offsets = weights[walk.degree * _BATCH :]
    for step in range(_BATCH):
        before = np.float32(np.int32(points[step] >> 8)) * to_fraction
        after = np.float32(np.int32(points[step + 1] >> 8)) * to_fraction
        position = np.floor(pixel_origin + after * pixel_span)
        pixel[step] = np.int32(position if position < pixels else -one)
        index = min(max(index_origin + after * index_span, np.float32(0)), last_index)
        # Where the point came from says which of the maps over this interval brought it. At the
        # image's border some of those do not exist, and the rest share their hits.
        interval = np.floor(index)
        start = interval - np.floor(before * span)
        lowest = min(max(interval - span + one, np.float32(0)), last_map)
        highest = min(interval, last_map)
        redrawn = highest - np.floor(
            np.float32(first[step]) * to_fraction * (highest - lowest + one)
        )
        start = redrawn if (start < 0) | (start > last_map) else start
        first[step] = np.int32(start)
        offsets[step] = index - start
    _lagrange_weights(walk.degree, weights)


@inlined
def _lagrange_weights(degree: int, weights: Values) -> None:
    """Turn the offsets in the last row of `weights` into a row of weights for each sample."""
    for sample in range(degree + 1):
        for step in range(0, _BATCH, 32):
            offset, product, divisor = load(weights, degree * _BATCH + step, 32), splat(1, 32), 1
            for other in range(degree + 1):
                if other != sample:
                    product *= offset - other
                    divisor *= sample - other
            store(weights, sample * _BATCH + step, product * (1 / divisor))


@kernel
def iterate(
    patch: Values, x: Walk, y: Walk, key: tuple[int, ...], hits: int, sums: Values, counts: Counts
) -> None:
    """Add `hits` points that land in the tile to its `sums` and `counts`, seeded by `key`."""
    state = np.uint64(0)
    for part in key:
        state = _next_random(state + np.uint64(part))[1]
    seeds = np.empty(4, np.uint64)
    for index in range(len(seeds)):
        state, seeds[index] = _next_random(state)
    x_state, y_state = seeds[0:1], seeds[1:2]
    x_points, y_points = np.empty(_BATCH + 1, np.uint32), np.empty(_BATCH + 1, np.uint32)
    x_points[_BATCH], y_points[_BATCH] = seeds[2], seeds[3]
    columns, rows = np.empty(_BATCH, np.int32), np.empty(_BATCH, np.int32)
    lefts, tops = np.empty(_BATCH, np.int32), np.empty(_BATCH, np.int32)
    x_weights = np.empty((x.degree + 1) * _BATCH, np.float32)
    y_weights = np.empty((y.degree + 1) * _BATCH, np.float32)
    while hits > 0:
        _draw_batch(x, x_state, x_points, columns, lefts, x_weights)
        _draw_batch(y, y_state, y_points, rows, tops, y_weights)
        batch = (columns, rows, lefts, tops, x_weights, y_weights)
        # Constant degrees let the compiler unroll the paper's two cases.
        if x.degree == y.degree == 1:
            hits = _plot(patch, x, 1, 1, batch, hits, sums, counts)
        elif x.degree == y.degree == 2:
            hits = _plot(patch, x, 2, 2, batch, hits, sums, counts)
        else:
            hits = _plot(patch, x, x.degree, y.degree, batch, hits, sums, counts)


@inlined
def _plot(
    patch: Values,
    x: Walk,
    x_degree: int,
    y_degree: int,
    batch: tuple[Pixels, ...],
    hits: int,
    sums: Values,
    counts: Counts,
) -> int:
    columns, rows, lefts, tops, x_weights, y_weights = batch
    for step in range(_BATCH):
        if (columns[step] | rows[step]) < 0:
            continue
        corner = tops[step] * x.samples + lefts[step]
        pixel = rows[step] * x.pixels + columns[step]
        total = load(sums, pixel * LANES, LANES)
        for j in range(y_degree + 1):
            at = (corner + j * x.samples) * LANES
            along = load(patch, at, LANES) * x_weights[step]
            for i in range(1, x_degree + 1):
                along += (
                    load(patch, at + i * LANES, LANES) * x_weights[np.uint64(i * _BATCH + step)]
                )
            total += along * y_weights[np.uint64(j * _BATCH + step)]
        store(sums, pixel * LANES, total)
        counts[np.uint64(pixel)] += 1
        hits -= 1
        if hits == 0:
            break
    return hits


@kernel
def spread_to_lanes(
    samples: Pixels, row_step: int, shape: tuple[int, ...], opaque: float
) -> Values:
    """Flat rows of samples as premultiplied pixels of four lanes each."""
    height, width, channels = shape
    patch = np.zeros(height * width * LANES, np.float32)
    for y in range(height):
        for x in range(width):
            at = (y * width + x) * LANES
            for channel in range(channels):
                patch[at + channel] = samples[y * row_step + x * channels + channel]
            if channels == 4:
                store(patch, at, premultiplied(load(patch, at, LANES), 4, opaque))
            elif channels == 2:
                store(patch, at, premultiplied(load(patch, at, LANES), 2, opaque))
    return patch


@kernel
def develop(
    sums: Values,
    counts: Counts,
    unhit: Values,
    unhit_columns: NDArray[np.int64],
    unhit_rows: NDArray[np.int64],
    channels: int,
    opaque: float,
    out: Pixels,
) -> None:
    """Write each pixel's mean hit, or else unhit[row + column], to `out`, which has `SPARE`."""
    width = len(unhit_columns)
    row = np.zeros(width * channels + SPARE, np.float32)
    hit_share, missed = np.empty(width, np.float32), np.empty(width, np.float32)
    for y in range(len(unhit_rows)):
        # Weights rather than a branch: which pixels were hit is as random as can be.
        for x in range(width):
            count = np.float32(np.int32(counts[np.uint64(y * width + x)]))
            missed[x] = np.float32(1) if count == 0 else np.float32(0)
            hit_share[x] = np.float32(1) / max(count, np.float32(1))
        unhit_row = unhit_rows[y]
        for x in range(width):
            mean = load(sums, (y * width + x) * LANES, LANES) * hit_share[x]
            stand_in = load(unhit, (unhit_row + unhit_columns[x]) * LANES, LANES) * missed[x]
            store(row, x * channels, mean + stand_in)
        for at in range(0, width * channels, SPARE):
            values = load(row, at, SPARE)
            if channels == 4:
                values = straightened(values, 4, opaque)
            elif channels == 2:
                values = straightened(values, 2, opaque)
            store(out, y * width * channels + at, values)
