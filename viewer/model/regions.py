"""Making, moving and zooming the selected region, which always stays inside the photo."""

import math
from typing import NamedTuple

from engine.compare.line_profile import Line
from engine.core.geometry import Point, Region, Size

_SNAPPING_SLOPE = 0.1


class Handle(NamedTuple):
    """The edges that a handle moves: -1 for left or top, 1 for right or bottom, 0 for neither."""

    x: int
    y: int


HANDLES = tuple(Handle(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1) if x or y)


def fitting_scale(region: Region, space: Size) -> float:
    return min(space.width / region.width, space.height / region.height)


def spanning(first: Point, second: Point, photo: Size) -> Region:
    """The region between two corners in any order, on whole pixels and never empty."""
    left, right = _whole_span(first.x, second.x, photo.width)
    top, bottom = _whole_span(first.y, second.y, photo.height)
    return Region(left, top, right, bottom)


def placed(left: float, top: float, width: float, height: float, photo: Size) -> Region:
    """That region, slid into the photo, and cut down only where it is the larger."""
    width, height = min(width, photo.width), min(height, photo.height)
    left = min(max(left, 0.0), photo.width - width)
    top = min(max(top, 0.0), photo.height - height)
    return Region(left, top, min(left + width, photo.width), min(top + height, photo.height))


def around(centre: Point, size: Size, photo: Size) -> Region:
    """A region on whole pixels."""
    left, top = round(centre.x - size.width / 2), round(centre.y - size.height / 2)
    return placed(left, top, size.width, size.height, photo)


def moved(region: Region, dx: float, dy: float, photo: Size) -> Region:
    return placed(region.left + dx, region.top + dy, region.width, region.height, photo)


def resized(region: Region, handle: Handle, dx: float, dy: float, photo: Size) -> Region:
    """With a handle's edges moved. An edge may cross its opposite."""
    first = Point(region.left + dx * (handle.x < 0), region.top + dy * (handle.y < 0))
    second = Point(region.right + dx * (handle.x > 0), region.bottom + dy * (handle.y > 0))
    return spanning(first, second, photo)


def zoomed(region: Region, factor: float, anchor: Point, photo: Size) -> Region:
    """Made `factor` times smaller, with `anchor` at the same place in it."""
    left = anchor.x - (anchor.x - region.left) / factor
    top = anchor.y - (anchor.y - region.top) / factor
    return placed(left, top, region.width / factor, region.height / factor, photo)


def nearest_inside(point: Point, region: Region) -> Point:
    x = min(max(point.x, region.left), math.nextafter(region.right, 0))
    y = min(max(point.y, region.top), math.nextafter(region.bottom, 0))
    return Point(x, y)


def pixel_centre(point: Point) -> Point:
    return Point(math.floor(point.x) + 0.5, math.floor(point.y) + 0.5)


def line_across(region: Region, through: Point, *, vertical: bool = False) -> Line:
    """The row, or the column, that holds a point."""
    x, y = pixel_centre(through)
    if vertical:
        return Line(Point(x, region.top), Point(x, region.bottom))
    return Line(Point(region.left, y), Point(region.right, y))


def snapped_line(start: Point, end: Point) -> Line:
    """The line, moved onto the centres of a row or column if it nearly follows one."""
    dx, dy, centre = abs(end.x - start.x), abs(end.y - start.y), pixel_centre(start)
    if dy <= _SNAPPING_SLOPE * dx:
        return Line(Point(start.x, centre.y), Point(end.x, centre.y))
    if dx <= _SNAPPING_SLOPE * dy:
        return Line(Point(centre.x, start.y), Point(centre.x, end.y))
    return Line(start, end)


def _whole_span(first: float, second: float, limit: int) -> tuple[float, float]:
    low = min(max(round(min(first, second)), 0), limit - 1)
    high = min(max(round(max(first, second)), low + 1), limit)
    return float(low), float(high)
