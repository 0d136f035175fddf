"""Tell a camera raw from the ordinary TIFF that it looks like."""

from typing import BinaryIO

from PIL.ExifTags import Base
from tifffile import PHOTOMETRIC, TiffPage

from engine.core.geometry import Size
from engine.formats.shared.decoded import read_whole

_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_CAMERA_COMPRESSIONS = (32767, 32769, 32770, 32772, 34713, 65535)  # Sony, Samsung, Nikon, Pentax
_SONY_RAW_TYPE = 28672
_EDITORS_DEPTHS = (1, 2, 4, 8, 16, 32, 64)
_LARGER_THAN_A_THUMBNAIL = 1_000_000


def is_sensor_data(page: TiffPage) -> bool:
    return page.photometric in _SENSOR_DATA or page.compression in _CAMERA_COMPRESSIONS


def is_raw(file: BinaryIO, pages: list[TiffPage]) -> bool:
    """LibRaw knows the cameras whose tags do not say so.

    But it also takes any deep grey TIFF for a mosaic, and one made from a raw keeps the camera's
    name. So its word counts only if it finds something other than a page that we can read.
    """
    if any(map(is_sensor_data, pages)):
        return True
    pictures = [page for page in pages if _is_picture(page)]
    finished = (page for page in pictures if page.bitspersample in _EDITORS_DEPTHS)
    largest = max((page.imagewidth * page.imagelength for page in finished), default=0)
    if Base.Make not in pages[0].tags or largest > _LARGER_THAN_A_THUMBNAIL:
        return False
    found = _size_by_libraw(file)
    if found is None:  # Before 0.22 it does not know Sony's YCbCr, which is no TIFF either.
        return any(_SONY_RAW_TYPE in page.tags for page in pages)
    if found in [(page.imagewidth, page.imagelength) for page in pictures]:
        return False
    return found.width * found.height > 2 * largest


def _is_picture(page: TiffPage) -> bool:
    """Whether its tags make sense by TIFF's own rules."""
    if page.is_reduced or not any(page.dataoffsets):
        return False
    if page.photometric == PHOTOMETRIC.YCBCR:
        return bool(page.bitspersample == 8)
    return page.photometric != PHOTOMETRIC.RGB or page.samplesperpixel >= 3


def _size_by_libraw(file: BinaryIO) -> Size | None:
    from rawpy import LibRawError  # Most TIFF files never need it.

    from engine.formats.raw.libraw import opened

    try:
        with opened(read_whole(file)) as raw:
            return Size(raw.sizes.width, raw.sizes.height)
    except LibRawError:
        return None
