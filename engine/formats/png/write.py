"""Stream a PNG band by band, compressing on all cores.

Pillow writes no 16-bit colour, and libpng's bindings need the whole picture and take no metadata.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from engine.core.pixels import Pixels
from engine.formats.shared.output import OutputImage

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}
_PAETH = 4
_METRES_PER_INCH = 0.0254
_ZLIB_HEADER = b"\x78\x01"
_LAST_DEFLATE_BLOCK = b"\x03\x00"
_PIECE_BYTES = 1 << 18


def write(picture: OutputImage, file: BinaryIO) -> None:
    file.write(_SIGNATURE)
    file.writelines(_header_chunks(picture))
    file.writelines(_chunk(b"IDAT", data) for data in _zlib_stream(picture))
    file.write(_chunk(b"IEND", b""))


def _chunk(kind: bytes, data: bytes) -> bytes:
    checksum = zlib.crc32(data, zlib.crc32(kind))
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)


def _header_chunks(picture: OutputImage) -> Iterator[bytes]:
    depth, colour_type = 8 * picture.dtype.itemsize, _COLOUR_TYPES[picture.channels]
    yield _chunk(b"IHDR", struct.pack(">IIBB3x", *picture.size, depth, colour_type))
    if picture.icc_profile:
        yield _chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(picture.icc_profile))
    if dpi := picture.metadata.dpi:
        per_metre = (round(per_inch / _METRES_PER_INCH) for per_inch in dpi)
        yield _chunk(b"pHYs", struct.pack(">IIB", *per_metre, 1))
    if exif := picture.metadata.exif:
        yield _chunk(b"eXIf", exif)
    if xmp := picture.metadata.xmp:
        yield _chunk(b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0" + xmp)


def _zlib_stream(picture: OutputImage) -> Iterator[bytes]:
    """One zlib stream, joined from pieces that were deflated apart."""
    pixel_bytes = picture.channels * picture.dtype.itemsize
    row_bytes = picture.size.width * pixel_bytes
    piece_rows = max(_PIECE_BYTES // row_bytes, 1)
    above = np.zeros(row_bytes, np.uint8)
    checksum = zlib.adler32(b"")
    yield _ZLIB_HEADER
    for band, pixels in picture.bands():
        big_endian = np.ascontiguousarray(pixels, picture.dtype.newbyteorder(">"))
        rows = np.vstack([above, big_endian.reshape(band.height, -1).view(np.uint8)])
        above = rows[-1].copy()
        pieces = [rows[top : top + piece_rows + 1] for top in range(0, band.height, piece_rows)]
        filtered = picture.encode_each(pieces, lambda piece: _paeth(piece, pixel_bytes))
        for piece in filtered:
            checksum = zlib.adler32(piece, checksum)
        yield from picture.encode_each(filtered, _deflate)
    yield _LAST_DEFLATE_BLOCK + struct.pack(">I", checksum)


def _paeth(rows: Pixels, pixel_bytes: int) -> bytes:
    """Filter all the rows but the first, which is only there to predict from."""
    wide = np.pad(rows, ((0, 0), (pixel_bytes, 0))).astype(np.int16)
    left, up, corner = wide[1:, :-pixel_bytes], wide[:-1, pixel_bytes:], wide[:-1, :-pixel_bytes]
    across, down = up - corner, left - corner
    left_error, up_error, corner_error = abs(across), abs(down), abs(across + down)
    takes_left = left_error <= np.minimum(up_error, corner_error)
    takes_up = ~takes_left & (up_error <= corner_error)
    predicted = corner + down * takes_left + across * takes_up
    residual = rows[1:] - predicted.astype(np.uint8)
    return np.pad(residual, ((0, 0), (1, 0)), constant_values=_PAETH).tobytes()


def _deflate(data: bytes) -> bytes:
    # Filtered photos have runs but few repeats: searching for those is slow and gains nothing.
    deflater = zlib.compressobj(wbits=-zlib.MAX_WBITS, memLevel=9, strategy=zlib.Z_RLE)
    return deflater.compress(data) + deflater.flush(zlib.Z_SYNC_FLUSH)
