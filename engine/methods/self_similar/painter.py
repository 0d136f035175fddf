"""Painting output tiles: build the pyramid far enough, then resample its finest level."""

import math
from fractions import Fraction
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from engine.core.geometry import Axis, Rect
from engine.core.pixels import Pixels
from engine.core.request import Request
from engine.core.workers import THREADS, Cancel
from engine.jit.vectors import LANES
from engine.methods.self_similar.layer import Layer
from engine.methods.self_similar.planes import Piece, rounded_up, split, write_pixels
from engine.methods.self_similar.polyphase import Polyphase, SeparableFilter
from engine.methods.self_similar.pyramid import at_own_size, build_pyramid
from engine.methods.self_similar.recipes import SEMITONE, Recipe
from engine.methods.self_similar.restoration.estimate import estimates
from engine.methods.separable.taps import bicubic, lanczos, taps_along

# In level pixels per output pixel. Sampling a level more sparsely than the first would alias; more
# densely than the second, Lanczos's ripples would show beside edges as sharp as these.
_ALIASING_PITCH = 1.5 * SEMITONE
_RIPPLING_PITCH = 1 / SEMITONE**2.5

_FULL_STRENGTH_SCALE = 1.2
"""Up to this scale the method fades in from a plain resize of what 1:1 shows."""

_TILES_PER_AREA = 4 * max(THREADS, 2)
_LEAST_TILE_SIDE = 192
_GREATEST_TILE_SIDE = 720
_TILE_ASPECT = 1.5
"""This cuts a square area into six tiles, which two threads share evenly, and not into nine."""
_VIEW_PIXELS = 3240 * 2160
"""A larger area would outgrow the cache if it were painted in rings."""
_COLUMN_HEIGHT, _COLUMN_SOURCE_PIXELS = 3200, 900_000
"""The most in a column of tiles, whose margins must stay cached until the next column is done."""


class _Part(NamedTuple):
    """The picture is a weighted sum of these."""

    share: float
    layers: list[Layer]
    """Of all the planes, or of luma and of chroma."""


class SelfSimilarPainter:
    def __init__(self, recipe: Recipe, request: Request, area: Rect, detail: float = 0) -> None:
        source, grid = request.source, request.grid
        self._grid, self._size, self._area = grid, source.size, area
        self._used_range = source.keep(estimates).used_range
        scale = 1 / min(grid.x.pitch, grid.y.pitch)
        strength = min((scale - 1) / (_FULL_STRENGTH_SCALE - 1), 1) if grid.enlarges else 0
        # Detail fades in up to 2x, and up to a `detail` of 1. Past that, only its texture grows.
        detail *= min(max(1 / max(grid.x.pitch, grid.y.pitch) - 1, 0), 1)
        crispness = min(detail, 1)
        self._parts: list[_Part] = []
        if strength < 1:
            self._add(1 - strength, *at_own_size(source, recipe, request.options))
        if strength > 0:
            pyramid = build_pyramid(source, recipe, request.options)
            if crispness < 1:
                self._add(strength * (1 - crispness), pyramid.tops(grid), pyramid.grain)
            if crispness > 0:
                # Not before it is needed, since its kernels add to every command's start.
                from engine.methods.self_similar.detail.cascade import Cascade

                tops = Cascade(request, pyramid, detail - crispness).tops()
                self._add(strength * crispness, tops, pyramid.grain)

    def _add(self, share: float, levels: list[Layer], grain: Layer | None) -> None:
        self._parts += [_Part(share, levels), *([_Part(share, [grain])] if grain else [])]

    def tiles(self) -> list[Rect]:
        """From the centre outward for a view. For more, column by column within bands."""
        area, (x, y) = self._area, (self._grid.x.pitch, self._grid.y.pitch)
        side = math.sqrt(area.width * area.height / _TILES_PER_AREA)
        side = min(max(side, _LEAST_TILE_SIDE), _GREATEST_TILE_SIDE)
        # Along an axis that shrinks, it is the source under a tile that must stay small.
        width, height = _TILE_ASPECT * side / max(x, 1), side / max(y, 1)
        if area.width * area.height <= _VIEW_PIXELS:
            return sorted(split(area, width, height), key=area.distance_to)
        band_height = min(_COLUMN_SOURCE_PIXELS / (width * x * y), _COLUMN_HEIGHT)
        bands = split(area, area.width, band_height)
        return [tile for band in bands for tile in sorted(split(band, width, height))]

    def paint(self, tile: Rect, out: Pixels, cancel: Cancel) -> None:
        parts = [
            [self._resampled(layer, tile, cancel) for layer in part.layers] for part in self._parts
        ]
        if len(parts) > 1 or self._used_range.gain > 1:
            rect = rounded_up(tile)
            planes = reduce(
                np.add,
                (
                    np.float32(share) * np.concatenate([piece.part(rect) for piece in pieces])
                    for (share, _), pieces in zip(self._parts, parts, strict=True)
                ),
            )
            self._used_range.narrow(planes)
            parts = [[Piece(planes, rect)]]
        write_pixels(parts[0], tile, out)
        self._used_range.bounds.restore(out)

    def _resampled(self, level: Layer, tile: Rect, cancel: Cancel) -> Piece:
        """A piece, in output pixels, that covers `tile`."""
        x, y = _on_level(self._grid.x, level.scale[0]), _on_level(self._grid.y, level.scale[1])
        if x.pitch == y.pitch == 1 and x.start.is_integer() and y.start.is_integer():
            left, top = int(x.start), int(y.start)
            planes, rect = level.read(_shifted(tile, left, top), cancel)
            return Piece(planes, _shifted(rect, -left, -top))
        resample = SeparableFilter(
            _taps(x, level.scale[0], self._size.width, tile.left, tile.right),
            _taps(y, level.scale[1], self._size.height, tile.top, tile.bottom),
        )
        rect = rounded_up(Rect.whole(tile.size))
        return Piece(
            resample.apply(level.read(resample.reach(rect), cancel), rect).planes, rounded_up(tile)
        )


def _shifted(rect: Rect, x: int, y: int) -> Rect:
    return Rect(rect.left + x, rect.top + y, rect.right + x, rect.bottom + y)


def _on_level(axis: Axis, scale: Fraction) -> Axis:
    return Axis(axis.start * float(scale), axis.stop * float(scale), axis.count)


@lru_cache(128)  # Tiles in a row or a column share theirs, and so do the photos of a batch.
def _taps(axis: Axis, scale: Fraction, source_count: int, first: int, end: int) -> Polyphase:
    """From a level to output pixels [first, end), the last repeated up to a multiple of eight."""
    count = math.ceil(source_count * scale)
    if scale == 1 or axis.pitch > _ALIASING_PITCH:
        taps = taps_along(axis, count, first, end, lanczos)
    elif axis.pitch < _RIPPLING_PITCH:
        taps = bicubic(axis.indices(count, first, end), count)
    else:
        taps = lanczos(axis.indices(count, first, end), count)
    picks = np.minimum(np.arange(end - first + (first - end) % LANES), end - first - 1)
    return Polyphase(taps.first[picks], taps.weights[picks], 0)
