"""An open photo, with what makes it quick to draw at any size."""

import copy
import threading
from collections.abc import Callable
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np
from PIL import Image

from engine.colour.convert import for_display
from engine.compare.likeness import outline_of, same_scene
from engine.compare.spots import sharpest_spot
from engine.core.geometry import Grid, Point, Rect, Region, Size
from engine.core.photo import Photo
from engine.core.pixels import Pixels, size_of, with_channel_axis
from engine.core.request import Request, Source
from engine.core.stretch import Stretch
from engine.core.workers import Cancel
from engine.files.turning import turned
from engine.scaling.render import render
from viewer.model.file_stamp import FileStamp
from viewer.model.placement import Layer, grid_at
from viewer.model.regions import fitting_scale, rescaled
from viewer.model.regions import turned as turned_region

_THUMBNAIL = Size(768, 768)
_SMALLEST_LEVEL = 512


class Document:
    """Make one on a worker thread. Only its `placeholder` can be drawn until it is `prepared`.

    `monitor` is always the ICC profile to show it in; None for sRGB.
    """

    _last_reduction: tuple[Grid, Pixels] | None

    def __init__(
        self, photo: Photo, name: str, monitor: bytes | None = None, stamp: FileStamp | None = None
    ) -> None:
        self.name, self.stamp = name, stamp
        """The stamp is that of its file when it was read."""
        self.identity: object = photo.path or object()
        """The same for each reading of a file, however it is presented."""
        self._take(photo)
        self._turns, self._levels = 0, list[Pixels]()
        """The pyramid is of the photo as it was read, and all its presentations share it."""
        self.opening_spot = sharpest_spot(self.source.pixels)
        whole = Region.whole(self.size)
        small = grid_at(whole, min(fitting_scale(whole, _THUMBNAIL), 1))
        self._thumbnails: dict[bool, Pixels] = {}
        """By whether they are brightened."""
        for stretch in dict.fromkeys((None, photo.stretch)):
            self.stretch = stretch
            self.thumbnail = self.placeholder(small, monitor)
            self._thumbnails[bool(self.stretch)] = self.thumbnail.display
        self._outline = outline_of(self.thumbnail.display)
        self._presentations = WeakValueDictionary[tuple[int, Stretch | None], Document]()

    @property
    def path(self) -> Path | None:
        return self.photo.path

    @property
    def prepared(self) -> bool:
        return bool(self._levels)

    @property
    def nbytes(self) -> int:
        """Of the pixels and their pyramid."""
        return self.source.pixels.nbytes * 4 // 3

    def prepare(self, cancel: Cancel) -> None:
        """Build the pyramid of halved copies."""
        levels = [np.rot90(self.source.pixels, self._turns)]
        while max(size := size_of(levels[-1])) > 2 * _SMALLEST_LEVEL:
            halving = Request(Source(levels[-1]), grid_at(Region.whole(size), 0.5), "bicubic")
            levels.append(render(halving, cancel=cancel))
        self._levels[:] = levels

    def presented(self, turns: int, stretch: Stretch | None) -> "Document":
        """Turned clockwise, and displayed with `stretch`. It copies only the thumbnail."""
        if (turns, stretch) == (0, self.stretch):
            return self
        if other := self._presentations.get((turns, stretch)):
            return other
        other = self._presentations[turns, stretch] = copy.copy(self)
        other.stretch, other._turns = stretch, self._turns + turns
        other._presentations = WeakValueDictionary()
        if turns:
            other._take(turned(self.photo, turns))
            spot = Region(*self.opening_spot, *self.opening_spot)
            other.opening_spot = turned_region(spot, self.size, turns).centre
        small = np.rot90(self._thumbnails[bool(stretch)], -other._turns).copy()
        other.thumbnail = Layer(Grid(Region.whole(other.size), size_of(small)), small)
        other._outline = outline_of(small)
        return other

    def looks_like(self, other: "Document") -> bool:
        return same_scene(self._outline, other._outline)

    def displayed(self, pixels: Pixels, monitor: bytes | None = None) -> Pixels:
        visible = self.stretch.applied(pixels) if self.stretch else pixels
        return for_display(visible, self.photo.icc_profile, monitor)

    def from_pyramid(self, grid: Grid, method: str) -> Request:
        """The same view of the smallest level that still holds enough pixels for it."""
        pitch = min(grid.x.pitch, grid.y.pitch)
        depth = min(max(int(pitch).bit_length() - 1, 0), len(self._levels) - 1)
        level = Source(np.rot90(self._levels[depth], -self._turns)) if depth else self.source
        region = rescaled(grid.region, self.size, level.size)
        return Request(level, Grid(region, grid.size), method, wrap=self.photo.wrap)

    def shared_reduction(self, grid: Grid, draw: Callable[[], Pixels]) -> Pixels:
        """`draw()`, once for all the panes: a reduction is the same in each, and can be slow."""
        with self._reducing:
            if self._last_reduction is None or self._last_reduction[0] != grid:
                self._last_reduction = grid, draw()
            return self._last_reduction[1]

    def placeholder(self, grid: Grid, monitor: bytes | None) -> Layer:
        """A plain resize for display that needs no compiled kernel, at a cost set by its size."""
        window = grid.region.enclosing().grown(1).clipped_to(Rect.whole(self.size))
        skip = max(int(min(grid.x.pitch, grid.y.pitch) / 1.5), 1)
        shown = self.displayed(self.source.pixels[window.slices][::skip, ::skip], monitor)
        left, top, right, bottom = grid.region
        box = (
            (left - window.left) / skip,
            (top - window.top) / skip,
            min((right - window.left) / skip, shown.shape[1]),
            min((bottom - window.top) / skip, shown.shape[0]),
        )
        image = Image.fromarray(shown[:, :, 0] if shown.shape[2] == 1 else shown)
        resized = image.resize(grid.size, Image.Resampling.BILINEAR, box)
        return Layer(grid, with_channel_axis(np.asarray(resized)))

    def _take(self, photo: Photo) -> None:
        self.photo, self.source, shape = photo, Source(photo.pixels), photo.metadata.pixel_shape
        self.size = self.source.size
        self.pixel = Point(max(shape, 1), max(1 / shape, 1))
        """The width and height of one of its pixels at 100%."""
        self._reducing = threading.Lock()
        self._last_reduction = None
