"""The compiled loops of random iteration (the chaos game), on the systems of `systems`.

Points are made in batches, so that every stage but the orbit itself vectorises. A point is a
32-bit fraction of the sub-grid, so integer overflow is what makes the sub-grid periodic.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.pixels import Raster
from engine.fif import MAX_DEGREE
from engine.jit.decorators import inlined, kernel, non_literal
from engine.jit.vectors import full, item, load, load_pixels, store, store_pixels
from engine.methods.random_iteration.systems import TILE, AxisRun, AxisSystem
from engine.methods.separable.kernel import PIXEL_LANES, Values

_LANES = 64
_BATCH = 256


class Samples(NamedTuple):
    """What the maps interpolate."""

    values: Values
    """(rows, columns, PIXEL_LANES), flat: premultiplied, in the source's range."""
    row_stride: int


class Plotting(NamedTuple):
    per_pixel: float
    """Points to plot for each output pixel."""
    seed: int
    """Below 2**63."""
    marker: Values
    """(PIXEL_LANES,): the colour of a pixel with no hit. If empty, its nearest sample shows."""


class AxisBatch(NamedTuple):
    """One coordinate of _BATCH consecutive points."""

    points: NDArray[np.uint32]
    """(_BATCH + 1,): fractions of the sub-grid, after the last of the batch before."""
    spare_bits: NDArray[np.int32]
    """24 random bits that choosing the map left unused."""
    pixels: NDArray[np.int32]
    """Counted in the tile; negative outside it."""
    first_samples: NDArray[np.int32]
    """Of the polynomial that gives the point its value."""
    weights: Values
    """(MAX_DEGREE + 1, _BATCH), flat: the Lagrange weights of that sample and the next ones."""

    @classmethod
    def empty(cls) -> "AxisBatch":
        weights = np.empty((MAX_DEGREE + 1) * _BATCH, np.float32)
        spare_bits, pixels, first_samples = np.empty((3, _BATCH), np.int32)
        return cls(np.empty(_BATCH + 1, np.uint32), spare_bits, pixels, first_samples, weights)


class Accumulator(NamedTuple):
    """A tile's hits so far."""

    sums: Values
    """(TILE, TILE, PIXEL_LANES), flat."""
    counts: NDArray[np.int32]
    """(TILE, TILE), flat."""
    shares: Values
    """Scratch for one row, as are the rest: a hit's weight in each pixel's mean."""
    missed: Values
    """1 for a pixel with no hit, else 0."""
    row: Values
    """The finished pixels, premultiplied."""

    @classmethod
    def empty(cls) -> "Accumulator":
        sums, counts = np.empty(TILE**2 * PIXEL_LANES, np.float32), np.empty(TILE**2, np.int32)
        shares, missed = np.empty((2, TILE), np.float32)
        return cls(sums, counts, shares, missed, np.zeros(TILE * PIXEL_LANES + _LANES, np.float32))


@kernel
def read_samples(source: Raster, height: int, samples: Samples) -> None:
    """Fill `samples` from the first `height` rows of `source`."""
    values, row_stride = samples
    width, channels = row_stride // PIXEL_LANES, source.channels
    for y in range(height):
        for x in range(width):
            at, remaining = y * source.row_stride + x * channels, (width - x) * channels
            pixel = load_pixels(source, at, remaining, PIXEL_LANES)
            store(values, y * row_stride + x * PIXEL_LANES, pixel)


@kernel
def paint_tiles(
    samples: Samples,
    runs: tuple[AxisRun, AxisRun],
    plotting: Plotting,
    buffers: tuple[AxisBatch, AxisBatch, Accumulator],
    out: Raster,
    cancelled: NDArray[np.bool_],
) -> int:
    """Iterate on a row of tiles, fill `out`, and count its pixels that were hit.

    `runs` are those along x and along y; the second lies within one tile.
    """
    (x_run, y_run), (xs, ys, hits) = runs, buffers
    y, pixels_hit = y_run.systems[0], 0
    for tile in range(len(x_run.systems)):
        x, column = x_run.systems[tile], x_run.first_pixel // TILE + tile
        x_seed = np.uint32(0)
        for part in (plotting.seed >> 32, plotting.seed, column, y_run.first_pixel // TILE):
            x_seed = _hashed(np.uint32(x_seed + part + 1))
        y_seed = _hashed(np.uint32(x_seed + 1))
        xs.points[_BATCH], ys.points[_BATCH] = _hashed(x_seed), _hashed(y_seed)
        _clear(hits)
        drawn, wanted = non_literal(0), round(plotting.per_pixel * x.pixels * y.pixels)
        while wanted > 0 and not cancelled[0]:
            _draw_maps(x, x_seed, drawn, xs)
            _draw_maps(y, y_seed, drawn, ys)
            drawn += _BATCH
            _follow_orbit(x, y, xs, ys)
            _locate(x, xs)
            _locate(y, ys)
            _merge_axes(xs, ys, samples.row_stride)
            points = xs.pixels, xs.first_samples, xs.weights, ys.weights
            # Constant degrees let LLVM unroll the paper's two cases.
            if x.degree == y.degree == 1:
                wanted = _plot(samples, (1, 1), points, wanted, hits)
            elif x.degree == y.degree == 2:
                wanted = _plot(samples, (2, 2), points, wanted, hits)
            else:
                wanted = _plot(samples, (x.degree, y.degree), points, wanted, hits)
        pixels_hit += _resolve(hits, column, runs, samples, plotting.marker, out)
    return pixels_hit


@inlined
def _clear(hits: Accumulator) -> None:
    sums, counts = hits.sums, hits.counts
    for at in range(TILE * TILE * PIXEL_LANES):
        sums[at] = 0
    for at in range(TILE * TILE):
        counts[at] = 0


@inlined
def _hashed(bits: np.uint32) -> np.uint32:
    """MurmurHash3's finaliser (Appleby): each bit in flips half the bits out."""
    bits = np.uint32((bits ^ (bits >> 16)) * 0x85EBCA6B)
    bits = np.uint32((bits ^ (bits >> 13)) * 0xC2B2AE35)
    return np.uint32(bits ^ (bits >> 16))


@inlined
def _draw_maps(system: AxisSystem, seed: np.uint32, drawn: int, batch: AxisBatch) -> None:
    """Begin a batch: each point gets its map's translation, from a counter-based generator."""
    cells, points, spare_bits = system.cells, batch.points, batch.spare_bits
    points[0], cell_width = points[_BATCH], np.uint32(2**32 // cells)
    for at in range(_BATCH):
        bits = _hashed(np.uint32((drawn + at) * 0x9E3779B9 + seed))
        choice = np.uint32((bits >> 8) * cells)
        points[at + 1] = (choice >> 24) * cell_width
        spare_bits[at] = choice & (2**24 - 1)


@inlined
def _follow_orbit(x: AxisSystem, y: AxisSystem, xs: AxisBatch, ys: AxisBatch) -> None:
    """Add to each translation the point before it, contracted. Both axes at once hide latency."""
    x_contraction = np.uint64((x.degree or 1) * (2**32 // x.cells))
    y_contraction = np.uint64((y.degree or 1) * (2**32 // y.cells))
    x_points, y_points = xs.points, ys.points
    x_point, y_point = np.uint64(x_points[0]), np.uint64(y_points[0])
    for at in range(1, _BATCH + 1):
        x_point = np.uint64(np.uint32(x_points[at] + (x_point * x_contraction >> 32)))
        y_point = np.uint64(np.uint32(y_points[at] + (y_point * y_contraction >> 32)))
        x_points[at], y_points[at] = x_point, y_point


@inlined
def _locate(system: AxisSystem, batch: AxisBatch) -> None:
    """From the batch's points, find their pixels, first samples and weights."""
    points, spare_bits, pixels, first_samples, weights = batch
    zero, one, to_fraction = np.float32(0), np.float32(1), np.float32(2.0**-24)
    index_origin, index_span = np.float32(system.index_origin), np.float32(system.index_span)
    pixel_origin, pixel_span = np.float32(system.pixel_origin), np.float32(system.pixel_span)
    pixel_count, last_index = np.float32(system.pixels), np.float32(system.samples - 1)
    degree, origin = system.degree, np.int32(system.first_sample)
    map_span, last_map = np.float32(degree), np.float32(system.samples - 1 - degree)
    offsets = np.uint64(degree * _BATCH)  # The last row of weights holds them until it is due.
    for at in range(_BATCH):
        before = np.float32(np.int32(points[at] >> 8)) * to_fraction
        after = np.float32(np.int32(points[at + 1] >> 8)) * to_fraction
        pixel = np.floor(pixel_origin + after * pixel_span)
        pixels[at] = np.int32(pixel if pixel < pixel_count else -one)
        index = _clamped(index_origin + after * index_span, zero, last_index)
        # Where the point came from says which of the maps over this interval brought it. At the
        # image's border some of those do not exist, and the rest share their hits.
        interval = np.floor(index)
        start = interval - np.floor(before * map_span)
        lowest = _clamped(interval - map_span + one, zero, last_map)
        highest = _clamped(interval, zero, last_map)
        chance = np.float32(spare_bits[at]) * to_fraction
        redrawn = highest - np.floor(chance * (highest - lowest + one))
        start = redrawn if (start < zero) | (start > last_map) else start
        first_samples[at] = origin + np.int32(start)
        weights[offsets + np.uint64(at)] = index - start
    for sample in range(degree + 1):
        for at in range(0, _BATCH, _LANES):
            offset = load(weights, degree * _BATCH + at, _LANES)
            product, divisor = full(1, lanes=_LANES), 1
            for other in range(degree + 1):
                if other != sample:
                    product *= offset - other
                    divisor *= sample - other
            store(weights, sample * _BATCH + at, product * (1 / divisor))


@inlined
def _clamped(value: np.float32, lowest: np.float32, highest: np.float32) -> np.float32:
    value = value if value > lowest else lowest
    return value if value < highest else highest


@inlined
def _merge_axes(xs: AxisBatch, ys: AxisBatch, row_stride: int) -> None:
    """Turn the pixels and first samples of `xs` into flat indices, of the tile and the samples."""
    columns, lefts, rows, tops = xs.pixels, xs.first_samples, ys.pixels, ys.first_samples
    for point in range(_BATCH):
        columns[point] |= rows[point] * TILE
        lefts[point] = tops[point] * row_stride + lefts[point] * PIXEL_LANES


@inlined
def _plot(
    samples: Samples,
    degrees: tuple[int, int],
    points: tuple[NDArray[np.int32], NDArray[np.int32], Values, Values],
    wanted: int,
    hits: Accumulator,
) -> int:
    """Accumulate up to `wanted` of the points that lie in the tile. Gives how many remain."""
    (values, row_stride), (x_degree, y_degree) = samples, degrees
    (pixels, first_samples, x_weights, y_weights), sums, counts = points, hits.sums, hits.counts
    for point in range(_BATCH):
        pixel = pixels[point]
        if pixel < 0:
            continue
        total = load(sums, pixel * PIXEL_LANES, PIXEL_LANES)
        for j in range(y_degree + 1):
            at = first_samples[point] + j * row_stride
            along = load(values, at, PIXEL_LANES) * x_weights[point]
            for i in range(1, x_degree + 1):
                weight = item(x_weights, i * _BATCH + point)
                along += load(values, at + i * PIXEL_LANES, PIXEL_LANES) * weight
            total += along * item(y_weights, j * _BATCH + point)
        store(sums, pixel * PIXEL_LANES, total)
        counts[np.uint64(pixel)] += 1
        wanted -= 1
        if wanted == 0:
            break
    return wanted


@inlined
def _resolve(
    hits: Accumulator,
    column: int,
    runs: tuple[AxisRun, AxisRun],
    samples: Samples,
    marker: Values,
    out: Raster,
) -> int:
    """Write the mean hit of each pixel of the tile in `column`. Gives the number that were hit."""
    (sums, counts, shares, missed, row), ((x_first, x_nearest, _), (y_first, y_nearest, _)) = (
        hits,
        runs,
    )
    tile_left = column * TILE - x_first
    left = tile_left if tile_left > 0 else 0
    right = tile_left + TILE if tile_left + TILE < len(x_nearest) else len(x_nearest)
    stand_ins, stand_in_stride = (marker, 0) if len(marker) else (samples.values, PIXEL_LANES)
    width, channels, pixels_hit = right - left, out.channels, 0
    zero, one = np.float32(0), np.float32(1)
    for y in range(len(y_nearest)):
        row_start = (y_first % TILE + y) * TILE + left - tile_left
        nearest_row = y_nearest[y] * (samples.row_stride // PIXEL_LANES)
        # Weights rather than a branch: which pixels were hit is as random as can be.
        for x in range(width):
            count = item(counts, row_start + x)
            pixels_hit += count != 0
            missed[x] = zero if count else one
            shares[x] = one / (np.float32(count) + missed[x])
        for x in range(width):
            mean = load(sums, (row_start + x) * PIXEL_LANES, PIXEL_LANES) * shares[x]
            nearest = (nearest_row + item(x_nearest, left + x)) * stand_in_stride
            store(row, x * channels, mean + load(stand_ins, nearest, PIXEL_LANES) * missed[x])
        start, length = y * out.row_stride + left * channels, width * channels
        for at in range(0, length, _LANES):
            store_pixels(out, start + at, length - at, load(row, at, _LANES))
    return pixels_hit
