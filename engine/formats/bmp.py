"""Read BMP, with the profile and resolution in its header."""

import struct
from typing import BinaryIO, cast

import numpy as np
from PIL import Image
from PIL.BmpImagePlugin import BmpImageFile

from engine.core.pixels import bands, has_alpha
from engine.formats.shared import pillow
from engine.formats.shared.decoded import CUT_OFF, Decoded, Unreadable, check_size
from engine.formats.shared.metadata import dpi_from_dots_per_metre

_FILE_HEADER_BYTES = 14
_V3_HEADER_BYTES, _V5_HEADER_BYTES = 40, 124
_PROFILE_EMBEDDED = b"DEBM"
_MAX_PROFILE_BYTES = 1 << 26


def read(file: BinaryIO) -> Decoded:
    try:
        image = BmpImageFile(file)
    except OSError as error:
        if str(error).startswith("Unsupported"):
            raise Unreadable(str(error).replace("Unsupported", "unsupported")) from error
        raise
    decoded = _decode_true_colour(image, file) if "RGB" in image.mode else pillow.decode(image)
    if has_alpha(decoded.pixels) and not decoded.pixels[..., -1].any():
        decoded.pixels[..., -1] = 255  # Many programs declare an alpha channel and never fill it.

    file.seek(_FILE_HEADER_BYTES)
    header = file.read(_V5_HEADER_BYTES)
    header_bytes = int.from_bytes(header[:4], "little")
    if header_bytes >= _V3_HEADER_BYTES:
        decoded.dpi = dpi_from_dots_per_metre(*struct.unpack_from("<ii", header, 24))
    if header_bytes == _V5_HEADER_BYTES and header[56:60] == _PROFILE_EMBEDDED:
        offset, length = struct.unpack_from("<II", header, 112)
        file.seek(_FILE_HEADER_BYTES + offset)
        decoded.icc_profile = file.read(min(length, _MAX_PROFILE_BYTES))
    return decoded


def _decode_true_colour(image: BmpImageFile, file: BinaryIO) -> Decoded:
    """A band at a time: Pillow would hold its own, larger copy of the whole picture."""
    check_size(*image.size)
    layout, stride, direction = cast(tuple[str, int, int], image.tile[0].args)
    pixels = np.zeros((image.height, image.width, len(image.mode)), np.uint8)
    in_file_order = pixels[::direction]
    file.seek(image.tile[0].offset)
    for rows in bands(image.height, image.width):
        data = file.read((rows.stop - rows.start) * stride) + bytes(3)  # Padding may be missing.
        size = (image.width, len(data) // stride)
        band = Image.frombytes(image.mode, size, data, "raw", layout, stride)
        end = rows.start + band.height
        if end == 0:
            raise Unreadable("the BMP file is cut off before its picture begins")
        in_file_order[rows.start : end] = np.asarray(band)
        if end < rows.stop:
            return Decoded(pixels, notices=[CUT_OFF])
    return Decoded(pixels)
