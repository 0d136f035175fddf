"""Write a WebP: libwebp encodes the whole picture, and the metadata is put around it.

Pillow's binding would hold two more copies of the picture.
"""

import io
import struct
from typing import BinaryIO

import numpy as np
from PIL import Image

from engine.core.pixels import Pixels
from engine.formats.shared.output import LOSSLESS, OutputImage
from engine.formats.table import WRITABLE
from engine.formats.webp.riff import chunk, chunks_in

_LOSSLESS_EFFORT = 75
_FLAGS = {b"ICCP": 0x20, b"ALPH": 0x10, b"EXIF": 0x08, b"XMP ": 0x04}
_LOSSLESS_ALPHA_BYTE, _LOSSLESS_ALPHA_BIT = 4, 0x10


def write(image: OutputImage, file: BinaryIO) -> None:
    whole = np.empty((image.size.height, image.size.width, image.channels), np.uint8)
    for band, pixels in image.bands():
        whole[band.slices] = pixels
    encoded = image.encode_cancellably(lambda: _encode(whole, image.quality))
    in_order = {
        b"ICCP": image.icc_profile,
        **{kind: bytes(data) for kind, data in chunks_in(encoded) if kind != b"VP8X"},
        b"EXIF": image.metadata.exif,
        b"XMP ": image.metadata.xmp,
    }
    chunks = {kind: data for kind, data in in_order.items() if data}
    if len(chunks) > 1:
        chunks = {b"VP8X": _extended_header(image, chunks), **chunks}
    body = b"".join(chunk(kind, data) for kind, data in chunks.items())
    file.write(chunk(b"RIFF", b"WEBP" + body))


def _encode(pixels: Pixels, quality: int) -> bytes:
    import imagecodecs

    lossless = quality == LOSSLESS
    level = _LOSSLESS_EFFORT if lossless else quality
    if max(pixels.shape) < WRITABLE["WebP"].max_side:
        return bytes(imagecodecs.webp_encode(pixels, level, lossless=lossless))
    # imagecodecs stops one pixel short of the format's limit.
    encoded = io.BytesIO()
    Image.fromarray(pixels).save(encoded, "WEBP", quality=level, lossless=lossless)
    return encoded.getvalue()


def _extended_header(image: OutputImage, chunks: dict[bytes, bytes]) -> bytes:
    flags = sum(_FLAGS.get(kind, 0) for kind in chunks)
    if b"VP8L" in chunks and chunks[b"VP8L"][_LOSSLESS_ALPHA_BYTE] & _LOSSLESS_ALPHA_BIT:
        flags |= _FLAGS[b"ALPH"]
    sides = b"".join((side - 1).to_bytes(3, "little") for side in image.size)
    return struct.pack("<I", flags) + sides
