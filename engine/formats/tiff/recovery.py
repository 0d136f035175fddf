"""Decode the strips or tiles that a cut-off TIFF still has."""

import math
import zlib
from contextlib import suppress

import numpy as np
from tifffile import COMPRESSION, TIFF, TiffPage

from engine.core.pixels import Pixels
from engine.formats.shared.decoded import Unreadable

_DEFLATE = (COMPRESSION.ADOBE_DEFLATE, COMPRESSION.DEFLATE)
_MAX_PACKBITS_RUN = 129


def is_cut_off(page: TiffPage) -> bool:
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
    return max(ends, default=0) > page.parent.filehandle.size


def remaining_planes(page: TiffPage) -> Pixels:
    """Shaped as `page.shaped`, and zero where the data is missing."""
    planes, found = np.zeros(page.shaped, page.dtype), False
    file = page.parent.filehandle
    for index, (offset, length) in enumerate(zip(page.dataoffsets, page.databytecounts)):  # noqa: B905
        if offset >= file.size:
            continue
        file.seek(offset)
        data = file.read(min(length, file.size - offset))
        with suppress(ValueError, RuntimeError, zlib.error):
            part, (plane, layer, top, left, _), _ = page.decode(
                data if len(data) == length else _completed(data, page, index),
                index,
                jpegtables=page.jpegtables,
            )
            if part is not None:
                target = planes[plane, layer:, top:, left:]
                common = tuple(map(slice, map(min, part.shape, target.shape)))
                target[common], found = part[common], True
    if not found:
        raise Unreadable("the TIFF file is cut off before its picture begins")
    return planes


def _completed(data: bytes, page: TiffPage, index: int) -> bytes:
    """The beginning of a strip or tile as a whole one, filled up with zeros."""
    if page.compression in _DEFLATE:
        compression = COMPRESSION.ADOBE_DEFLATE
    elif page.compression in (COMPRESSION.NONE, COMPRESSION.LZW, COMPRESSION.PACKBITS):
        compression = COMPRESSION(page.compression)
    else:
        return data  # JPEG's decoder makes do with a part.
    assert page.dtype is not None
    _, _, shape = page.decode(None, index)  # The last strip has fewer rows.
    length = math.prod(shape) * page.dtype.itemsize
    if compression == COMPRESSION.ADOBE_DEFLATE:
        samples = zlib.decompressobj().decompress(data, length)
    else:
        run_ending = bytes(_MAX_PACKBITS_RUN if compression == COMPRESSION.PACKBITS else 0)
        samples = _unpacked(data + run_ending, compression)
    return bytes(TIFF.COMPRESSORS[compression](samples[:length].ljust(length, b"\0")))


def _unpacked(data: bytes, compression: COMPRESSION) -> bytes:
    try:
        return bytes(TIFF.DECOMPRESSORS[compression](data))
    except RuntimeError:  # The last run or code is incomplete.
        return bytes(TIFF.DECOMPRESSORS[compression](data[:-1]))
