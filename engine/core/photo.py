"""A decoded photo, and the error for a file that cannot become one."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The command line's help needs `PhotoError`, and must not wait for numpy.
    from engine.core.pixels import Pixels


class PhotoError(Exception):
    """A photo could not be read or written. The message names the cause."""


@dataclass(frozen=True)
class Metadata:
    """What the file said about the picture, already true for the upright pixels."""

    exif: bytes | None = None
    """A TIFF structure, with no "Exif" prefix, whose orientation is 1 or absent."""
    xmp: bytes | None = None
    dpi: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Photo:
    """Upright pixels at the file's full depth, and the colour profile that they are encoded in."""

    pixels: "Pixels"
    icc_profile: bytes | None = None
    """A usable profile whose colour space matches the pixels, grey or RGB; None means sRGB."""
    path: Path | None = None
    metadata: Metadata = Metadata()
    notices: tuple[str, ...] = ()
    """Sentences for the user, such as that the file is cut off or has more frames."""
