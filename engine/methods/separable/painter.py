"""Painters for the methods that are a fixed filter: the plain ones and the exact attractors."""

from engine.core.geometry import Rect
from engine.core.pixels import FULL_SCALE, Pixels, flat_rows
from engine.core.request import Request
from engine.core.workers import THREADS, Cancel
from engine.methods.separable.kernel import filter_block, pick_block
from engine.methods.separable.taps import Filter, Taps, nearest_samples, taps_along

_TILE_WORK = 2**20
"""Pixels read or written per tile: a millisecond or so, against tens of microseconds of Python."""


def resample(source: Pixels, x_taps: Taps, y_taps: Taps, out: Pixels) -> None:
    """Filter `source` into `out` on this thread. Both are (rows, columns, channels), one type."""
    window = source[y_taps.reach, x_taps.reach]
    window.flags.writeable = False  # One compiled version, whatever the caller holds.
    channels, opaque = source.shape[2], FULL_SCALE[source.dtype]
    filter_block(*flat_rows(window), channels, opaque, *x_taps, *y_taps, *flat_rows(out))


class _BandPainter:
    def __init__(self, request: Request, area: Rect) -> None:
        self._source, self._grid, self._area = request.source.pixels, request.grid, area

    def tiles(self) -> list[Rect]:
        """Wide bands, since whole rows are what memory serves fastest."""
        work_per_pixel = max(self._grid.x.pitch, 1) * max(self._grid.y.pitch, 1)
        pixels = int(_TILE_WORK / work_per_pixel)
        share = -(-self._area.height // THREADS)
        height = max(min(pixels // self._area.width, share), 32)
        return self._area.tiles(max(pixels // height, 32), height)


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
        height, width, channels = self._source.shape
        columns = nearest_samples(self._grid.x.indices(width, tile.left, tile.right))
        rows = nearest_samples(self._grid.y.indices(height, tile.top, tile.bottom))
        window = self._source[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        pick_block(*flat_rows(window), channels, columns, rows, *flat_rows(out))
