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
from engine.formats.jpeg.metadata import comment_segments, metadata_segments
from engine.formats.jpeg.segments import APP0, APP2, END_OF_IMAGE, Header
from engine.formats.shared.output import BLOCK, OutputImage

_FULL_CHROMA_FROM_QUALITY = 90
_BASELINE_FRAME = 0xC0
# Markers count rows of 8 or 16 pixels modulo 8, so every strip of BLOCK rows ends on the last.
_LAST_RESTART = b"\xff\xd7"


def write(image: OutputImage, file: BinaryIO) -> None:
    for index, strip in enumerate(_encoded_strips(image)):
        header = Header(strip)
        file.write(_LAST_RESTART if index else _opening(image, strip, header))
        file.write(strip[header.scan_offset : -len(END_OF_IMAGE)])
    file.write(END_OF_IMAGE)


def _opening(image: OutputImage, strip: bytes, header: Header) -> bytes:
    """The first strip's header, with the whole picture's height, and our metadata for its JFIF."""
    own = bytearray(strip[: header.scan_offset])
    struct.pack_into(">H", own, header.by_marker[_BASELINE_FRAME][0].start + 1, image.size.height)
    jfif = header.by_marker[APP0][0]
    last_application = header.by_marker[APP2][-1] if image.icc_profile else jfif
    return b"".join(
        [
            own[:2],
            *metadata_segments(image.metadata),
            own[jfif.end : last_application.end],
            *comment_segments(image.metadata),
            own[last_application.end :],
        ]
    )


def _encoded_strips(image: OutputImage) -> Iterator[bytes]:
    encode = partial(_encode, settings=_settings(image))
    for band, pixels in image.bands():
        strips = [pixels[top : top + BLOCK] for top in range(0, band.height, BLOCK)]
        yield from image.encode_each(strips, encode)


def _settings(image: OutputImage) -> dict[str, Any]:
    return {
        "quality": image.quality,
        "subsampling": "4:4:4" if image.quality >= _FULL_CHROMA_FROM_QUALITY else "4:2:0",
        "restart_marker_rows": 1,
        "icc_profile": image.icc_profile,
    }


def _encode(strip: Pixels, settings: dict[str, Any]) -> bytes:
    # Into memory, Pillow encodes 64 kB at a time and lets other threads run in between.
    encoded = io.BytesIO()
    Image.fromarray(strip[:, :, 0] if strip.shape[2] == 1 else strip).save(
        encoded, "JPEG", **settings
    )
    return encoded.getvalue()
