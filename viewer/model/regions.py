"""Making, moving and resizing the selected region, which always stays inside the photo."""

import math
from typing import NamedTuple

from engine.compare.line_profile import Line
from engine.core.geometry import Point, Region, Size

SQUARE = Point(1, 1)
"""A `pixel` is the width and height of one of the photo's at 100%. Its shorter side is 1."""

_SNAPPING_SLOPE = 0.1


class Handle(NamedTuple):
    """The edges that a handle moves: -1 for left or top, 1 for right or bottom, 0 for neither."""

    x: int
    y: int


HANDLES = tuple(Handle(x, y) for y in (-1, 0, 1) for x in (-1, 0, 1) if x or y)


def fitting_scale(region: Region, space: Size, pixel: Point = SQUARE) -> float:
    return min(space.width / pixel.x / region.width, space.height / pixel.y / region.height)


def spanning(first: Point, second: Point, photo: Size, ratio: float | None = None) -> Region:
    """The region between two corners in any order, on whole pixels and never empty.

    With a `ratio` of width to height, `first` stays a corner and one side may be fractional.
    """
    left, right = _whole_span(first.x, second.x, photo.width)
    top, bottom = _whole_span(first.y, second.y, photo.height)
    region = Region(left, top, right, bottom)
    if ratio is None:
        return region
    free_corner = Handle(1 if second.x >= first.x else -1, 1 if second.y >= first.y else -1)
    return _reshaped(region, free_corner, ratio, photo)


def largest_within(region: Region, ratio: float) -> Region:
    """Of that ratio of width to height, about the same centre, and from a whole pixel."""
    if math.isclose(region.width / region.height, ratio):
        return region
    if min(region.width, region.height) >= 2:
        region = Region(*(float(round(edge)) for edge in region))
    width = min(region.width, region.height * ratio)
    width = math.floor(width) or width
    left = region.left + (region.width - width) // 2
    top = region.top + max(region.height - width / ratio, 0) // 2
    return Region(left, top, left + width, min(top + width / ratio, region.bottom))


def rescaled(region: Region, old: Size, new: Size) -> Region:
    """The same part of the scene, in a picture of another size."""
    if old == new:
        return region
    left, right = (min(x * new.width / old.width, new.width) for x in region[0::2])
    top, bottom = (min(y * new.height / old.height, new.height) for y in region[1::2])
    return Region(left, top, right, bottom)


def turned(region: Region, photo: Size, quarter_turns: int) -> Region:
    """The same part of the scene, once the photo is turned clockwise."""
    for _ in range(quarter_turns % 4):
        left, top, right, bottom = region
        region = Region(photo.height - bottom, left, photo.height - top, right)
        photo = Size(photo.height, photo.width)
    return region


def placed(left: float, top: float, width: float, height: float, photo: Size) -> Region:
    """That region, slid into the photo, and cut down only where it is the larger."""
    width, height = min(width, photo.width), min(height, photo.height)
    left = min(max(left, 0.0), photo.width - width)
    top = min(max(top, 0.0), photo.height - height)
    return Region(left, top, min(left + width, photo.width), min(top + height, photo.height))


def centred_on(centre: Point, width: float, height: float, photo: Size) -> Region:
    return placed(centre.x - width / 2, centre.y - height / 2, width, height, photo)


def around(centre: Point, size: Size, photo: Size) -> Region:
    """A region on whole pixels."""
    left, top = round(centre.x - size.width / 2), round(centre.y - size.height / 2)
    return placed(left, top, size.width, size.height, photo)


def moved(region: Region, dx: float, dy: float, photo: Size) -> Region:
    return placed(region.left + dx, region.top + dy, region.width, region.height, photo)


def resized(
    region: Region, handle: Handle, dx: float, dy: float, photo: Size, ratio: float | None = None
) -> Region:
    """With a handle's edges moved. An edge may cross its opposite."""
    x, fixed_x = (region.left, region.right) if handle.x < 0 else (region.right, region.left)
    y, fixed_y = (region.top, region.bottom) if handle.y < 0 else (region.bottom, region.top)
    x, y = x + dx * abs(handle.x), y + dy * abs(handle.y)
    free = spanning(Point(fixed_x, fixed_y), Point(x, y), photo)
    if ratio is None:
        return free
    moving = Handle(
        abs(handle.x) * (1 if x >= fixed_x else -1), abs(handle.y) * (1 if y >= fixed_y else -1)
    )
    return _reshaped(free, moving, ratio, photo)


def nearest_inside(point: Point, region: Region) -> Point:
    x = min(max(point.x, region.left), math.nextafter(region.right, 0))
    y = min(max(point.y, region.top), math.nextafter(region.bottom, 0))
    return Point(x, y)


def pixel_centre(point: Point) -> Point:
    return Point(math.floor(point.x) + 0.5, math.floor(point.y) + 0.5)


def line_across(region: Region, through: Point | None = None, *, vertical: bool = False) -> Line:
    """The row, or the column, that holds a point or else the centre."""
    x, y = pixel_centre(through or region.centre)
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


def _reshaped(region: Region, moving: Handle, ratio: float, photo: Size) -> Region:
    """Brought to `ratio` by the handle's edges, as far as the photo's edges allow."""
    across = {-1: region.right, 0: photo.width, 1: photo.width - region.left}[moving.x]
    down = {-1: region.bottom, 0: photo.height, 1: photo.height - region.top}[moving.y]
    wanted = max(region.width * abs(moving.x), region.height * ratio * abs(moving.y))
    width = min(wanted, across, down * ratio)
    left = region.right - width if moving.x < 0 else region.left
    top = region.bottom - width / ratio if moving.y < 0 else region.top
    return placed(left, top, width, width / ratio, photo)


def _whole_span(first: float, second: float, limit: int) -> tuple[float, float]:
    low = min(max(round(min(first, second)), 0), limit - 1)
    high = min(max(round(max(first, second)), low + 1), limit)
    return float(low), float(high)
