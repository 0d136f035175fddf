"""Decode a JPEG at a fraction of its size, which takes a fraction of the time and memory."""

import io
import math

import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from engine.core.right_of_way import give_way
from engine.formats.jpeg.metadata import read_metadata
from engine.formats.jpeg.segments import Header
from engine.formats.shared.decoded import Decoded, Unreadable, check_size

_MOST_COEFFICIENT_BYTES = 400 * 10**6


class _YieldingFile(io.BytesIO):
    """Pillow takes the GIL again for each block that it reads."""

    def read(self, size: int | None = -1) -> bytes:
        give_way()
        return super().read(size)


def reduced(data: bytes, least_side: int) -> Decoded:
    """At a half, a quarter or an eighth, as far as the longer side stays `least_side`."""
    image = JpegImageFile(_YieldingFile(data))
    check_size(*image.size)
    coefficient_bytes = 2 * image.width * image.height * len(image.getbands())
    if image.info.get("progressive") and coefficient_bytes > _MOST_COEFFICIENT_BYTES:
        raise Unreadable("a progressive JPEG is held whole, at whatever size it is decoded")
    scale = least_side / max(image.size)
    image.draft(None, (math.ceil(image.width * scale), math.ceil(image.height * scale)))
    decoded = Decoded(
        np.array(image),
        space="CMYK" if image.mode == "CMYK" else "grey or RGB",
        icc_profile=image.info.get("icc_profile"),
    )
    read_metadata(Header(data), decoded)
    return decoded
