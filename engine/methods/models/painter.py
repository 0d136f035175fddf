"""Painting with a model: it enlarges by its own scale, and our methods go on from there."""

import math
import threading
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple, cast

import numpy as np

from engine.core.geometry import Grid, Rect, Region, Size
from engine.core.options import UNRESTORED
from engine.core.pixels import FULL_SCALE, Pixels, colours_of, converted, has_alpha, size_of
from engine.core.request import Painter, Request, Source
from engine.core.workers import Cancel
from engine.methods.models import ModelError
from engine.methods.models.mosaic import STEP, Mosaic, TileCache
from engine.methods.models.network import Planes
from engine.methods.models.trial import LOADED_MODELS, Model, failure
from engine.methods.table import DEFAULT_METHOD, painter_for

_GREATEST_TILE_SIDE = 512
_VIEW_PIXELS = 2**23
"""A larger area is an export's."""
_DIM = 1 / 8
_TRUSTED_ALPHA = 1 / 16
"""The colour of a fainter pixel may be anything, and was often rounded coarsely."""


class ModelPainter:
    def __init__(self, request: Request, area: Rect) -> None:
        self._request, self._area, self._model = request, area, Model.named(request.method)
        self._range = request.source.keep(_Range.of)
        self._onward: Painter | None = None
        self._lock = threading.Lock()

    def tiles(self) -> list[Rect]:
        """Each needs about one new tile of the network's. A view fills from its centre outward."""
        area, grid = self._area, self._request.grid
        sides = (
            min(math.ceil(STEP / axis.pitch), _GREATEST_TILE_SIDE) for axis in (grid.x, grid.y)
        )
        tiles = area.tiles(*sides)
        if area.width * area.height <= _VIEW_PIXELS and area.size == grid.size:
            tiles.sort(key=area.distance_to)
        return tiles

    def paint(self, tile: Rect, out: Pixels, cancel: Cancel) -> None:
        with self._lock:  # Not before now, since waiting for a trial must heed the cancel.
            self._onward = self._onward or self._painter_of_mosaic(cancel)
        self._onward.paint(tile, out, cancel)
        self._range.restore(out)

    def _painter_of_mosaic(self, cancel: Cancel) -> Painter:
        source, grid = self._request.source, self._request.grid
        model, used = self._model, self._range  # Through `self`, a cycle would hold the photo.
        traits, network = model.traits(cancel), model.network(cancel)
        cache, blank = source.keep(_caches)(model)

        def enlarged(rect: Rect) -> Pixels:
            pixels = source.pixels[rect.slices]
            try:
                planes = network.enlarged(used.planes(pixels), traits, cancel)
            except ModelError as error:
                raise failure(model.path, error) from None
            colours = np.moveaxis(planes, 0, 2)
            colours = colours if pixels.shape[2] > 2 else colours.mean(axis=2, keepdims=True)
            tile = np.empty((*colours.shape[:2], pixels.shape[2]), pixels.dtype)
            if has_alpha(pixels):
                _paint_by_our_method(source, rect, traits.scale, tile, cancel)
            colours_of(tile)[...] = converted(colours, pixels.dtype)
            return tile

        tiles = partial(cache.tiles, compute=enlarged, cancel=cancel)
        mosaic = Mosaic(source, traits.scale, tiles)
        onward = Grid(Region(*(traits.scale * edge for edge in grid.region)), grid.size)
        request = Request(_MosaicSource(mosaic, blank), onward, DEFAULT_METHOD, UNRESTORED)
        return painter_for(request, self._area)


class _MosaicSource(Source):
    """It `keep`s things in a blank source: an estimate of its own would need all of its tiles."""

    def __init__(self, mosaic: Mosaic, blank: Source) -> None:
        self.pixels, self.size = cast(Pixels, mosaic), size_of(cast(Pixels, mosaic))
        self.keep = blank.keep  # type: ignore[method-assign]


def _caches(pixels: Pixels) -> Callable[[Model], tuple[TileCache, Source]]:
    """For each of the models that were last used on a photo."""
    blank = np.zeros_like(pixels[:1, :1])
    return lru_cache(LOADED_MODELS)(lambda _: (TileCache(), Source(blank)))


def _paint_by_our_method(
    source: Source, rect: Rect, scale: int, out: Pixels, cancel: Cancel
) -> None:
    grid = Grid(Region.whole(source.size), Size(*(scale * side for side in source.size)))
    area = Rect(*(scale * edge for edge in rect))
    painter_for(Request(source, grid, DEFAULT_METHOD), area).paint(area, out, cancel)


class _Range(NamedTuple):
    """The stored values that a network is shown as black and as white."""

    black: float
    white: float

    @classmethod
    def of(cls, pixels: Pixels) -> "_Range":
        """The type's own, unless floats go beyond it, or a deep picture uses little of it."""
        full = FULL_SCALE[pixels.dtype]
        if pixels.dtype == np.uint8:
            return cls(0, full)
        black, white = min(float(colours_of(pixels).min()), 0), float(colours_of(pixels).max())
        return cls(black, full if white == black or _DIM * full < white < full else white)

    def planes(self, pixels: Pixels) -> Planes:
        colours = np.moveaxis(colours_of(pixels), 2, 0).astype(np.float64)
        colours = (colours - self.black) / (self.white - self.black)
        if has_alpha(pixels):
            trust = pixels[:, :, -1] / (_TRUSTED_ALPHA * FULL_SCALE[pixels.dtype])
            colours = _bled(colours, trust.clip(0, 1))
        return np.broadcast_to(colours, (3, *pixels.shape[:2])).astype(np.float32)

    def restore(self, pixels: Pixels) -> None:
        """From the type's own range, in place."""
        if self != (0, full := FULL_SCALE[pixels.dtype]):
            values = colours_of(pixels).clip(0, full) * np.float64((self.white - self.black) / full)
            colours_of(pixels)[...] = values + self.black + 0.5 * (pixels.dtype.kind == "u")


def _bled(colours: Pixels, trust: Pixels) -> Pixels:
    """Visible colours spread under transparent pixels, or the network would draw a fringe."""
    if trust.min() == 1 or trust.size == 1:
        return colours
    height, width = trust.shape
    even = np.pad([*(colours * trust), trust], [(0, 0), (0, height % 2), (0, width % 2)])
    sums = even[:, ::2, ::2] + even[:, 1::2, ::2] + even[:, ::2, 1::2] + even[:, 1::2, 1::2]
    coarse = _bled(sums[:-1] / np.maximum(sums[-1], 1e-9), np.minimum(sums[-1], 1))
    around = coarse.repeat(2, 1).repeat(2, 2)[:, :height, :width]
    return np.asarray(around + trust * (colours - around))
