"""The settings of the tools that are laid over the panes."""

from dataclasses import dataclass, replace
from typing import Self

from engine.compare.line_profile import Line
from engine.core.geometry import Point, Region
from viewer.model.regions import line_across, nearest_inside, pixel_centre

GAINS = tuple(2**doublings for doublings in range(9))
_DIVIDER_STEP = 0.02


@dataclass(frozen=True)
class Tools:
    flipped: bool = False
    swapped: bool = False
    """Whether each of the compared two is shown in the other's place."""
    divider: float = 0.5
    gain: int = 16
    inspecting: bool = False
    crosshair: Point = Point(-1, -1)  # noqa: RUF009 (a tuple)
    pixel_grid: bool = False
    line: Line | None = None
    """That of the line profile; None when the plot is closed."""
    channel: str = "Luma"
    replay: float | None = None
    """The iterations per pixel that a replay has reached, while one runs."""
    mark_unhit: bool = False
    fills_gaps: bool = False
    """Whether a pixel with no hit shows its nearest source pixel, or stays dark."""

    def inspected(self, region: Region) -> Point:
        """The crosshair, or the region's centre once the crosshair is left behind."""
        return self.crosshair if region.contains(self.crosshair) else region.centre

    def stepped(self, dx: int, dy: int, region: Region) -> Self:
        """By a step of the crosshair, or else of the profile's line, or else of the divider."""

        def beside(point: Point) -> Point:
            return nearest_inside(pixel_centre(Point(point.x + dx, point.y + dy)), region)

        if self.inspecting:
            return replace(self, crosshair=beside(self.inspected(region)))
        if self.line:
            # Up and down step through the rows, left and right through the columns.
            through = beside(Region(*self.line.start, *self.line.end).centre)
            return replace(self, line=line_across(region, through, vertical=bool(dx)))
        return replace(self, divider=min(max(self.divider + dx * _DIVIDER_STEP, 0.0), 1.0))
