"""Painting output tiles: climb the ladder far enough, then resample its top level."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np

from engine.geometry import Axis, Grid, Rect
from engine.methods import filters
from engine.methods.self_similar.filtering import Cycle, Filter, padded
from engine.methods.self_similar.layers import Base, Level, Corrected, Envelope, Mapped
from engine.methods.self_similar.noise import cleaning_for
from engine.methods.self_similar.patchwork import Patchwork
from engine.methods.self_similar.planes import Planes, write_pixels
from engine.methods.self_similar.recipes import Recipe
from engine.methods.self_similar.sheets import LANES
from engine.pixels import Pixels
from engine.request import Request
from engine.workers import Cancel

_STRETCH = 2 ** (1 / 12)
"""A level serves scales this far above its own. Irrational, so no usual scale is a close call."""

_EXTRA_STEPS = 2
"""How far the axis that needs less follows the other up, since even steps match blocks best."""

_TILES_PER_AREA = 12
_LEAST_TILE_SIDE = 128


class SelfSimilarPainter:
    def __init__(self, recipe: Recipe, request: Request, area: Rect) -> None:
        source = request.source
        self._grid, self._size, self._area = request.grid, source.size, area
        self._greatest_tile_side = recipe[-1].side
        cleaning = cleaning_for(source, request.denoise)
        self._top = _climb(
            Base(source.pixels, source.keep(_patchwork), cleaning), recipe, request.grid
        )

    def tiles(self) -> list[Rect]:
        """From the centre outward."""
        area = self._area
        side = math.sqrt(area.width * area.height / _TILES_PER_AREA)
        side = min(max(side, _LEAST_TILE_SIDE), self._greatest_tile_side)
        columns = _spans(area.left, area.right, side)
        rows = _spans(area.top, area.bottom, side)
        tiles = [Rect(left, top, right, bottom) for top, bottom in rows for left, right in columns]
        x, y = area.left + area.right, area.top + area.bottom
        return sorted(tiles, key=lambda t: math.hypot(t.left + t.right - x, t.top + t.bottom - y))

    def paint(self, tile: Rect, out: Pixels, cancel: Cancel) -> None:
        write_pixels(self._resampled(self._top, tile, cancel), out)

    def _resampled(self, level: Level, tile: Rect, cancel: Cancel) -> Planes:
        (x_scale, y_scale), (width, height) = level.scale, self._size
        resample = Filter(
            _taps(self._grid.x, x_scale, width, tile.left, tile.right),
            _taps(self._grid.y, y_scale, height, tile.top, tile.bottom),
        )
        rect = padded(Rect.whole(tile.size))
        return resample.apply(level.read(resample.reach(rect), cancel), rect).planes


def _patchwork(pixels: Pixels) -> Patchwork:
    return Patchwork()


def _climb(base: Base, recipe: Recipe, grid: Grid) -> Level:
    needs = [_steps_needed(recipe, axis) for axis in (grid.x, grid.y)]
    x_steps, y_steps = (need and min(need + _EXTRA_STEPS, max(needs)) for need in needs)
    level: Level = base
    envelope = Envelope(base)
    for index, step in enumerate(recipe[: max(needs)]):
        x, y = level.scale
        scale = step.scale if index < x_steps else x, step.scale if index < y_steps else y
        level = Corrected(Mapped(base, level, scale, step), base, envelope)
    return level


def _steps_needed(recipe: Recipe, axis: Axis) -> int:
    if not axis.enlarges:
        return 0
    return 1 + sum(step.scale * _STRETCH * axis.step < 1 for step in recipe[:-1])


def _spans(start: int, stop: int, length: float) -> list[tuple[int, int]]:
    count = math.ceil((stop - start) / max(length, 1))
    edges = [start + (stop - start) * part // count for part in range(count + 1)]
    return list(pairwise(edges))


def _taps(axis: Axis, scale: Fraction, source_count: int, first: int, end: int) -> Cycle:
    """From a level to output pixels [first, end), the last repeated up to a multiple of eight."""
    on_level = Axis(axis.start * float(scale), axis.stop * float(scale), axis.count)
    if on_level.step == 1 and on_level.start.is_integer():
        return Cycle(np.array([int(on_level.start) + first]), np.ones((1, 1), np.float32), 1)
    taps = filters.taps_along(
        on_level, math.ceil(source_count * scale), first, end, filters.lanczos
    )
    picks = np.minimum(np.arange(end - first + (first - end) % LANES), end - first - 1)
    return Cycle(taps.first[picks], taps.weights[picks], 0)
