"""The ways to say how large an export is."""

from enum import Enum

from engine.core.geometry import Region, Size
from viewer.model.placement import grid_at

PER_INCH = {"cm": 2.54, "in": 1.0}


class Sizing(Enum):
    SCREEN = "As on screen"
    SCALE = "By scale"
    PIXELS = "By pixel size"
    PRINT = "By print size"


def size_with_side(region: Region, pixels: float, *, is_width: bool) -> Size:
    """The size of the region's shape that has one side of so many pixels."""
    side = region.width if is_width else region.height
    return grid_at(region, max(round(pixels), 1) / side).size
