"""Stream a JPEG: it is encoded in strips, on all cores, which join at restart markers.

A decoder forgets everything at a restart marker, so the result is the very file that one call
on the whole picture would give. Pillow would hold the GIL while it encodes into memory.
"""

import math
import struct
from collections.abc import Iterator
from typing import BinaryIO

import imagecodecs
import numpy as np

from engine.core.pixels import Pixels
from engine.formats.jpeg.metadata import comment_segments, metadata_segments, profile_segments
from engine.formats.jpeg.segments import APP0, END_OF_IMAGE, SCAN, Header, segment, segments_in
from engine.formats.shared.output import OutputImage

_FULL_CHROMA_FROM_QUALITY = 90
_STRIP_ROWS = 64
"""The most for which the widest picture's restart interval fits its 16 bits."""
_BASELINE_FRAME, _FIRST_RESTART, _RESTART_INTERVAL = 0xC0, 0xD0, 0xDD


def write(image: OutputImage, file: BinaryIO) -> None:
    for index, strip in enumerate(_encoded_strips(image)):
        header = Header(strip)
        restart = bytes([0xFF, _FIRST_RESTART + (index - 1) % 8])
        file.write(restart if index else _opening(image, strip, header))
        file.write(memoryview(strip)[header.scan_offset : -len(END_OF_IMAGE)])
    file.write(END_OF_IMAGE)


def _opening(image: OutputImage, strip: bytes, header: Header) -> bytes:
    """The first strip's header, with the whole picture's height, and our metadata for its JFIF."""
    own = bytearray(strip[: header.scan_offset])
    struct.pack_into(">H", own, header.by_marker[_BASELINE_FRAME][0].start + 1, image.size.height)
    scan = next(each for each in segments_in(strip) if each.marker == SCAN)
    unit = 16 if _halves_chroma(image) else 8
    units = math.ceil(image.size.width / unit) * _STRIP_ROWS // unit
    return b"".join(
        [
            own[:2],
            *metadata_segments(image.metadata),
            *profile_segments(image.icc_profile or b""),
            *comment_segments(image.metadata),
            own[header.by_marker[APP0][0].end : scan.start - 4],
            segment(_RESTART_INTERVAL, units.to_bytes(2)),
            own[scan.start - 4 :],
        ]
    )


def _encoded_strips(image: OutputImage) -> Iterator[bytes]:
    subsampling = "420" if _halves_chroma(image) else "444"

    def encode(strip: Pixels) -> bytes:
        strip = np.ascontiguousarray(strip)
        # Every strip must have the same tables, so they are not optimised.
        coded = imagecodecs.jpeg8_encode(
            strip, image.quality, subsampling=subsampling, optimize=False
        )
        return bytes(coded)

    for band, pixels in image.bands():
        strips = [pixels[top : top + _STRIP_ROWS] for top in range(0, band.height, _STRIP_ROWS)]
        yield from image.encode_each(strips, encode)


def _halves_chroma(image: OutputImage) -> bool:
    return image.channels > 1 and image.quality < _FULL_CHROMA_FROM_QUALITY
