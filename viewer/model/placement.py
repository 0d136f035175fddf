"""Where the photo lies on a canvas. A canvas counts in device pixels, from its top left."""

from dataclasses import dataclass

from engine.core.geometry import Grid, Point, Rect, Region, Size
from engine.core.pixels import Pixels
from viewer.model.regions import SQUARE

MAX_MAGNIFICATION = 256.0


@dataclass(frozen=True, eq=False)
class Layer:
    """Something to paint, and where in the photo it belongs."""

    grid: Grid
    display: Pixels
    """(rows, columns, 1, 3 or 4) uint8 in the monitor's colours, never written to again."""


@dataclass(frozen=True)
class Placement:
    """A grid's output, with its top left pixel at (`left`, `top`) of the canvas."""

    grid: Grid
    left: int
    top: int

    @property
    def device_rect(self) -> Rect:
        width, height = self.grid.size
        return Rect(self.left, self.top, self.left + width, self.top + height)

    def to_source(self, device: Point) -> Point:
        x, y = self.grid.x, self.grid.y
        return Point(
            x.start + (device.x - self.left) * x.pitch, y.start + (device.y - self.top) * y.pitch
        )

    def to_device(self, source: Point) -> Point:
        x, y = self.grid.x, self.grid.y
        return Point(
            self.left + (source.x - x.start) / x.pitch, self.top + (source.y - y.start) / y.pitch
        )

    def region_under(self, device: Rect) -> Region:
        first, last = Point(device.left, device.top), Point(device.right, device.bottom)
        return Region(*self.to_source(first), *self.to_source(last))

    def with_pixels(self, pixel: Point) -> "Placement":
        """Drawn out along one axis, so that pixels which are not square have their true shape."""
        size = grid_at(Region.whole(self.grid.size), 1, pixel).size
        return Placement(
            Grid(self.grid.region, size), int(self.left * pixel.x), int(self.top * pixel.y)
        )


def grid_at(region: Region, scale: float, pixel: Point = SQUARE) -> Grid:
    width, height = region.width * scale * pixel.x, region.height * scale * pixel.y
    return Grid(region, Size(max(round(width), 1), max(round(height), 1)))
