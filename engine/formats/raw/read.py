"""Develop a camera raw file to 16-bit sRGB, or if that goes wrong read its embedded preview."""

import io
from contextlib import suppress
from typing import BinaryIO

import rawpy
from tifffile import COMPRESSION, TiffPage

from engine.core.geometry import Rect, Size
from engine.core.pixels import size_of
from engine.formats.raw import agreement, libraw
from engine.formats.raw.dng import Dng
from engine.formats.raw.exposure import exposed
from engine.formats.raw.metadata import read_metadata
from engine.formats.raw.opcodes import apply_opcodes
from engine.formats.raw.preview import preview
from engine.formats.shared.colours import declare_srgb
from engine.formats.shared.decoded import Decoded, Unreadable, check_size, read_whole
from engine.formats.tiff.segments import is_cut_off
from engine.formats.unsupported import GOPRO_RAW, not_supported

_PIXEL_BYTES = 6
_GOPRO_COMPRESSION = 9  # VC-5, in a file that is otherwise a DNG.
_PANASONIC = b"IIU\0"
_CUT_OFF = "the raw file is cut off"


class _Undevelopable(Exception):
    """Why the sensor's data cannot be shown."""


def read(file: BinaryIO, pages: list[TiffPage] | None = None) -> Decoded:
    """`pages` are those of a file that is built like a TIFF."""
    if any(page.compression == _GOPRO_COMPRESSION for page in pages or ()):
        raise Unreadable(not_supported(GOPRO_RAW))
    data = read_whole(file)
    try:
        decoded = _develop(data, pages or [])
    except rawpy.LibRawUnsufficientMemoryError as error:
        raise MemoryError from error
    except rawpy.LibRawError:
        decoded = _preview(data, "the raw data is damaged or of a kind that is not supported")
    except _Undevelopable as cause:
        decoded = _preview(data, str(cause))
    read_metadata(io.BytesIO(data), decoded)
    if decoded.is_developed:
        declare_srgb(decoded.exif)
    return decoded


def _preview(data: bytes, cause: str) -> Decoded:
    decoded = preview(data)
    if decoded is None:
        raise Unreadable(cause)
    decoded.notices.append(f"The camera's preview is shown, because {cause}.")
    return decoded


def _develop(data: bytes, pages: list[TiffPage]) -> Decoded:
    dng = Dng.of(pages)
    decoded = _linear(data, dng, may_be_cut_off=any(map(is_cut_off, pages)))
    small = preview(data, agreement.SAMPLES_A_SIDE)
    stops: float | None = dng.baseline_exposure if dng else 0
    if small and not agreement.is_blank(small.pixels):
        stops = agreement.agreeing_exposure(decoded.pixels, small.pixels)
    if stops is None:
        raise _Undevelopable("the raw data develops to a picture that is plainly unlike it")
    decoded.pixels = exposed(decoded.pixels, stops)
    return decoded


def _linear(data: bytes, dng: Dng | None, *, may_be_cut_off: bool) -> Decoded:
    """Only DNG's lengths are bound by a standard, and Panasonic states none."""
    if dng and is_cut_off(dng.sensor):  # LibRaw would say so on standard error.
        raise _Undevelopable(_CUT_OFF)
    if dng and dng.sensor.compression == COMPRESSION.JPEGXL_DNG:
        check_size(dng.sensor.imagewidth, dng.sensor.imagelength, _PIXEL_BYTES)
        with suppress(ValueError, RuntimeError):
            data = dng.uncompressed(data)
    with libraw.opened(data) as raw:
        sizes, orientation = raw.sizes, libraw.orientation_of(raw)
        whole = Rect.whole(Size(sizes.width, sizes.height))
        crop = (dng.default_crop(sizes) if dng else libraw.makers_crop(sizes)).clipped_to(whole)
        crop = crop if min(crop.size) > 0 else whole
        check_size(*crop.size, _PIXEL_BYTES, orientation=orientation)
        check_size(*whole.size)
        is_doubtful = (may_be_cut_off and not dng) or data.startswith(_PANASONIC)
        if is_doubtful and libraw.has_read_past_the_end(raw, data):
            raise _Undevelopable(_CUT_OFF)
        notices = [*apply_opcodes(raw, dng.sensor), *dng.notices] if dng else []
        light = raw.postprocess(
            use_camera_wb=True,
            no_auto_bright=True,
            # LibRaw would take a nearly white sample for white, but a DNG's white level is true.
            adjust_maximum_thr=0 if dng else 0.75,
            gamma=(1, 1),
            output_bps=16,
            user_flip=0,
        )
    if size_of(light) == whole.size:  # Not if LibRaw has squared its pixels.
        light = light[crop.slices]
    return Decoded(light, orientation=orientation, notices=notices, is_developed=True)
