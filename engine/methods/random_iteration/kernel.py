"""The compiled loops of random iteration, in which each tile has a system of its own.

Along each axis the running point lives on a sub-grid of `cells` intervals, and map k sends it to
k + degree * point / cells, as in `maps`. The sub-grid is closed into a ring: a map that hangs over
one end comes in at the other as the neighbouring map that reaches into the tile. Hits are then
even right up to the tile's edge, and every branch over a point is equally likely.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.pixels import Pixels
from engine.jit.decorators import inlined, kernel
from engine.jit.simd_1d import load, premultiplied, splat, store, straightened

Values = NDArray[np.float32]
Counts = NDArray[np.uint32]

TILE = 128
"""Small enough for a tile's sums to stay in the second-level cache. Pictures depend on it."""

_LANES = 4
_BLOCK = 32  # Values are written this many at a time.
_BATCH = 256
_FEWEST_CELLS = 32


class Course(NamedTuple):
    """One axis of the whole picture, and the part of it that is to be painted."""

    degree: int
    """0 where each pixel has a sample of its own."""
    index_origin: float
    """The sample index at the output's edge."""
    index_per_pixel: float
    pixels: int
    samples: int
    patch_start: int
    """The sample at which the patch begins."""
    first_painted: int
    nearest: NDArray[np.int64]
    """The nearest sample, in the patch, of each pixel to be painted."""


class _Walk(NamedTuple):
    """One axis of a tile's system. Indices count from `first_sample` of the patch."""

    degree: int
    cells: int
    index_origin: float
    index_per_cell: float
    pixel_origin: float
    pixel_per_cell: float
    pixels: int
    first_sample: int
    samples: int


@kernel
def paint_tiles(
    patch: Values,
    x: Course,
    y: Course,
    per_pixel: float,
    seed: int,
    marker: Values,
    channels: int,
    opaque: float,
    out: Pixels,
    out_step: int,
    cancelled: NDArray[np.bool_],
) -> int:
    """Iterate on a row of tiles, fill `out`, and count its pixels that were hit.

    The others show `marker`, or if that is empty their nearest sample.
    """
    sums, counts = np.empty(TILE * TILE * _LANES, np.float32), np.empty(TILE * TILE, np.uint32)
    row, top = divmod(y.first_painted, TILE)
    y_walk, end = _walk(y, row), x.first_painted + len(x.nearest)
    marks = len(marker) > 0
    unhit = marker if marks else patch.reshape(-1)
    unhit_columns = x.nearest * (not marks)
    unhit_rows = y.nearest * (0 if marks else patch.shape[1])
    pixels_hit = 0
    for column in range(x.first_painted // TILE, (end - 1) // TILE + 1):
        x_walk = _walk(x, column)
        sums.fill(0)
        counts.fill(0)
        hits = round(per_pixel * x_walk.pixels * y_walk.pixels)
        _iterate(patch, x_walk, y_walk, (seed, column, row), hits, sums, counts, cancelled)
        left = max(column * TILE, x.first_painted)
        start, stop = left - x.first_painted, min((column + 1) * TILE, end) - x.first_painted
        corner = top * TILE + left % TILE
        pixels_hit += _develop(
            sums[corner * _LANES :], counts[corner:], unhit, unhit_columns[start:stop], unhit_rows,
            channels, opaque, out[start * channels :], out_step,
        )  # fmt: skip
    return pixels_hit


@kernel
def _walk(course: Course, tile: int) -> _Walk:
    first, step, degree = tile * TILE, course.index_per_pixel, course.degree
    pixels = min(TILE, course.pixels - first)
    if degree == 0 and course.samples > 1:
        cells = max(pixels, 2)
        cell = pixels / cells
        return _Walk(0, cells, 0.0, cell, 0.0, cell, pixels, first - course.patch_start, pixels)
    start, extent = course.index_origin + first * step, pixels * step
    # A deep zoom covers too few intervals for the maps to contract, so it halves them.
    cell = 2.0 ** min(math.floor(math.log2(extent / _FEWEST_CELLS)), 0)
    overhang = start % cell
    low = max(math.floor(start) - degree, 0)
    high = min(math.floor(start + extent) + degree + 2, course.samples)
    return _Walk(
        degree=degree,
        cells=math.ceil((overhang + extent) / cell),
        index_origin=start - overhang - low,
        index_per_cell=cell,
        pixel_origin=-overhang / step,
        pixel_per_cell=cell / step,
        pixels=pixels,
        first_sample=low - course.patch_start,
        samples=high - low,
    )


@kernel
def _iterate(
    patch: Values,
    x: _Walk,
    y: _Walk,
    key: tuple[int, int, int],
    hits: int,
    sums: Values,
    counts: Counts,
    cancelled: NDArray[np.bool_],
) -> None:
    """Add `hits` points that land in the tile to its `sums` and `counts`, seeded by `key`."""
    seed = np.uint32(0)
    for part in (key[0] >> 32, *key):
        seed = _scrambled(np.uint32(seed + part + 1))
    x_seed, y_seed = seed, _scrambled(np.uint32(seed + 1))
    # A point is a 32-bit fraction of the sub-grid, so overflow is what closes the ring.
    x_points, y_points = np.empty(_BATCH + 1, np.uint32), np.empty(_BATCH + 1, np.uint32)
    x_point, y_point = np.uint64(_scrambled(x_seed)), np.uint64(_scrambled(y_seed))
    x_contraction = np.uint64(max(x.degree, 1) * (2**32 // x.cells))
    y_contraction = np.uint64(max(y.degree, 1) * (2**32 // y.cells))
    columns, rows = np.empty(_BATCH, np.int32), np.empty(_BATCH, np.int32)
    lefts, tops = np.empty(_BATCH, np.int32), np.empty(_BATCH, np.int32)
    x_weights = np.empty((x.degree + 1) * _BATCH, np.float32)
    y_weights = np.empty((y.degree + 1) * _BATCH, np.float32)
    samples, step, drawn = patch.reshape(-1), patch.shape[1] * _LANES, 0
    while hits > 0 and not cancelled[0]:
        _draw_maps(x.cells, x_seed, drawn, x_points, lefts)
        _draw_maps(y.cells, y_seed, drawn, y_points, tops)
        drawn += _BATCH
        x_points[0], y_points[0] = x_point, y_point
        for at in range(1, _BATCH + 1):  # The orbit itself is the one loop that cannot vectorise.
            x_point = np.uint64(np.uint32(x_points[at] + (x_point * x_contraction >> 32)))
            y_point = np.uint64(np.uint32(y_points[at] + (y_point * y_contraction >> 32)))
            x_points[at], y_points[at] = x_point, y_point
        _locate(x, x_points, columns, lefts, x_weights)
        _locate(y, y_points, rows, tops, y_weights)
        for at in range(_BATCH):
            columns[at] |= rows[at] * TILE
            lefts[at] = (tops[at] + y.first_sample) * step + (lefts[at] + x.first_sample) * _LANES
        batch = (columns, lefts, x_weights, y_weights)
        # Constant degrees let the compiler unroll the paper's two cases.
        if x.degree == y.degree == 1:
            hits = _plot(samples, step, 1, 1, batch, hits, sums, counts)
        elif x.degree == y.degree == 2:
            hits = _plot(samples, step, 2, 2, batch, hits, sums, counts)
        else:
            hits = _plot(samples, step, x.degree, y.degree, batch, hits, sums, counts)


@inlined
def _scrambled(bits: np.uint32) -> np.uint32:
    """MurmurHash3's finaliser (Appleby): each bit in flips half the bits out."""
    bits = np.uint32((bits ^ (bits >> 16)) * 0x85EBCA6B)
    bits = np.uint32((bits ^ (bits >> 13)) * 0xC2B2AE35)
    return np.uint32(bits ^ (bits >> 16))


@kernel
def _draw_maps(
    cells: int, seed: np.uint32, drawn: int, starts: NDArray[np.uint32], spare: NDArray[np.int32]
) -> None:
    """From `starts[1]` on, where each random map's image begins. `spare` gets 24 unused bits."""
    cell_width = np.uint32(2**32 // cells)
    for at in range(_BATCH):
        bits = _scrambled(np.uint32((drawn + at) * 0x9E3779B9 + seed))
        choice = np.uint32((bits >> 8) * cells)
        starts[at + 1] = (choice >> 24) * cell_width
        spare[at] = choice & (2**24 - 1)


@kernel
def _locate(
    walk: _Walk,
    points: NDArray[np.uint32],
    pixel: NDArray[np.int32],
    first: NDArray[np.int32],
    weights: Values,
) -> None:
    """Note each point's pixel (negative outside the tile), and its polynomial's Lagrange weights.

    `first` brings spare random bits, and takes the polynomial's first sample.
    """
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


@inlined
def _plot(
    samples: Values,
    row_step: int,
    x_degree: int,
    y_degree: int,
    batch: tuple[Pixels, ...],
    hits: int,
    sums: Values,
    counts: Counts,
) -> int:
    pixels, corners, x_weights, y_weights = batch
    for step in range(_BATCH):
        pixel = pixels[step]
        if pixel < 0:
            continue
        total = load(sums, pixel * _LANES, _LANES)
        for j in range(y_degree + 1):
            at = corners[step] + j * row_step
            along = load(samples, at, _LANES) * x_weights[step]
            for i in range(1, x_degree + 1):
                weight = x_weights[np.uint64(i * _BATCH + step)]
                along += load(samples, at + i * _LANES, _LANES) * weight
            total += along * y_weights[np.uint64(j * _BATCH + step)]
        store(sums, pixel * _LANES, total)
        counts[np.uint64(pixel)] += 1
        hits -= 1
        if hits == 0:
            break
    return hits


@kernel
def _develop(
    sums: Values,
    counts: Counts,
    unhit: Values,
    unhit_columns: NDArray[np.int64],
    unhit_rows: NDArray[np.int64],
    channels: int,
    opaque: float,
    out: Pixels,
    out_step: int,
) -> int:
    """Write each pixel's mean hit, or else unhit[row + column]. Gives the number of pixels hit."""
    width = len(unhit_columns)
    length, pixels_hit = width * channels, 0
    row, tail = np.zeros(length + _BLOCK, np.float32), np.empty(_BLOCK, out.dtype)
    hit_share, missed = np.empty(width, np.float32), np.empty(width, np.float32)
    for y in range(len(unhit_rows)):
        # Weights rather than a branch: which pixels were hit is as random as can be.
        for x in range(width):
            count = np.int32(counts[np.uint64(y * TILE + x)])
            pixels_hit += count != 0
            missed[x] = np.float32(1) if count == 0 else np.float32(0)
            hit_share[x] = np.float32(1) / max(np.float32(count), np.float32(1))
        unhit_row = unhit_rows[y]
        for x in range(width):
            mean = load(sums, (y * TILE + x) * _LANES, _LANES) * hit_share[x]
            stand_in = load(unhit, (unhit_row + unhit_columns[x]) * _LANES, _LANES) * missed[x]
            store(row, x * channels, mean + stand_in)
        for at in range(0, length, _BLOCK):
            values = load(row, at, _BLOCK)
            if channels == 4:
                values = straightened(values, 4, opaque)
            elif channels == 2:
                values = straightened(values, 2, opaque)
            if at + _BLOCK <= length:
                store(out, y * out_step + at, values)
            else:
                store(tail, 0, values)
                for lane in range(length - at):
                    out[y * out_step + at + lane] = tail[lane]
    return pixels_hit


@kernel
def spread_to_lanes(
    samples: Pixels, row_step: int, shape: tuple[int, ...], opaque: float
) -> Values:
    """Flat rows of samples as (rows, columns, four lanes), premultiplied."""
    height, width, channels = shape
    patch = np.zeros(height * width * _LANES, np.float32)
    for y in range(height):
        row, lanes = samples[y * row_step :], patch[y * width * _LANES :]
        for channel in range(channels):
            for x in range(width):
                lanes[np.uint64(x * _LANES + channel)] = row[np.uint64(x * channels + channel)]
    for at in range(0, len(patch) if channels % 2 == 0 else 0, _LANES):
        pixel = load(patch, at, _LANES)
        if channels == 4:
            store(patch, at, premultiplied(pixel, 4, opaque))
        else:
            store(patch, at, premultiplied(pixel, 2, opaque))
    return patch.reshape(height, width, _LANES)
