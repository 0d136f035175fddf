"""Read TIFF: find the main page and its metadata, or hand a raw file over."""

from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from tifffile import PHOTOMETRIC, TiffFile, TiffPage, TiffPages

from engine.formats.shared.decoded import Decoded, Unreadable, check_size
from engine.formats.tiff.pixels import decode_page
from engine.metadata.exif import DESCRIPTION, Exif, read_exif

_XMP, _ICC_PROFILE = 700, 34675
_SENSOR_DATA = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_CAMERA_COMPRESSIONS = (32767, 32769, 32770, 32772, 34713, 65535)  # Sony, Samsung, Nikon, Pentax
_PAGES_EXAMINED = 64
_THUMBNAIL_SIDE = 256


def read(file: BinaryIO) -> Decoded:
    # Microscopy flavours would have tifffile index every page first.
    with TiffFile(file, name="photo", is_lsm=False, is_scanimage=False) as tiff:
        pages = list(_sound_pages(tiff.pages))
        if not pages:
            raise Unreadable("the TIFF file is cut off or damaged: it has no directory of pictures")
        nested = [child for page in pages for child in _sound_pages(page.pages)]
        if any(_is_raw(page) for page in pages + nested):
            return _read_raw(file, pages + nested)
        page = _main_page(pages + nested)
        decoded = _decode(page, file)
        decoded.icc_profile = _tag_bytes(page, _ICC_PROFILE)
        decoded.xmp = _tag_bytes(page, _XMP) or _tag_bytes(pages[0], _XMP)
        decoded.exif = _exif(file, page)
        if page.is_reduced:
            decoded.notices.append("Only a reduced preview was found in the file.")
        extras = sum(_is_extra(other, page) for other in pages)
        decoded.note_frames((len(tiff.pages) - extras) * page.imagedepth, "pages")
    return decoded


def _sound_pages(chain: TiffPages | None) -> Iterator[TiffPage]:
    """A damaged page does not spoil the others, whatever tifffile raises for it."""
    for index in range(_PAGES_EXAMINED):
        with suppress(Exception):
            if chain is None or index >= len(chain):
                return
            yield chain[index].aspage()


def _is_raw(page: TiffPage) -> bool:
    """By the data and not by the camera's name, which a TIFF made from a raw file keeps."""
    return page.photometric in _SENSOR_DATA or page.compression in _CAMERA_COMPRESSIONS


def _read_raw(file: BinaryIO, pages: list[TiffPage]) -> Decoded:
    from engine.formats import raw

    sensor_pages = [page for page in pages if _is_raw(page)]
    for page in sensor_pages:
        check_size(page.imagewidth, page.imagelength)
    # LibRaw would say so on standard error. Only DNG's byte counts are bound by a standard.
    if pages[0].is_dng and any(_is_cut_off(page) for page in sensor_pages):
        return raw.read_preview(file, "the raw file is cut off")
    return raw.read(file)


def _main_page(pages: list[TiffPage]) -> TiffPage:
    first = next((page for page in pages if not (page.is_reduced or page.is_mask)), pages[0])
    return next((page for page in pages if _is_thumbnail_of(first, page)), first)


def _is_thumbnail_of(small: TiffPage, large: TiffPage) -> bool:
    """Some scanners put a thumbnail first without marking it."""
    if not 0 < max(small.imagewidth, small.imagelength) <= _THUMBNAIL_SIDE:
        return False
    scale = large.imagewidth / max(small.imagewidth, 1)
    return scale >= 4 and abs(large.imagelength / scale - small.imagelength) <= 2


def _is_extra(page: TiffPage, main: TiffPage) -> bool:
    return page is not main and (page.is_reduced or page.is_mask or _is_thumbnail_of(page, main))


def _decode(page: TiffPage, file: BinaryIO) -> Decoded:
    check_size(page.imagewidth, page.imagelength * page.imagedepth)
    try:
        return decode_page(page, file)
    except (ValueError, RuntimeError) as error:
        if _is_cut_off(page):
            raise Unreadable("the TIFF file is cut off") from error
        raise


def _is_cut_off(page: TiffPage) -> bool:
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
    return max(ends, default=0) > page.parent.filehandle.size


def _tag_bytes(page: TiffPage, code: int) -> bytes | None:
    """As stored, whatever type the writer gave the tag."""
    tag = page.tags.get(code)
    if tag is None:
        return None
    page.parent.filehandle.seek(tag.valueoffset)
    return page.parent.filehandle.read(tag.valuebytecount)


def _exif(file: BinaryIO, page: TiffPage) -> Exif:
    """The page's own tags, over those that a thumbnail in front carries for the whole file."""
    exif, own = read_exif(file), read_exif(file, page.offset)
    exif.main |= own.main
    exif.photo |= own.photo
    exif.gps |= own.gps
    exif.interop |= own.interop
    if page.is_shaped or page.is_imagej or page.is_ome:  # These describe the layout there.
        exif.main.pop(DESCRIPTION, None)
    return exif
