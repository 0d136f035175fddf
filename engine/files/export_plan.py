"""Decide everything about an export, and refuse a hopeless one, before anything is rendered."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from engine.colour.convert import is_srgb, shown_level
from engine.colour.profiles import srgb_profile
from engine.core.checks import finite_number, whole_number
from engine.core.geometry import Grid, Size
from engine.core.options import Wrap
from engine.core.photo import Metadata, Photo, PhotoError
from engine.core.pixels import channels_of, has_alpha, size_of
from engine.core.request import Request
from engine.files.atomic import check_destination
from engine.formats.shared.output import LOSSLESS
from engine.formats.table import WritableFormat, format_named, with_suffix
from engine.metadata.transfer import MAX_DPI, MIN_DPI, Target, metadata_for, stretched
from engine.scaling.render import skipped_work

_MAX_SHADOW_STEP = 8
"""In sRGB levels. The first of 255 steps is 13 in linear light, and 1 in sRGB itself."""


@dataclass(frozen=True)
class ExportOptions:
    quality: int | None = None
    """1 to 100, for the formats that have one; None for `default_quality`."""
    dpi: float | None = None
    """None keeps the photo's own figure, so that the print grows with the picture."""
    srgb: bool = False
    strip: bool = False
    """Leave out all metadata, and the photo's DPI and pixel shape. The colour profile stays."""
    keep_dates: bool = False
    """Give the result its source's modification time."""
    wrap: Wrap | Literal["auto"] = "auto"
    """The edges that join; "auto" for those that the photo names."""

    def __post_init__(self) -> None:
        if self.quality is not None:
            whole_number(self.quality, "quality", 1, 100)
        if self.dpi is not None and not MIN_DPI <= finite_number(self.dpi, "dpi") <= MAX_DPI:
            raise ValueError(f"dpi must be from {MIN_DPI} to {MAX_DPI}, not {self.dpi:g}")


@dataclass(frozen=True)
class ExportPlan:
    photo: Photo
    request: Request
    path: Path
    """With its extension: this is the name to ask about before replacing."""
    format: WritableFormat
    quality: int
    converts_to_srgb: bool
    icc_profile: bytes | None
    metadata: Metadata
    keep_dates: bool
    notices: tuple[str, ...]
    """Sentences for the user, about what the file will lack."""


def default_quality(photo: Photo, format: WritableFormat) -> int:
    """The format's own, except that a photo saved as lossless stays so where it can."""
    stays_lossless = photo.prefers_lossless and format.has_lossless_mode
    return LOSSLESS if stays_lossless else format.default_quality or LOSSLESS


def check_export(
    photo: Photo, size: Size, format: WritableFormat, quality: int | None = None
) -> tuple[str, ...]:
    """Say what `format` would lose of `photo` at `size`; raise `PhotoError` past its limits."""
    width, height = size
    refusal = f"{width} x {height} pixels is too large: the limit for {format.name} is"
    if max(width, height) > format.max_side:
        raise PhotoError(f"{refusal} {format.max_side} pixels a side.")
    if width * height > format.max_pixels:
        raise PhotoError(f"{refusal} {format.max_pixels // 10**6} megapixels.")
    notices = []
    depth = 8 * photo.pixels.itemsize
    kept_depth = format.depth_at(quality or default_quality(photo, format))
    if depth > kept_depth:
        held = "floating-point values" if photo.pixels.dtype.kind == "f" else f"{depth} bits"
        notices.append(
            f"{format.name} holds {kept_depth} bits a channel, so the depth is reduced "
            f"from {held}. {'TIFF keeps' if depth > 16 else 'PNG and TIFF keep'} it."
        )
    if photo.stretch:
        notices.append(
            f"The photo is dim: it reaches only {100 * photo.stretch.white:.2g}% of white. The "
            "result keeps its real samples, so other programs show it nearly black."
        )
    if _would_band(photo, format):
        notices.append("The colours are converted to sRGB, as 8 bits of linear light show bands.")
    if has_alpha(photo.pixels) and not format.alpha:
        notices.append(f"{format.name} has no transparency (alpha), so it is flattened on white.")
    if format.grid_above_pixels and width * height > format.grid_above_pixels:
        notices.append(
            f"So large a picture is stored in {format.name} as a grid, which some programs "
            "cannot open."
        )
    return tuple(notices)


def plan_export(
    photo: Photo,
    request: Request,
    path: Path,
    options: ExportOptions | None = None,
    format: WritableFormat | None = None,
) -> ExportPlan:
    """Plan to write `request`, made on `photo`, to `path`; by default in its extension's format.

    Raises `PhotoError` for an unknown format, a job past a limit, or the source as destination.
    """
    options = options or ExportOptions()
    format = format or format_named(path.suffix)
    path = with_suffix(path, format)
    quality = options.quality or default_quality(photo, format)
    notices = check_export(photo, request.grid.size, format, quality)
    check_destination(path, source=photo.path, replace=True)
    is_grey = channels_of(photo.pixels) < 3
    # A grey profile cannot describe the RGB that a format without grey will hold.
    converts = options.srgb or (is_grey and not format.grey) or _would_band(photo, format)
    icc_profile = photo.icc_profile
    if converts:
        icc_profile = None if is_grey or options.strip else srgb_profile()
    target = Target(
        container=format.metadata,
        source_size=size_of(photo.pixels),
        grid=request.grid,
        in_srgb=icc_profile is None or is_srgb(icc_profile),
        is_grey=is_grey,
        dpi=options.dpi,
    )
    metadata = metadata_for(Metadata() if options.strip else photo.metadata, target)
    notices += _shape_notices(photo, request.grid) + skipped_work(request)
    return ExportPlan(
        photo,
        replace(request, wrap=photo.wrap if options.wrap == "auto" else options.wrap),
        path,
        format,
        quality,
        converts,
        icc_profile,
        metadata,
        options.keep_dates,
        (*notices, *metadata.losses),
    )


def _shape_notices(photo: Photo, grid: Grid) -> tuple[str, ...]:
    """Most programs take every pixel for square, whatever the file says."""
    shape = stretched(photo.metadata, grid).pixel_shape
    if shape == 1:
        return ()
    width, height = grid.size
    square = f"{round(width * max(shape, 1))} x {round(height / min(shape, 1))}"
    return (f"Most programs show the result squashed. At a size of {square} none would.",)


def _would_band(photo: Photo, format: WritableFormat) -> bool:
    """Whether 8 bits would leave visible steps in the shadows, as with a linear profile."""
    if format.depth > 8 or photo.pixels.dtype == np.uint8:
        return False
    return shown_level(1 / 255, photo.icc_profile) > _MAX_SHADOW_STEP
