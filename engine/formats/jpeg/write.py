"""Stream a JPEG: Pillow encodes it in strips, which join at restart markers.

A decoder forgets everything at a restart marker, so the result is the very file that one call
on the whole picture would give.
"""

import io
import struct
from collections.abc import Iterator
from functools import partial
from typing import Any, BinaryIO

from PIL import Image

from engine.core.pixels import Pixels
from engine.formats.shared.output import BLOCK, OutputImage

_FULL_CHROMA_FROM_QUALITY = 90
_START_OF_FRAME, _START_OF_SCAN = 0xC0, 0xDA
_END_OF_IMAGE = b"\xff\xd9"
# Markers count rows of 8 or 16 pixels modulo 8, so every strip of BLOCK rows ends on the last.
_LAST_RESTART = b"\xff\xd7"


def write(picture: OutputImage, file: BinaryIO) -> None:
    for index, strip in enumerate(_encoded_strips(picture)):
        segments = _segment_offsets(strip)
        scan = segments[_START_OF_SCAN]
        data = scan + 2 + int.from_bytes(strip[scan + 2 : scan + 4])
        if index == 0:
            header = bytearray(strip[:data])
            struct.pack_into(">H", header, segments[_START_OF_FRAME] + 5, picture.size.height)
            file.write(header)
        else:
            file.write(_LAST_RESTART)
        file.write(strip[data : -len(_END_OF_IMAGE)])
    file.write(_END_OF_IMAGE)


def _encoded_strips(picture: OutputImage) -> Iterator[bytes]:
    encode = partial(_encode, settings=_settings(picture))
    for band, pixels in picture.bands():
        strips = [pixels[top : top + BLOCK] for top in range(0, band.height, BLOCK)]
        yield from picture.encode_each(strips, encode)


def _settings(picture: OutputImage) -> dict[str, Any]:
    exif = picture.metadata.exif
    return {
        "quality": picture.quality,
        "subsampling": "4:4:4" if picture.quality >= _FULL_CHROMA_FROM_QUALITY else "4:2:0",
        "restart_marker_rows": 1,
        "icc_profile": picture.icc_profile,
        "exif": b"Exif\0\0" + exif if exif else b"",
        "xmp": picture.metadata.xmp,
        "dpi": picture.metadata.dpi or (0, 0),
    }


def _encode(strip: Pixels, settings: dict[str, Any]) -> bytes:
    # Into memory, Pillow encodes 64 kB at a time and lets other threads run in between.
    encoded = io.BytesIO()
    image = Image.fromarray(strip[:, :, 0] if strip.shape[2] == 1 else strip)
    image.save(encoded, "JPEG", **settings)
    return encoded.getvalue()


def _segment_offsets(jpeg: bytes) -> dict[int, int]:
    """Where each kind of segment starts, up to the scan's header."""
    offsets: dict[int, int] = {}
    offset = 2
    while _START_OF_SCAN not in offsets:
        offsets[jpeg[offset + 1]] = offset
        offset += 2 + int.from_bytes(jpeg[offset + 2 : offset + 4])
    return offsets
