"""Where each output pixel lies in the source: the geometry that every method shares.

Pixel i has its centre at i + 0.5. An *index* is a position counted in pixel centres, so
index 0 is the centre of the first pixel.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_ROUNDING = 1e-9  # A 1:1 view with rounding error in its edges is still 1:1.


class Point(NamedTuple):
    x: float
    y: float


class Size(NamedTuple):
    width: int
    height: int


class Region(NamedTuple):
    """A part of the source, in fractional coordinates on pixel edges."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def whole(cls, size: Size) -> "Region":
        return cls(0.0, 0.0, float(size.width), float(size.height))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return Point((self.left + self.right) / 2, (self.top + self.bottom) / 2)

    def contains(self, point: Point) -> bool:
        return self.left <= point.x < self.right and self.top <= point.y < self.bottom

    def enclosing(self) -> "Rect":
        """The whole pixels that this region touches."""
        left, top, right, bottom = self
        return Rect(math.floor(left), math.floor(top), math.ceil(right), math.ceil(bottom))


class Rect(NamedTuple):
    """A block of whole pixels; right and bottom are exclusive."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def whole(cls, size: Size) -> "Rect":
        return cls(0, 0, size.width, size.height)

    @property
    def width(self) -> int:
        return self.right - self.left

    @property
    def height(self) -> int:
        return self.bottom - self.top

    @property
    def size(self) -> Size:
        return Size(self.width, self.height)

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def relative_to(self, outer: "Rect") -> "Rect":
        x, y = outer.left, outer.top
        return Rect(self.left - x, self.top - y, self.right - x, self.bottom - y)

    def clipped_to(self, bounds: "Rect") -> "Rect":
        return Rect(
            max(self.left, bounds.left),
            max(self.top, bounds.top),
            min(self.right, bounds.right),
            min(self.bottom, bounds.bottom),
        )

    def grown(self, margin: int) -> "Rect":
        return Rect(
            self.left - margin, self.top - margin, self.right + margin, self.bottom + margin
        )

    def distance_to(self, other: "Rect") -> float:
        """Between their centres."""
        x = other.left + other.right - self.left - self.right
        y = other.top + other.bottom - self.top - self.bottom
        return math.hypot(x, y) / 2

    def tiles(self, width: int, height: int) -> list["Rect"]:
        """Cut along a grid anchored at (0, 0), row by row."""
        return [
            Rect(left, top, left + width, top + height).clipped_to(self)
            for top in range(self.top - self.top % height, self.bottom, height)
            for left in range(self.left - self.left % width, self.right, width)
        ]


@dataclass(frozen=True)
class Axis:
    """`count` output pixels spread evenly over the source from edge `start` to edge `stop`."""

    start: float
    stop: float
    count: int

    @property
    def pitch(self) -> float:
        """Source pixels per output pixel."""
        return (self.stop - self.start) / self.count

    @property
    def shrinks(self) -> bool:
        return self.pitch > 1 + _ROUNDING

    @property
    def enlarges(self) -> bool:
        return self.pitch < 1 - _ROUNDING

    def indices(self, source_count: int, first: int, end: int) -> NDArray[np.float64]:
        """The source index that each output pixel in [first, end) samples, clamped."""
        centres = self.start + (np.arange(first, end) + 0.5) * self.pitch
        return np.clip(centres - 0.5, 0, source_count - 1)


@dataclass(frozen=True)
class Grid:
    """An output of `size` pixels laid over `region` of the source."""

    region: Region
    size: Size

    @cached_property
    def x(self) -> Axis:
        return Axis(self.region.left, self.region.right, self.size.width)

    @cached_property
    def y(self) -> Axis:
        return Axis(self.region.top, self.region.bottom, self.size.height)

    @property
    def shrinks(self) -> bool:
        """Whether both axes shrink, which leaves no method anything to interpolate."""
        return self.x.shrinks and self.y.shrinks

    @property
    def enlarges(self) -> bool:
        return self.x.enlarges or self.y.enlarges
