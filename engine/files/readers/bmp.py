"""Read BMP, with the profile and resolution in its header."""

import struct
from typing import BinaryIO

from PIL.BmpImagePlugin import BmpImageFile

from engine.files.readers import pillow
from engine.files.readers.decoded import Decoded
from engine.files.readers.metadata import dpi_from_dots_per_metre
from engine.pixels import has_alpha

_FILE_HEADER_BYTES = 14
_V3_HEADER_BYTES, _V5_HEADER_BYTES = 40, 124
_PROFILE_EMBEDDED = b"DEBM"
_MAX_PROFILE_BYTES = 1 << 26


def read(file: BinaryIO) -> Decoded:
    decoded = pillow.decode(BmpImageFile(file))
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
