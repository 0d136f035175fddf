"""What the export dialog asks, which the dialog for many photos asks too."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal

from engine.core.geometry import Point, Region, Size
from engine.core.options import Wrap
from engine.files.export_plan import ExportOptions
from engine.formats.table import WRITABLE, WritableFormat
from engine.metadata.transfer import MAX_DPI, MIN_DPI
from engine.methods.table import METHODS
from engine.scaling.arguments import MAX_OUTPUT_SIDE
from viewer.model.placement import MAX_MAGNIFICATION, grid_at
from viewer.model.stored import dict_of, number, one_of

SIZINGS = {
    "screen": "As on screen",
    "scale": "By scale",
    "pixels": "By pixel size",
    "print": "By print size",
}
SIDES = {"long": "Long side", "short": "Short side", "width": "Width", "height": "Height"}
WRAPS = {
    "auto": "Automatic",
    "none": "Never join",
    "x": "Left joins right",
    "both": "All four join, as in a tile",
}
PER_INCH = {"cm": 2.54, "in": 1.0}
PAPER_RANGE = (0.1, 10_000.0)
MIN_SCALE = 0.01
_QUALITIES = dict_of(lambda _format, quality: number(1, 100, whole=True)(quality))


@dataclass(frozen=True)
class ExportChoices:
    whole_photo: bool = False
    method: Annotated[str, one_of(("", *METHODS))] = ""
    """Empty to follow the marked pane."""
    sizing: Annotated[str, one_of(SIZINGS)] = "scale"
    scale: Annotated[float, number(MIN_SCALE, MAX_MAGNIFICATION)] = 4.0
    pixels: Annotated[int, number(1, MAX_OUTPUT_SIDE, whole=True)] = 2000
    paper: Annotated[float, number(*PAPER_RANGE)] = 15.0
    side: Annotated[str, one_of(SIDES)] = "long"
    """The one that `pixels` and `paper` give."""
    unit: Annotated[str, one_of(PER_INCH)] = "cm"
    dpi: Annotated[int, number(MIN_DPI, MAX_DPI, whole=True)] = 300
    format: Annotated[str, one_of(WRITABLE)] = "PNG"
    keep_formats: bool = True
    """Whether each of many photos keeps its own format instead."""
    qualities: Annotated[Mapping[str, int], _QUALITIES] = field(default_factory=dict)
    """By the format's name, where one has been chosen."""
    srgb: bool = False
    strip: bool = False
    keep_dates: bool = False

    @property
    def length(self) -> float:
        """Of `side` in pixels, when the result is sized by pixels or by print."""
        return (
            self.pixels if self.sizing == "pixels" else self.paper / PER_INCH[self.unit] * self.dpi
        )

    def size_for(self, shape: Point, screen_scale: float) -> Size:
        """Of a region whose width and height are `shape`, in square pixels."""
        by_side = self.length / shape[axis_of(self.side, shape)]
        scale = {"screen": screen_scale, "scale": self.scale}.get(self.sizing, by_side)
        return grid_at(Region(0, 0, *shape), scale).size

    def quality_for(self, format: WritableFormat | None) -> int | None:
        if format is None or not format.has_quality:
            return None
        return self.qualities.get(format.name, format.default_quality)

    def options_for(
        self, format: WritableFormat | None, wrap: Wrap | Literal["auto"]
    ) -> ExportOptions:
        return ExportOptions(
            quality=self.quality_for(format),
            dpi=self.dpi if self.sizing == "print" else None,
            srgb=self.srgb,
            strip=self.strip,
            keep_dates=self.keep_dates,
            wrap=wrap,
        )


def axis_of(side: str, shape: Point) -> int:
    """0 where that one of `SIDES` is the width, and 1 where it is the height."""
    stands = int(shape.y > shape.x)
    return {"long": stands, "short": 1 - stands, "width": 0, "height": 1}[side]
