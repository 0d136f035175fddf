"""Write a WebP: libwebp encodes the whole picture, and the metadata is put around it.

Pillow's binding would hold two more copies of the picture.
"""

import struct
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from engine.export.picture import Picture
from engine.files.photo import PhotoError
from engine.pixels import Pixels

_RIFF_HEADER_BYTES = 12
_FLAGS = {b"ICCP": 0x20, b"ALPH": 0x10, b"EXIF": 0x08, b"XMP ": 0x04}
_LOSSLESS_ALPHA_BYTE, _LOSSLESS_ALPHA_BIT = 4, 0x10


def write(picture: Picture, file: BinaryIO) -> None:
    whole = np.empty((picture.size.height, picture.size.width, picture.channels), np.uint8)
    for band, pixels in picture.bands():
        whole[band.slices] = pixels
    encoded = picture.encode_aside(lambda: _encode(whole, picture.quality))
    in_order = {
        b"ICCP": picture.icc_profile,
        **{kind: data for kind, data in _chunks(encoded) if kind != b"VP8X"},
        b"EXIF": picture.metadata.exif,
        b"XMP ": picture.metadata.xmp,
    }
    chunks = {kind: data for kind, data in in_order.items() if data}
    if len(chunks) > 1:
        chunks = {b"VP8X": _extended_header(picture, chunks), **chunks}
    body = b"".join(_chunk(kind, data) for kind, data in chunks.items())
    file.write(_chunk(b"RIFF", b"WEBP" + body))


def _encode(pixels: Pixels, quality: int) -> bytes:
    import imagecodecs

    lossless = quality == 100
    try:
        # For lossless coding the level is the effort, and the last quarter of it buys little.
        return bytes(
            imagecodecs.webp_encode(pixels, 75 if lossless else quality, lossless=lossless)
        )
    except imagecodecs.WebpError as error:
        raise PhotoError(
            f"WebP could not hold this picture ({error}). Try a lower quality or another format."
        ) from error


def _extended_header(picture: Picture, chunks: dict[bytes, bytes]) -> bytes:
    flags = sum(_FLAGS.get(kind, 0) for kind in chunks)
    if b"VP8L" in chunks and chunks[b"VP8L"][_LOSSLESS_ALPHA_BYTE] & _LOSSLESS_ALPHA_BIT:
        flags |= _FLAGS[b"ALPH"]
    sides = b"".join((side - 1).to_bytes(3, "little") for side in picture.size)
    return struct.pack("<I", flags) + sides


def _chunk(kind: bytes, data: bytes) -> bytes:
    return kind + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)


def _chunks(webp: bytes) -> Iterator[tuple[bytes, bytes]]:
    offset = _RIFF_HEADER_BYTES
    while offset < len(webp):
        kind, length = struct.unpack_from("<4sI", webp, offset)
        yield kind, webp[offset + 8 : offset + 8 + length]
        offset += 8 + length + length % 2
