"""Read TIFF: find the main page and its metadata, or hand a raw file over."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import BinaryIO

from PIL.ExifTags import Base
from tifffile import PHOTOMETRIC, TiffFile, TiffPage, TiffPages

from engine.formats.raw.recognition import is_raw
from engine.formats.shared.decoded import Decoded, Unreadable, check_size
from engine.formats.shared.metadata import exif_dpi, take_resources
from engine.formats.tiff.pixels import decode_page
from engine.metadata.exif import Exif, read_exif
from engine.metadata.exif_rewrite import LAYOUT_DESCRIPTION_LOST
from engine.metadata.ifd import DirectoryReader
from engine.metadata.photoshop import resources_in

_BARE_SHAPE = re.compile(rb'{"shape": [^:]*}|shape=')
# tifffile skips a tag that it cannot read, and would take a default that garbles the picture.
_SAMPLE_LAYOUT = (Base.BitsPerSample, Base.Compression, Base.SamplesPerPixel, Base.SampleFormat)
_PAGES_EXAMINED = 64
_THUMBNAIL_SIDE = 256


def read(file: BinaryIO) -> Decoded:
    # Microscopy flavours would have tifffile index every page first.
    with TiffFile(file, name="photo", is_lsm=False, is_scanimage=False) as tiff:
        pages = list(_sound_pages(tiff.pages))
        if not pages:
            raise Unreadable("the TIFF file is cut off or damaged: it has no directory of pictures")
        nested = [child for page in pages for child in _sound_pages(page.pages)]
        if is_raw(file, pages + nested):
            from engine.formats.raw import read as raw

            return raw.read(file, pages + nested)
        page = _main_page(pages + nested)
        describe = partial(_read_metadata, file, page, pages[0])
        height = page.imagelength * page.imagedepth
        check_size(page.imagewidth, height, _pixel_bytes(page), read_metadata=describe)
        decoded = _decode(page, file)
        decoded.icc_profile = _tag_bytes(page, Base.InterColorProfile)
        describe(decoded)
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
            page = chain[index].aspage()
            if all(isinstance(side, int) for side in page.shaped):
                yield page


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


def _pixel_bytes(page: TiffPage) -> int:
    channels = 3 if page.photometric == PHOTOMETRIC.PALETTE else page.samplesperpixel
    return channels * (page.dtype.itemsize if page.dtype else 1)


def _decode(page: TiffPage, file: BinaryIO) -> Decoded:
    listed = DirectoryReader(file).tags_at(page.offset)
    if any(tag in listed and tag not in page.tags for tag in _SAMPLE_LAYOUT):
        raise Unreadable("the TIFF file is cut off or damaged: the layout of its samples is lost")
    return decode_page(page, file)


def _tag_bytes(page: TiffPage, code: int) -> bytes | None:
    """As stored, whatever type the writer gave the tag."""
    tag = page.tags.get(code)
    if tag is None:
        return None
    page.parent.filehandle.seek(tag.valueoffset)
    return page.parent.filehandle.read(tag.valuebytecount)


def _read_metadata(file: BinaryIO, page: TiffPage, first: TiffPage, decoded: Decoded) -> None:
    def block(tag: int) -> bytes | None:
        return _tag_bytes(page, tag) or _tag_bytes(first, tag)

    decoded.exif = _exif(file, page)
    decoded.dpi = exif_dpi(decoded.exif)
    decoded.xmp, decoded.iptc = block(Base.XMLPacket), block(Base.IPTCNAA)
    take_resources(resources_in(block(Base.ImageResources) or b""), decoded)


def _exif(file: BinaryIO, page: TiffPage) -> Exif:
    """The page's own tags, over those that a thumbnail in front carries for the whole file."""
    exif, own = read_exif(file), read_exif(file, page.offset)
    exif.main |= own.main
    exif.photo |= own.photo
    exif.gps |= own.gps
    exif.interop |= own.interop
    exif.losses += own.losses
    if page.is_shaped or page.is_imagej or page.is_ome:  # These describe the layout there.
        description = exif.main.pop(Base.ImageDescription, None)
        if description and not _BARE_SHAPE.match(description.data):
            exif.losses.append(LAYOUT_DESCRIPTION_LOST)
    return exif
