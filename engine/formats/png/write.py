"""Stream a PNG band by band, compressing on all cores.

Pillow writes no 16-bit colour, and libpng's bindings need the whole picture and take no metadata.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from engine.core.pixels import Pixels
from engine.formats.png.chunks import SIGNATURE, chunk
from engine.formats.png.metadata import metadata_chunks
from engine.formats.shared.output import OutputImage

_COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}
_PAETH = 4
_ZLIB_HEADER = b"\x78\x01"
_LAST_DEFLATE_BLOCK = b"\x03\x00"
_PIECE_BYTES = 1 << 18


def write(image: OutputImage, file: BinaryIO) -> None:
    file.write(SIGNATURE)
    file.writelines(_header_chunks(image))
    file.writelines(chunk(b"IDAT", data) for data in _zlib_stream(image))
    file.write(chunk(b"IEND", b""))


def _header_chunks(image: OutputImage) -> Iterator[bytes]:
    depth, colour_type = 8 * image.dtype.itemsize, _COLOUR_TYPES[image.channels]
    yield chunk(b"IHDR", struct.pack(">IIBB3x", *image.size, depth, colour_type))
    if image.icc_profile:
        yield chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(image.icc_profile))
    yield from metadata_chunks(image.metadata)


def _zlib_stream(image: OutputImage) -> Iterator[bytes]:
    """One zlib stream, joined from pieces that were deflated apart."""
    pixel_bytes = image.channels * image.dtype.itemsize
    row_bytes = image.size.width * pixel_bytes
    piece_rows = max(_PIECE_BYTES // row_bytes, 1)
    above = np.zeros(row_bytes, np.uint8)
    checksum = zlib.adler32(b"")
    yield _ZLIB_HEADER
    for band, pixels in image.bands():
        big_endian = np.ascontiguousarray(pixels, image.dtype.newbyteorder(">"))
        rows = np.vstack([above, big_endian.reshape(band.height, -1).view(np.uint8)])
        above = rows[-1].copy()
        pieces = [rows[top : top + piece_rows + 1] for top in range(0, band.height, piece_rows)]
        filtered = image.encode_each(pieces, lambda piece: _paeth(piece, pixel_bytes))
        for piece in filtered:
            checksum = zlib.adler32(piece, checksum)
        yield from image.encode_each(filtered, _deflate)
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
