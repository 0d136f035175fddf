"""The one table of the formats that can be written, and of what each can hold."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from engine.core.photo import PhotoError
from engine.formats.avif import write as avif
from engine.formats.jpeg import write as jpeg
from engine.formats.png import write as png
from engine.formats.shared.output import OutputImage
from engine.formats.tiff import write as tiff
from engine.formats.webp import write as webp

MAX_SIDE = 200_000
MAX_PIXELS = 4_000_000_000


@dataclass(frozen=True)
class Format:
    name: str
    suffixes: tuple[str, ...]
    """In lower case, with the dot; the first is the usual one."""
    write: Callable[[OutputImage, BinaryIO], None]
    depth: int
    """The most bits that a sample can have; 32 means floating point."""
    alpha: bool = True
    grey: bool = True
    default_quality: int | None = None
    """None for a format that is always lossless."""
    max_side: int = MAX_SIDE
    max_pixels: int = MAX_PIXELS
    max_metadata_bytes: int | None = None
    """For EXIF and for XMP, each."""
    grid_above_pixels: int | None = None
    """A larger picture is stored as several, which not every reader joins."""

    @property
    def has_quality(self) -> bool:
        return self.default_quality is not None


_ROWS = (
    Format("PNG", (".png",), png.write, depth=16),
    Format("TIFF", (".tif", ".tiff"), tiff.write, depth=32),
    Format(
        "JPEG",
        (".jpg", ".jpeg", ".jpe", ".jfif"),
        jpeg.write,
        depth=8,
        alpha=False,
        default_quality=95,
        max_side=65_500,
        max_metadata_bytes=jpeg.MAX_METADATA_BYTES,
    ),
    Format(
        "WebP",
        (".webp",),
        webp.write,
        depth=8,
        grey=False,
        default_quality=90,
        max_side=webp.MAX_SIDE,
    ),
    Format(
        "AVIF",
        (".avif",),
        avif.write,
        depth=avif.DEEP_BITS,
        default_quality=85,
        # The format allows more, but libavif refuses to read it.
        max_side=32_768,
        max_pixels=16_384**2,
        grid_above_pixels=avif.MAX_SINGLE_CELL_PIXELS,
    ),
)

FORMATS = {row.name: row for row in _ROWS}


def format_of(path: Path) -> Format | None:
    """The format that the path's extension asks for, if it can be written."""
    return next((row for row in _ROWS if path.suffix.lower() in row.suffixes), None)


def format_named(extension: str) -> Format:
    """The format of an extension such as "jpg" or ".TIFF". A format's name is one of them."""
    for row in _ROWS:
        if "." + extension.lower().removeprefix(".") in row.suffixes:
            return row
    choices = ", ".join(row.suffixes[0][1:] for row in _ROWS)
    raise PhotoError(f'Cannot write the format "{extension}": choose from {choices}.')


def with_suffix(path: Path, format: Format) -> Path:
    """`path`, with the format's extension added unless it already ends in one of them."""
    if format_of(path) is format:
        return path
    return path.parent / (path.name.removesuffix(".") + format.suffixes[0])
