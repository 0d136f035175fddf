"""The paper's random iteration on an image: one small system, with its own seed, per tile."""

from typing import NamedTuple

import numpy as np

from engine.core.geometry import Axis, Rect
from engine.core.pixels import FULL_SCALE, Pixels, flat_rows
from engine.core.request import Iterations, Request
from engine.core.workers import Cancel
from engine.methods.random_iteration.kernel import (
    TILE,
    Course,
    Values,
    paint_tiles,
    spread_to_lanes,
)
from engine.methods.separable import taps as filters
from engine.methods.separable.painter import resample

_TILES_PER_CALL = 8
"""At a low count, a tile takes less time than handing Python's lock to another thread."""

_MARKERS = {1: (0, 0, 0, 0), 2: (0, 1, 0, 0), 3: (1, 0, 1, 0), 4: (1, 0, 1, 1)}
"""Magenta, or black in a grey image, by the number of channels."""


class _Span(NamedTuple):
    """One axis of a run of tiles."""

    taps: filters.Taps
    """What makes the patch of samples that the maps read."""
    course: Course


def _span(axis: Axis, source_count: int, first: int, end: int, degree: int) -> _Span:
    tiles_first, tiles_end = first - first % TILE, min(end + -end % TILE, axis.count)
    if axis.shrinks:
        # The shared reduction leaves one sample per pixel, and nothing to interpolate.
        taps = filters.taps_along(axis, source_count, tiles_first, tiles_end, filters.bilinear)
        nearest = np.arange(first, end) - tiles_first
        return _Span(taps, Course(0, 0.0, 1.0, axis.count, axis.count, tiles_first, first, nearest))

    degree, origin = min(degree, source_count - 1), axis.start - 0.5
    # One sample to spare at each end, however the kernel rounds its own bounds.
    low = max(int(origin + tiles_first * axis.pitch) - degree - 2, 0)
    high = min(int(origin + tiles_end * axis.pitch) + degree + 3, source_count)
    nearest = filters.nearest_samples(axis.indices(source_count, first, end)) - low
    course = Course(degree, origin, axis.pitch, axis.count, source_count, low, first, nearest)
    return _Span(filters.unchanged(slice(low, high)), course)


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
        run_length = max(int(_TILES_PER_CALL / max(iterations.per_pixel, 1)), 1)
        self._runs = area.tiles(run_length * TILE, TILE)
        columns = {(run.left, run.right) for run in self._runs}
        rows = {(run.top, run.bottom) for run in self._runs}
        self._x_spans = {ends: _span(grid.x, width, *ends, degree) for ends in columns}
        self._y_spans = {ends: _span(grid.y, height, *ends, degree) for ends in rows}

    @property
    def coverage(self) -> float:
        """The share of the area's pixels that were hit, once it is painted."""
        return sum(self._pixels_hit) / (self._area.width * self._area.height)

    def tiles(self) -> list[Rect]:
        return self._runs

    def paint(self, tile: Rect, out: Pixels, cancel: Cancel) -> None:
        x, y = self._x_spans[tile.left, tile.right], self._y_spans[tile.top, tile.bottom]
        channels, opaque = out.shape[2], FULL_SCALE[out.dtype]
        per_pixel, seed = float(self._iterations.per_pixel), self._iterations.seed % 2**63
        colour = _MARKERS[channels] if self._iterations.mark_unhit else ()
        marker = np.array(colour, np.float32) * np.float32(opaque)
        pixels_hit = paint_tiles(
            self._patch(x.taps, y.taps), x.course, y.course, per_pixel, seed,
            marker, channels, opaque, *flat_rows(out), cancel.flag,
        )  # fmt: skip
        cancel.check()
        self._pixels_hit.append(pixels_hit)

    def _patch(self, x: filters.Taps, y: filters.Taps) -> Values:
        samples = self._source[y.reach, x.reach]
        if self._reduces:
            samples = np.empty((len(y.first), len(x.first), samples.shape[2]), samples.dtype)
            resample(self._source, x, y, samples)
            samples.flags.writeable = False  # As the source is, to need no second compiled version.
        return spread_to_lanes(*flat_rows(samples), samples.shape, FULL_SCALE[samples.dtype])
