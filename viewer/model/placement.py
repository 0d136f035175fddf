"""Where the photo lies on a canvas. A canvas counts in device pixels, from its top left."""

import math
from dataclasses import dataclass

from engine.core.geometry import Grid, Point, Rect, Region, Size
from engine.core.pixels import Pixels
from viewer.model.regions import fitting_scale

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

    @classmethod
    def centred(cls, grid: Grid, canvas: Size) -> "Placement":
        width, height = grid.size
        return cls(grid, (canvas.width - width) // 2, (canvas.height - height) // 2)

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

    def visible_in(self, canvas: Size) -> Grid:
        """The part of the grid that the canvas shows."""
        shown = self.device_rect.clipped_to(Rect.whole(canvas))
        first, second = Point(shown.left, shown.top), Point(shown.right, shown.bottom)
        return Grid(Region(*self.to_source(first), *self.to_source(second)), shown.size)


def grid_at(region: Region, scale: float) -> Grid:
    size = Size(max(round(region.width * scale), 1), max(round(region.height * scale), 1))
    return Grid(region, size)


@dataclass(frozen=True)
class Viewport:
    """The zoom and pan of the original photo's own view."""

    photo: Size
    canvas: Size
    chosen_scale: float | None = None
    """None to fit the photo, whatever size the canvas takes."""
    centre: Point = Point(0, 0)  # noqa: RUF009 (a tuple)

    @property
    def fitting_scale(self) -> float:
        return min(fitting_scale(Region.whole(self.photo), self.canvas), MAX_MAGNIFICATION)

    @property
    def scale(self) -> float:
        return self.chosen_scale or self.fitting_scale

    @property
    def placement(self) -> Placement:
        grid = grid_at(Region.whole(self.photo), self.scale)
        left = _offset(grid.size.width, self.canvas.width, self.centre.x / grid.x.pitch)
        top = _offset(grid.size.height, self.canvas.height, self.centre.y / grid.y.pitch)
        return Placement(grid, left, top)

    def fitted(self) -> "Viewport":
        return Viewport(self.photo, self.canvas)

    def zoomed_to(self, scale: float, device_anchor: Point) -> "Viewport":
        """At `scale`, with the same point of the photo under the anchor."""
        scale = min(max(scale, min(self.fitting_scale, 1.0)), MAX_MAGNIFICATION)
        if math.isclose(scale, self.fitting_scale) and scale != 1:
            return self.fitted()
        return self.holding(self.placement.to_source(device_anchor), device_anchor, scale)

    def holding(self, source: Point, device: Point, scale: float | None) -> "Viewport":
        """With a point of the photo at a point of the canvas, as far as the photo's edges allow."""
        if scale is None:
            return self.fitted()
        x = source.x + (self.canvas.width / 2 - device.x) / scale
        y = source.y + (self.canvas.height / 2 - device.y) / scale
        return Viewport(self.photo, self.canvas, scale, Point(x, y))


def _offset(length: int, space: int, centre: float) -> int:
    if length <= space:
        return (space - length) // 2
    return min(max(round(space / 2 - centre), space - length), 0)
