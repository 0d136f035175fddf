"""Each tile's own iterated function system (IFS), along one axis.

The running point lives on a sub-grid of `cells` intervals, and map k sends it to
k + degree * point / cells, as in `engine.fif.maps`. The sub-grid is periodic: a map that hangs
over one end comes in at the other as the neighbouring map that reaches into the tile. Hits are
then uniform right up to the tile's edge, and every branch over a point is equally likely.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Axis
from engine.fif.maps import Indices
from engine.methods.separable import taps as filters

TILE = 128
"""Pixels a side: few enough for a tile's sums to stay in the L2 cache. Pictures depend on it."""

_FEWEST_CELLS = 32


class AxisSystem(NamedTuple):
    """A tile's IFS along one axis. Sample indices count from its `first_sample`."""

    degree: int
    """0 where each pixel has a sample of its own."""
    cells: int
    index_origin: float
    """Where the sub-grid begins, as a sample index."""
    index_span: float
    pixel_origin: float
    """The same, in output pixels from the tile's edge."""
    pixel_span: float
    pixels: int
    first_sample: int
    """Counted in the run's samples."""
    samples: int


_RECORD = np.dtype(list(AxisSystem.__annotations__.items()))


class AxisRun(NamedTuple):
    """Consecutive output pixels along one axis, and the tiles that they lie in."""

    first_pixel: int
    """Counted in the whole output."""
    nearest: Indices
    """(pixels,): the sample that is nearest to each."""
    systems: NDArray[Any]
    """(tiles,): records with the fields of `AxisSystem`."""


def axis_run(
    axis: Axis, source_count: int, pixels: range, degree: int
) -> tuple[filters.Taps, AxisRun]:
    """The taps that make the run's samples from the source, and the run itself."""
    first, end = pixels.start, pixels.stop
    starts = range(first - first % TILE, end, TILE)
    tiles = [range(start, min(start + TILE, axis.count)) for start in starts]
    tiles_first, tiles_end = tiles[0].start, tiles[-1].stop
    if axis.shrinks:
        # Downsampling leaves one sample per pixel, and nothing to interpolate.
        taps = filters.taps_along(axis, source_count, tiles_first, tiles_end, filters.bilinear)
        nearest = np.arange(first, end) - tiles_first
        systems = [_pixel_for_pixel(len(tile), tile.start - tiles_first) for tile in tiles]
    else:
        degree = min(degree, source_count - 1)
        systems = [_interpolating(axis, source_count, tile, degree) for tile in tiles]
        low = systems[0].first_sample
        taps = filters.unchanged(slice(low, systems[-1].first_sample + systems[-1].samples))
        nearest = filters.nearest_samples(axis.indices(source_count, first, end)) - low
        systems = [each._replace(first_sample=each.first_sample - low) for each in systems]
    return taps, AxisRun(first, nearest, np.array(systems, _RECORD))


def _pixel_for_pixel(pixels: int, first_sample: int) -> AxisSystem:
    return AxisSystem(0, max(pixels, 2), 0.0, pixels, 0.0, pixels, pixels, first_sample, pixels)


def _interpolating(axis: Axis, source_count: int, tile: range, degree: int) -> AxisSystem:
    start, extent = axis.start - 0.5 + tile.start * axis.pitch, len(tile) * axis.pitch
    # A deep zoom covers too few intervals for the maps to contract, so it halves them.
    cell = 2.0 ** min(math.floor(math.log2(extent / _FEWEST_CELLS)), 0)
    overhang = start % cell
    cells = math.ceil((overhang + extent) / cell)
    low = max(math.floor(start) - degree, 0)
    high = min(math.floor(start + extent) + degree + 2, source_count)
    return AxisSystem(
        degree=degree,
        cells=cells,
        index_origin=start - overhang - low,
        index_span=cell * cells,
        pixel_origin=-overhang / axis.pitch,
        pixel_span=cell / axis.pitch * cells,
        pixels=len(tile),
        first_sample=low,
        samples=high - low,
    )
