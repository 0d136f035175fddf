"""Painting output tiles: climb the ladder far enough, then resample its top level."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np

from engine.core.geometry import Axis, Grid, Rect
from engine.core.pixels import Pixels
from engine.core.request import Request
from engine.core.workers import Cancel
from engine.jit.simd_2d import LANES
from engine.methods.self_similar.patch_cache import Patchwork
from engine.methods.self_similar.planes import write_pixels
from engine.methods.self_similar.polyphase import Cycle, Filter, Piece, padded
from engine.methods.self_similar.pyramid import Base, Corrected, Envelope, Level, Mapped
from engine.methods.self_similar.recipes import Recipe
from engine.methods.self_similar.restoration.noise_estimate import cleaning_for
from engine.methods.separable import taps as filters

_STRETCH = 2 ** (1 / 12)
"""A level serves scales this far above its own. Irrational, so no usual scale is a close call."""

# In level pixels per output pixel. Sampling a level more sparsely than the first would alias; more
# densely than the second, Lanczos's ripples would show beside edges as sharp as these.
_ALIASING_STEP = 1.5 * _STRETCH
_RIPPLING_STEP = 1 / _STRETCH

_EXTRA_STEPS = 2
"""How far the axis that needs less follows the other up, since even steps match blocks best."""

_FULL_STRENGTH_SCALE = 1.2
"""Up to this scale the method fades in from the plain picture, which is what 1:1 shows."""

_TILES_PER_AREA = 12
_LEAST_TILE_SIDE = 192
_GROUP_SIDE = 2160
"""A large area is finished group by group, while neighbours' shared margins are still cached."""


class SelfSimilarPainter:
    def __init__(self, recipe: Recipe, request: Request, area: Rect) -> None:
        source, grid = request.source, request.grid
        self._grid, self._size, self._area = grid, source.size, area
        patchwork = source.keep(_patchwork)
        self._plain = Base(source.pixels, patchwork, None)
        base = Base(source.pixels, patchwork, cleaning_for(source, request.options.denoise))
        self._top = _climb(base, recipe, grid)
        self._greatest_tile_side = max(recipe[-1].side, 2 * _LEAST_TILE_SIDE)
        scale = 1 / min(grid.x.pitch, grid.y.pitch)
        self._strength = (scale - 1) / (_FULL_STRENGTH_SCALE - 1)

    def tiles(self) -> list[Rect]:
        """From the centre outward."""
        area = self._area
        side = math.sqrt(area.width * area.height / _TILES_PER_AREA)
        side = min(max(side, _LEAST_TILE_SIDE), self._greatest_tile_side)
        groups = self._cut(area, _GROUP_SIDE)
        return [tile for group in groups for tile in self._cut(group, side)]

    def _cut(self, rect: Rect, side: float) -> list[Rect]:
        # Along an axis that shrinks, it is the source under a part that must stay small.
        columns = _spans(rect.left, rect.right, side / max(self._grid.x.pitch, 1))
        rows = _spans(rect.top, rect.bottom, side / max(self._grid.y.pitch, 1))
        parts = [Rect(left, top, right, bottom) for top, bottom in rows for left, right in columns]
        x, y = self._area.left + self._area.right, self._area.top + self._area.bottom
        return sorted(parts, key=lambda r: math.hypot(r.left + r.right - x, r.top + r.bottom - y))

    def paint(self, tile: Rect, out: Pixels, cancel: Cancel) -> None:
        piece = self._resampled(self._top, tile, cancel)
        if self._strength < 1:
            sharp, plain = piece.part(tile), self._resampled(self._plain, tile, cancel).part(tile)
            sharp += np.float32(1 - self._strength) * (plain - sharp)
        left, top, _, _ = tile.relative_to(piece.rect)
        write_pixels(piece.planes, left, top, out)

    def _resampled(self, level: Level, tile: Rect, cancel: Cancel) -> Piece:
        """A piece, in output pixels, that covers `tile`."""
        x, y = _on_level(self._grid.x, level.scale[0]), _on_level(self._grid.y, level.scale[1])
        if x.pitch == y.pitch == 1 and x.start.is_integer() and y.start.is_integer():
            left, top = int(x.start), int(y.start)
            planes, rect = level.read(_shifted(tile, left, top), cancel)
            return Piece(planes, _shifted(rect, -left, -top))
        resample = Filter(
            _taps(x, level.scale[0], self._size.width, tile.left, tile.right),
            _taps(y, level.scale[1], self._size.height, tile.top, tile.bottom),
        )
        rect = padded(Rect.whole(tile.size))
        return Piece(
            resample.apply(level.read(resample.reach(rect), cancel), rect).planes, padded(tile)
        )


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
    return 1 + sum(step.scale * _STRETCH * axis.pitch < 1 for step in recipe[:-1])


def _spans(start: int, stop: int, length: float) -> list[tuple[int, int]]:
    count = math.ceil((stop - start) / max(length, 1))
    return list(pairwise(start + (stop - start) * part // count for part in range(count + 1)))


def _shifted(rect: Rect, x: int, y: int) -> Rect:
    return Rect(rect.left + x, rect.top + y, rect.right + x, rect.bottom + y)


def _on_level(axis: Axis, scale: Fraction) -> Axis:
    return Axis(axis.start * float(scale), axis.stop * float(scale), axis.count)


def _taps(axis: Axis, scale: Fraction, source_count: int, first: int, end: int) -> Cycle:
    """From a level to output pixels [first, end), the last repeated up to a multiple of eight."""
    count = math.ceil(source_count * scale)
    if scale == 1 or axis.pitch > _ALIASING_STEP:
        taps = filters.taps_along(axis, count, first, end, filters.lanczos)
    elif axis.pitch < _RIPPLING_STEP:
        taps = filters.bicubic(axis.indices(count, first, end), count)
    else:
        taps = filters.lanczos(axis.indices(count, first, end), count)
    picks = np.minimum(np.arange(end - first + (first - end) % LANES), end - first - 1)
    return Cycle(taps.first[picks], taps.weights[picks], 0)
