"""Find a picture's orientation, and make its metadata true for the upright pixels."""

import re

from engine.core.photo import Metadata
from engine.formats.shared.decoded import Decoded
from engine.formats.shared.orientation import is_quarter_turn
from engine.metadata import exif as tags
from engine.metadata.exif import Exif
from engine.metadata.ifd import number, renumber

_XMP_ORIENTATION = re.compile(rb"""(tiff:Orientation\s*(?:=\s*["']|>)\s*)([0-9])""")
_UNITS_PER_INCH: dict[float, float] = {2: 1.0, 3: 2.54}
_DPI_PER_DOT_PER_METRE = 0.0254


def orientation_of(decoded: Decoded) -> int:
    """The EXIF code, 1 to 8, of the turn that makes the pixels upright."""
    code = decoded.orientation or number(decoded.exif.main, tags.ORIENTATION)
    if code is None and (match := _XMP_ORIENTATION.search(decoded.xmp or b"")):
        code = int(match[2])
    return int(code) if code is not None and 1 <= code <= 8 else 1


def upright_metadata(decoded: Decoded, orientation: int) -> Metadata:
    """The metadata of `decoded`, whose pixels have been turned from `orientation`."""
    exif = decoded.exif
    dpi = _plausible(decoded.dpi) or _plausible(_exif_dpi(exif))
    if is_quarter_turn(orientation):
        dpi = dpi and (dpi[1], dpi[0])
        x, y = tags.X_RESOLUTION, tags.Y_RESOLUTION
        if x in exif.main and y in exif.main:
            exif.main[x], exif.main[y] = exif.main[y], exif.main[x]
    renumber(exif.main, tags.ORIENTATION, 1)
    renumber(exif.photo, tags.PIXEL_WIDTH, decoded.pixels.shape[1])
    renumber(exif.photo, tags.PIXEL_HEIGHT, decoded.pixels.shape[0])
    xmp = _XMP_ORIENTATION.sub(rb"\g<1>1", decoded.xmp or b"").rstrip(b"\0")
    return Metadata(exif.to_bytes(), xmp or None, dpi)


def dpi_from_dots_per_metre(x: int, y: int) -> tuple[float, float]:
    """Undoes the rounding that makes PNG and BMP store 300 DPI as 299.9994."""

    def dpi(dots: int) -> float:
        exact = dots * _DPI_PER_DOT_PER_METRE
        return float(round(exact)) if abs(exact - round(exact)) < _DPI_PER_DOT_PER_METRE else exact

    return dpi(x), dpi(y)


def _exif_dpi(exif: Exif) -> tuple[float, float] | None:
    scale = _UNITS_PER_INCH.get(number(exif.main, tags.RESOLUTION_UNIT) or 2)
    x = number(exif.main, tags.X_RESOLUTION)
    y = number(exif.main, tags.Y_RESOLUTION) or x
    return (x * scale, y * scale) if scale and x and y else None


def _plausible(dpi: tuple[float, float] | None) -> tuple[float, float] | None:
    """Writers that know no resolution put 0 or 1."""
    return dpi if dpi and all(1 < value < 1e7 for value in dpi) else None
