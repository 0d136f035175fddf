"""Decide everything about an export, and refuse a hopeless one, before anything is rendered."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from engine.colour.convert import is_srgb, to_srgb
from engine.colour.profiles import srgb_profile
from engine.core.checks import finite_number, whole_number
from engine.core.geometry import Grid, Size
from engine.core.photo import Metadata, Photo, PhotoError
from engine.core.pixels import channels_of, has_alpha, size_of
from engine.core.request import Request
from engine.files.atomic import check_destination
from engine.formats.shared.output import LOSSLESS
from engine.formats.table import WritableFormat, format_named, with_suffix
from engine.metadata.exif_rewrite import exif_for, exif_within
from engine.metadata.xmp_rewrite import xmp_for, xmp_within

MIN_DPI, MAX_DPI = 1, 65_535

_MAX_SHADOW_STEP = 8
"""In sRGB levels. The first of 255 steps is 13 in linear light, and 1 in sRGB itself."""


@dataclass(frozen=True)
class ExportOptions:
    quality: int | None = None
    """1 to 100, for the formats that have one; None for the format's default."""
    dpi: float | None = None
    """None keeps the photo's own figure, so that the print grows with the picture."""
    srgb: bool = False
    strip: bool = False
    """Leave out EXIF, XMP and the photo's DPI. The colour profile stays."""
    keep_dates: bool = False
    """Give the result its source's modification time."""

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


def check_export(photo: Photo, size: Size, format: WritableFormat) -> tuple[str, ...]:
    """Say what `format` would lose of `photo` at `size`; raise `PhotoError` past its limits."""
    width, height = size
    refusal = f"{width} x {height} pixels is too large: the limit for {format.name} is"
    if max(width, height) > format.max_side:
        raise PhotoError(f"{refusal} {format.max_side} pixels a side.")
    if width * height > format.max_pixels:
        raise PhotoError(f"{refusal} {format.max_pixels // 10**6} megapixels.")
    notices = []
    depth = 8 * photo.pixels.itemsize
    if depth > format.depth:
        held = "floating-point values" if photo.pixels.dtype.kind == "f" else f"{depth} bits"
        notices.append(
            f"{format.name} holds {format.depth} bits a channel, so the depth is reduced "
            f"from {held}. {'TIFF keeps' if depth > 16 else 'PNG and TIFF keep'} it."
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
    notices = check_export(photo, request.grid.size, format)
    check_destination(path, source=photo.path, replace=True)
    is_grey = channels_of(photo.pixels) < 3
    # A grey profile cannot describe the RGB that a format without grey will hold.
    converts = options.srgb or (is_grey and not format.grey) or _would_band(photo, format)
    icc_profile = photo.icc_profile
    if converts:
        icc_profile = None if is_grey or options.strip else srgb_profile()
    in_srgb = icc_profile is None or is_srgb(icc_profile)
    metadata, losses = _metadata(photo, request.grid, options, in_srgb=in_srgb)
    if format.max_metadata_bytes:
        fitting = _within(metadata, format.max_metadata_bytes)
        if fitting != metadata:
            losses.append(f"{format.name} has no room for the longest metadata, which is left out.")
        metadata = fitting
    quality = options.quality or format.default_quality or LOSSLESS
    return ExportPlan(
        photo,
        request,
        path,
        format,
        quality,
        converts,
        icc_profile,
        metadata,
        options.keep_dates,
        (*notices, *losses),
    )


def _would_band(photo: Photo, format: WritableFormat) -> bool:
    """Whether 8 bits would leave visible steps in the shadows, as with a linear profile."""
    if format.depth > 8 or photo.pixels.dtype == np.uint8:
        return False
    first_step = np.full((1, 1, 3 if channels_of(photo.pixels) >= 3 else 1), 1, np.uint8)
    return bool(to_srgb(first_step, photo.icc_profile).max() > _MAX_SHADOW_STEP)


def _metadata(
    photo: Photo, grid: Grid, options: ExportOptions, *, in_srgb: bool
) -> tuple[Metadata, list[str]]:
    old = Metadata() if options.strip else photo.metadata
    dpi = (options.dpi, options.dpi) if options.dpi else old.dpi
    if dpi and not all(MIN_DPI <= each <= MAX_DPI for each in dpi):
        dpi = None
    xmp, losses = None, []
    try:
        xmp = xmp_for(old.xmp, size_of(photo.pixels), grid) if old.xmp else None
    except (ValueError, RecursionError):
        losses.append("The photo's XMP metadata is damaged, and is left out.")
    return Metadata(exif_for(old.exif, grid.size, dpi, in_srgb=in_srgb), xmp, dpi), losses


def _within(metadata: Metadata, max_bytes: int) -> Metadata:
    exif, xmp = metadata.exif, metadata.xmp
    if exif and len(exif) > max_bytes:
        exif = exif_within(exif, max_bytes)
    if xmp and len(xmp) > max_bytes:
        xmp = xmp_within(xmp, max_bytes)
    return Metadata(exif, xmp, metadata.dpi)
