"""Read BMP, with the profile and resolution in its header."""

import io
import struct
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from PIL.BmpImagePlugin import BmpImageFile, DibImageFile

from engine.colour.curves import light_to_srgb
from engine.core.geometry import Size
from engine.core.pixels import Pixels, converted
from engine.formats.shared import pillow
from engine.formats.shared.decoded import Decoded, Unreadable
from engine.formats.shared.metadata import dpi_from_dots_per_metre
from engine.formats.shared.raster import (
    Unpack,
    bit_fields_in,
    fill_unused_alpha,
    indices_in,
    read_rows,
    through_palette,
)
from engine.formats.table import WRITABLE

BGRA_MASKS = (0xFF0000, 0xFF00, 0xFF, 0xFF000000)

_FILE_HEADER_BYTES = 14
_CORE_HEADER_BYTES, _V3_HEADER_BYTES, _OS2_HEADER_BYTES, _V5_HEADER_BYTES = 12, 40, 64, 124
_PLAIN, _RUN_LENGTH = 0, (1, 2)
_MASK_COUNTS = {3: 3, 6: 4}  # The methods that are called bit fields, without and with alpha.
_EMBEDDED = {4: "JPEG", 5: "PNG"}
_DEFAULT_MASKS = {16: (0x7C00, 0x3E0, 0x1F), 24: BGRA_MASKS[:3], 32: BGRA_MASKS[:3]}
_FIXED_POINT_ONE = 1 << 13
_PROFILE_EMBEDDED = b"DEBM"
_MAX_PROFILE_BYTES = 1 << 26


@dataclass(frozen=True)
class Bitmap:
    """What a device-independent bitmap's header says. Icons hold these too."""

    header: bytes
    """Filled out with zeros to the longest version."""
    size: Size
    bottom_up: bool
    bits: int
    compression: int
    masks: tuple[int, ...]
    palette: Pixels

    def read_pixels(self, file: BinaryIO) -> Decoded:
        if self.compression not in (_PLAIN, *_MASK_COUNTS):
            raise Unreadable(f"BMP compression {self.compression} is not supported")
        row_bytes = (self.size.width * self.bits + 31) // 32 * 4
        padding = row_bytes - (self.size.width * self.bits + 7) // 8
        return read_rows(
            file, self.size, row_bytes, self._unpack(), padding=padding, bottom_up=self.bottom_up
        )

    def _unpack(self) -> Unpack:
        if self.bits in (1, 2, 4, 8):
            return lambda rows: through_palette(indices_in(rows, self.bits), self.palette)
        if self.bits in _DEFAULT_MASKS:
            return lambda rows: bit_fields_in(rows, self.bits // 8, self.masks)
        if self.bits == 64:
            return _from_fixed_point_light
        raise Unreadable(f"BMP with {self.bits} bits a pixel is not supported")


def read(file: BinaryIO) -> Decoded:
    signature, pixels_start = struct.unpack("<2s8xI", file.read(_FILE_HEADER_BYTES))
    is_bare = signature != b"BM"  # A DIB, as on Windows' clipboard.
    header_start = file.seek(0) if is_bare else file.tell()
    bitmap = read_bitmap_header(file, 0 if is_bare else pixels_start)
    if not is_bare:
        file.seek(max(pixels_start, file.tell()))
    if bitmap.compression in _RUN_LENGTH:
        file.seek(0)
        decoded = pillow.decode((DibImageFile if is_bare else BmpImageFile)(file))
    elif bitmap.compression in _EMBEDDED:
        decoded = WRITABLE[_EMBEDDED[bitmap.compression]].read(io.BytesIO(file.read()))
    else:
        decoded = bitmap.read_pixels(file)
        fill_unused_alpha(decoded.pixels)
    decoded.dpi = dpi_from_dots_per_metre(*struct.unpack_from("<ii", bitmap.header, 24))
    if bitmap.header[56:60] == _PROFILE_EMBEDDED:
        offset, length = struct.unpack_from("<II", bitmap.header, 112)
        file.seek(header_start + offset)
        decoded.icc_profile = file.read(min(length, _MAX_PROFILE_BYTES))
    return decoded


def read_bitmap_header(file: BinaryIO, pixels_start: int = 0) -> Bitmap:
    """Read from where `file` stands to the palette's end, which is no later than the pixels."""
    length = int.from_bytes(file.read(4), "little")
    if not _CORE_HEADER_BYTES <= length <= _V5_HEADER_BYTES:
        raise ValueError("no bitmap header has this length")
    header = (bytes(4) + file.read(length - 4)).ljust(_V5_HEADER_BYTES, b"\0")
    is_core = length == _CORE_HEADER_BYTES
    width, height, bits = struct.unpack_from("<4xHH2xH" if is_core else "<4xii2xH", header)
    compression, used_colours = struct.unpack_from("<I12xI", header, 16)
    if length == _OS2_HEADER_BYTES and compression > max(_RUN_LENGTH):
        raise Unreadable("OS/2's Huffman and 24-bit run-length bitmaps are not supported")

    masks: tuple[int, ...] = ()
    if count := _MASK_COUNTS.get(compression):
        fields = file.read(4 * count) if length == _V3_HEADER_BYTES else header[40:56]
        *colours, alpha = struct.unpack("<4I", fields.ljust(16, b"\0"))
        masks = (*colours, alpha) if alpha else tuple(colours)
    if not any(masks[:3]):
        masks = _DEFAULT_MASKS.get(bits, ())

    entry_bytes = 3 if is_core else 4
    entries = min(used_colours or 256, 2**bits) if 0 < bits <= 8 else 0
    if pixels_start > file.tell():
        entries = min(entries, (pixels_start - file.tell()) // entry_bytes)
    palette = np.frombuffer(file.read(entries * entry_bytes), np.uint8).reshape(-1, entry_bytes)
    size = Size(width, abs(height))
    return Bitmap(header, size, height > 0, bits, compression, masks, palette[:, 2::-1])


def _from_fixed_point_light(rows: Pixels) -> Pixels:
    """Windows' 64-bit pixels: blue, green, red and alpha, in linear light."""
    stored = rows.view("<i2").reshape(len(rows), -1, 4)[..., [2, 1, 0, 3]]
    values = stored / np.float32(_FIXED_POINT_ONE)
    values[..., :3] = light_to_srgb(values[..., :3])
    return converted(values, np.uint16)
