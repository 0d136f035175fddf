"""The paper's random iteration on an image: one small system, with its own seed, per tile."""

import math
from typing import NamedTuple

import numpy as np

from engine.fif.iteration_kernel import (
    LANES,
    SPARE,
    Values,
    Walk,
    develop,
    iterate,
    spread_to_lanes,
)
from engine.fif.maps import Indices
from engine.geometry import Axis, Rect
from engine.methods import filters
from engine.methods.resample import resample
from engine.pixels import FULL_SCALE, Pixels, flat_rows
from engine.request import Iterations, Request
from engine.workers import Cancel

TILE = 128
"""Small enough for a tile's sums to stay in the second-level cache. Pictures depend on it."""

_FEWEST_CELLS = 32
_HITS_BETWEEN_CANCEL_CHECKS = 2**18
_MARKERS = {1: (0, 0, 0, 0), 2: (0, 1, 0, 0), 3: (1, 0, 1, 0), 4: (1, 0, 1, 1)}
"""Magenta, or black in a grey image, by the number of channels."""


class _Span(NamedTuple):
    """One axis of a tile."""

    taps: filters.Taps
    """What makes the patch of samples that the maps read."""
    walk: Walk
    nearest: Indices
    """Each output pixel's nearest sample in the patch."""


def _span(axis: Axis, source_count: int, first: int, end: int, degree: int) -> _Span:
    pixels = end - first
    if axis.shrinks:
        # The shared reduction leaves one sample per pixel, and nothing to interpolate.
        taps = filters.taps_along(axis, source_count, first, end, filters.bilinear)
        cells = max(pixels, 2)
        walk = Walk(0, cells, 0.0, pixels / cells, 0.0, pixels / cells, pixels, pixels)
        return _Span(taps, walk, np.arange(pixels))

    degree = min(degree, source_count - 1)
    start_index = axis.start + first * axis.step - 0.5
    extent = pixels * axis.step
    # A deep zoom covers too few intervals for the maps to contract, so it halves them.
    cell = 2.0 ** min(math.floor(math.log2(extent / _FEWEST_CELLS)), 0)
    overhang = start_index % cell
    low = max(math.floor(start_index) - degree, 0)
    high = min(math.floor(start_index + extent) + degree + 2, source_count)
    walk = Walk(
        degree=degree,
        cells=math.ceil((overhang + extent) / cell),
        index_origin=start_index - overhang - low,
        index_per_cell=cell,
        pixel_origin=-overhang / axis.step,
        pixel_per_cell=cell / axis.step,
        pixels=pixels,
        samples=high - low,
    )
    nearest = filters.nearest_samples(axis.indices(source_count, first, end)) - low
    return _Span(filters.unchanged(slice(low, high)), walk, nearest)


class IterationPainter:
    """Draws the picture as it stands after a number of iterations per pixel.

    A tile's points depend only on the seed and the tile, so a higher count continues the same
    orbit, and any area, on any number of threads, shows the same pixels.
    """

    def __init__(self, degree: int, iterations: Iterations, request: Request, area: Rect) -> None:
        self._source, self._iterations, self._area = request.source.pixels, iterations, area
        self._reduces = request.grid.x.shrinks or request.grid.y.shrinks
        self._pixels_hit: list[int] = []
        grid, (width, height) = request.grid, request.source.size
        self._x_spans = {
            left // TILE: _span(grid.x, width, left, min(left + TILE, grid.size.width), degree)
            for left in range(area.left - area.left % TILE, area.right, TILE)
        }
        self._y_spans = {
            top // TILE: _span(grid.y, height, top, min(top + TILE, grid.size.height), degree)
            for top in range(area.top - area.top % TILE, area.bottom, TILE)
        }

    @property
    def coverage(self) -> float:
        """The share of the area's pixels that were hit, once it is painted."""
        return sum(self._pixels_hit) / (self._area.width * self._area.height)

    def tiles(self) -> list[Rect]:
        return self._area.tiles(TILE, TILE)

    def paint(self, tile: Rect, out: Pixels, cancel: Cancel) -> None:
        column, row = tile.left // TILE, tile.top // TILE
        x, y = self._x_spans[column], self._y_spans[row]
        width, height = x.walk.pixels, y.walk.pixels
        channels, opaque = out.shape[2], FULL_SCALE[out.dtype]

        patch = self._patch(x, y)
        sums = np.zeros(height * width * LANES, np.float32)
        counts = np.zeros(height * width, np.uint32)
        hits = round(self._iterations.per_pixel * width * height)
        for done in range(0, hits, _HITS_BETWEEN_CANCEL_CHECKS):
            cancel.check()
            key = (self._iterations.seed % 2**63, column, row, done)
            batch = min(hits - done, _HITS_BETWEEN_CANCEL_CHECKS)
            iterate(patch, x.walk, y.walk, key, batch, sums, counts)

        if self._iterations.mark_unhit:
            marker = np.array(_MARKERS[channels], np.float32) * np.float32(opaque)
            unhit = marker, np.zeros_like(x.nearest), np.zeros_like(y.nearest)
        else:
            unhit = patch, x.nearest, y.nearest * x.walk.samples
        developed = np.empty(height * width * channels + SPARE, out.dtype)
        develop(sums, counts, *unhit, channels, opaque, developed)
        wanted = tile.relative_to(Rect(column * TILE, row * TILE, 0, 0)).slices
        out[:] = developed[:-SPARE].reshape(height, width, channels)[wanted]
        self._pixels_hit.append(int(np.count_nonzero(counts.reshape(height, width)[wanted])))

    def _patch(self, x: _Span, y: _Span) -> Values:
        samples = self._source[y.taps.reach, x.taps.reach]
        if self._reduces:
            samples = np.empty((y.walk.samples, x.walk.samples, samples.shape[2]), samples.dtype)
            resample(self._source, x.taps, y.taps, samples)
            samples.flags.writeable = False  # As the source is, to need no second compiled version.
        return spread_to_lanes(*flat_rows(samples), samples.shape, FULL_SCALE[samples.dtype])
