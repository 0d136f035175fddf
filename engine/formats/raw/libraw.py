"""Opening a file in LibRaw, and asking it what it does not say outright."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import rawpy

from engine.core.geometry import Rect

_ORIENTATIONS = (1, 2, 4, 3, 5, 8, 6, 7)  # The EXIF code for each of LibRaw's flips.
_PADDING = bytes(range(256)) * 256


@contextmanager
def opened(data: bytes) -> Iterator[rawpy.RawPy]:
    """With its header read. rawpy lets go of `data` once it has unpacked the sensor's samples."""
    with rawpy.RawPy() as raw:
        raw.open_buffer(io.BytesIO(data))
        yield raw


def orientation_of(raw: rawpy.RawPy) -> int:
    return _ORIENTATIONS[int(raw.sizes.flip) & 7]


def makers_crop(sizes: rawpy.ImageSizes) -> Rect:
    """The part of LibRaw's picture that the maker means to be shown. Empty if it is not known."""
    width, height = sizes.crop_width, sizes.crop_height
    left, top = sizes.crop_left_margin - sizes.left_margin, sizes.crop_top_margin - sizes.top_margin
    if sizes.crop_left_margin == sizes.crop_top_margin == 0:  # rawpy's word for an unknown origin.
        left, top = (sizes.width - width) // 2, (sizes.height - height) // 2
    return Rect(left, top, left + width, top + height)


def has_read_past_the_end(raw: rawpy.RawPy, data: bytes) -> bool:
    """Some of its decoders ignore a short read. Bytes added to the file then change the picture."""
    with opened(data + _PADDING) as padded:
        return not np.array_equal(raw.raw_image_visible, padded.raw_image_visible)
