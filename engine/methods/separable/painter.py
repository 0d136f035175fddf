"""Painters for the methods that are a fixed filter: the plain ones and the exact attractors."""

import math

from engine.core.geometry import Rect
from engine.core.pixels import Pixels, Raster
from engine.core.request import Request
from engine.core.workers import THREADS, Cancel
from engine.methods.separable.kernel import Buffers, filter_block, nearest_block
from engine.methods.separable.taps import Filter, Taps, nearest_samples, taps_along

_TILE_WORK = 2**21
"""Pixels read or written per tile: a millisecond or so, against tens of microseconds of Python."""
_SMALLEST_SIDE = 32


def resample(source: Pixels, x_taps: Taps, y_taps: Taps, out: Pixels) -> None:
    """Filter `source` into `out` on this thread. Both are (rows, columns, channels), one type."""
    window = source[y_taps.reach, x_taps.reach]
    buffers = Buffers.fitting(x_taps, y_taps, source.shape[2])
    filter_block(Raster.reading(window), x_taps, y_taps, buffers, Raster.of(out))


class _BandPainter:
    def __init__(self, request: Request, area: Rect) -> None:
        self._source, self._grid, self._area = request.source.pixels, request.grid, area

    def tiles(self) -> list[Rect]:
        """Wide bands, since whole rows are what memory serves fastest."""
        work_per_pixel = max(self._grid.x.pitch, 1) * max(self._grid.y.pitch, 1)
        area, pixels = self._area, int(_TILE_WORK / work_per_pixel)
        # Bands of one height, as many for each thread, so that all finish together.
        band_count = THREADS * math.ceil(area.width * area.height / (THREADS * max(pixels, 1)))
        height = max(math.ceil(area.height / band_count), _SMALLEST_SIDE)
        width = max(pixels // height, _SMALLEST_SIDE) if height == _SMALLEST_SIDE else area.width
        return [
            Rect(left, top, left + width, top + height).clipped_to(area)
            for top in range(area.top, area.bottom, height)
            for left in range(area.left, area.right, width)
        ]


class FilterPainter(_BandPainter):
    def __init__(self, enlarge: Filter, request: Request, area: Rect) -> None:
        super().__init__(request, area)
        width, height = request.source.size
        self._x_taps = taps_along(request.grid.x, width, area.left, area.right, enlarge)
        self._y_taps = taps_along(request.grid.y, height, area.top, area.bottom, enlarge)

    def paint(self, tile: Rect, out: Pixels, cancel: Cancel) -> None:
        rows, columns = tile.relative_to(self._area).slices
        resample(self._source, self._x_taps.part(columns), self._y_taps.part(rows), out)


class NearestPainter(_BandPainter):
    def paint(self, tile: Rect, out: Pixels, cancel: Cancel) -> None:
        height, width, _ = self._source.shape
        columns = nearest_samples(self._grid.x.indices(width, tile.left, tile.right))
        rows = nearest_samples(self._grid.y.indices(height, tile.top, tile.bottom))
        window = self._source[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        nearest_block(Raster.reading(window), columns, rows, Raster.of(out))
