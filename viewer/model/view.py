"""Which part of the photo a pane or the original shows, and where in it that lies."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from engine.core.geometry import Grid, Point, Rect, Region, Size
from viewer.model import ratios, regions
from viewer.model.placement import MAX_MAGNIFICATION, Placement, grid_at


class Framing(NamedTuple):
    region: Region = Region(0, 0, 1, 1)
    """Always shown whole, unless `scale` is set."""
    fills: bool = False
    """Whether it grows to the pane's shape. Otherwise its surroundings are dimmed."""
    scale: float | None = None
    """Device pixels per source pixel, where they stay fixed as the pane's size changes."""
    selected: bool = False
    """Whether it comes from a selection that the user made. Only then does a ratio lock hold."""
    boxed: bool = False
    """Whether a band in a pane gave it, so that the next drag there zooms on."""
    crop: Region | None = None
    """The selection with a locked ratio that it looks closer at, and that Export still takes."""


@dataclass(frozen=True)
class View:
    framing: Framing
    pane: Size
    """In device pixels."""
    photo: Size
    pixel: Point = regions.SQUARE
    ratio_lock: str = ratios.FREE

    @cached_property
    def room(self) -> Size:
        """How many of the photo's pixels a pane holds at 100%."""
        return Size(*(max(int(a / b), 1) for a, b in zip(self.pane, self.pixel, strict=True)))

    @cached_property
    def placement(self) -> Placement:
        """Where `region` lies in a pane."""
        return self._placement_in_room.with_pixels(self.pixel)

    @property
    def grid(self) -> Grid:
        return self.placement.grid

    @property
    def region(self) -> Region:
        """What the methods draw, and what is exported and tested."""
        return self.grid.region

    @cached_property
    def seen(self) -> Grid:
        """All that a pane shows: `grid`, and the dimmed picture around a selection."""
        placement = self.placement
        first, last = (placement.to_device(Point(*corner)) for corner in ((0, 0), self.photo))
        reach = Rect(*(math.ceil(v - 1e-6) for v in first), *(int(v + 1e-6) for v in last))
        shown = reach.clipped_to(Rect.whole(self.pane))
        if shown == placement.device_rect:
            return placement.grid
        return Grid(regions.moved(placement.region_under(shown), 0, 0, self.photo), shown.size)

    @property
    def magnification(self) -> float:
        return self.framing.scale or self.magnification_of(self.framing.region)

    @property
    def fitted(self) -> bool:
        return self.framing == Framing(Region.whole(self.photo))

    @property
    def aspect_ratio(self) -> float | None:
        """The width over the height that the present region is held to."""
        return self.locked_ratio(self.framing.region) if self.framing.selected else None

    @property
    def crop(self) -> Region | None:
        """The selection that the user has locked to a ratio, however closely they look since."""
        if not self.aspect_ratio:
            return None
        return self.framing.crop or (None if self.framing.fills else self.region)

    def locked_ratio(self, like: Region | None) -> float | None:
        """That of a new selection, which lies or stands `like` a region."""
        return ratios.aspect_ratio(self.ratio_lock, self.pane, self.photo, self.pixel, like)

    def magnification_of(self, region: Region) -> float:
        return min(regions.fitting_scale(region, self.room), MAX_MAGNIFICATION)

    def centred_at(self, centre: Point, scale: float) -> Framing:
        """One that fills the pane."""
        region = regions.centred_on(centre, *self._sides_at(scale), self.photo)
        return Framing(region, fills=True, selected=self.framing.selected, crop=self.crop)

    def holding(self, anchor: Point, scale: float) -> Framing:
        """One that fills the pane, with `anchor` of the photo where it is now."""
        (x, y), held = Region.whole(self.room).centre, self._placement_in_room.to_device(anchor)
        centre = Point(anchor.x + (x - held.x) / scale, anchor.y + (y - held.y) / scale)
        return self.centred_at(centre, scale)

    def moved(self, start: Region, dx: float, dy: float) -> Framing:
        return self.framing._replace(region=regions.moved(start, dx, dy, self.photo), boxed=False)

    def zoomed(self, factor: float, anchor: Point) -> Framing:
        scale, whole = min(self.magnification * factor, MAX_MAGNIFICATION), Region.whole(self.photo)
        fitting = self.magnification_of(whole)
        if scale > fitting * (1 + 1e-9) or self.aspect_ratio:
            return self.holding(regions.nearest_inside(anchor, self.seen.region), scale)
        if fitting / self.magnification > 1.01:  # A small photo, on its way from 100%.
            return Framing(whole, fills=True, scale=max(scale, 1.0))
        return Framing(whole)

    @cached_property
    def _placement_in_room(self) -> Placement:
        """Central, but slid aside where that lets the photo around it fill the pane."""
        grid, room, photo = grid_at(self._shown_region(), self.magnification), self.room, self.photo
        x, y = grid.x, grid.y
        left = _offset(x.count, room.width, x.start / x.pitch, (photo.width - x.stop) / x.pitch)
        top = _offset(y.count, room.height, y.start / y.pitch, (photo.height - y.stop) / y.pitch)
        return Placement(grid, left, top)

    def _shown_region(self) -> Region:
        region, (width, height) = self.framing.region, self._sides_at(self.magnification)
        if self.framing.scale == 1:
            size = Size(max(round(width), 1), max(round(height), 1))
            return regions.around(region.centre, size, self.photo)
        fits = math.isclose(width, region.width) and math.isclose(height, region.height)
        if fits or not self.framing.fills:
            return region
        return regions.centred_on(region.centre, width, height, self.photo)

    def _sides_at(self, scale: float) -> tuple[float, float]:
        """Of as much of the photo as the pane has room for, and a locked ratio allows."""
        width, height = (min(a / scale, b) for a, b in zip(self.room, self.photo, strict=True))
        if ratio := self.aspect_ratio:
            return min(width, height * ratio), min(height, width / ratio)
        return width, height


def _offset(length: int, space: int, before: float, after: float) -> int:
    """`before` and `after` are the photo's lengths on either side, in device pixels."""
    if before + length + after <= space:
        offset = int((space - length + before - after) / 2 + 1e-6)
    else:
        offset = min(max((space - length) // 2, round(space - length - after)), round(before))
    return min(max(offset, 0), max(space - length, 0))
