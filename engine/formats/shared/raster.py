"""Turn uncompressed rows of bytes into pixels: packed indices, palettes and bit fields.

`rows` is always a uint8 array of (rows, bytes a row), padding included.
"""

from collections.abc import Callable, Sequence
from typing import BinaryIO

import numpy as np

from engine.core.geometry import Size
from engine.core.pixels import FULL_SCALE, Pixels, bands, has_alpha
from engine.formats.shared.decoded import CUT_OFF, Decoded, Unreadable, check_size

NOTHING_TO_SHOW = "the file is cut off before its picture begins"

Unpack = Callable[[Pixels], Pixels]
"""From rows to (rows, columns, channels) pixels, perhaps with spare columns on the right."""


def read_rows(
    file: BinaryIO,
    size: Size,
    row_bytes: int,
    unpack: Unpack,
    *,
    padding: int = 0,
    bottom_up: bool = False,
) -> Decoded:
    """Read from where `file` stands, a band at a time, as many whole rows as it has.

    Of `row_bytes`, the last `padding` hold nothing, and the last row may lack them.
    """
    check_size(*size)
    pixels, filled = None, 0
    for band in bands(size.height, size.width):
        stored = file.read((band.stop - band.start) * row_bytes) + bytes(padding)
        data = np.frombuffer(stored, np.uint8)
        count = len(data) // row_bytes
        if count:
            part = unpack(data[: count * row_bytes].reshape(count, row_bytes))[:, : size.width]
            if pixels is None:
                shape = (size.height, size.width, part.shape[2])
                pixels = np.zeros(shape, part.dtype.newbyteorder("="))
            pixels[:: -1 if bottom_up else 1][filled : filled + count] = part
            filled += count
        if filled < band.stop:
            break
    if pixels is None:
        raise Unreadable(NOTHING_TO_SHOW)
    return Decoded(pixels, notices=[CUT_OFF] if filled < size.height else [])


def indices_in(rows: Pixels, bits: int) -> Pixels:
    """(rows, columns) values of 1, 2, 4 or 8 bits, the first in a byte's highest bits."""
    if bits == 8:
        return rows
    shifts = np.arange(8 - bits, -1, -bits, dtype=np.uint8)
    values: Pixels = rows[..., np.newaxis] >> shifts & (2**bits - 1)
    return values.reshape(*rows.shape[:-1], -1)


def through_palette(indices: Pixels, palette: Pixels) -> Pixels:
    """`palette` is (entries, channels). If it has only greys, the pixels are grey."""
    if palette.shape[1] == 3 and (palette == palette[:, :1]).all():
        palette = palette[:, :1]
    return palette.take(indices, axis=0, mode="clip")


def bit_fields_in(rows: Pixels, pixel_bytes: int, masks: Sequence[int]) -> Pixels:
    """A channel for each mask of a little-endian pixel: uint8, or uint16 if any is wider."""
    columns = rows.shape[1] // pixel_bytes
    stored = rows[:, : columns * pixel_bytes].reshape(len(rows), columns, pixel_bytes)
    whole_bytes = [0xFF << 8 * index for index in range(pixel_bytes)]
    if all(mask in whole_bytes for mask in masks):
        return np.stack([stored[..., whole_bytes.index(mask)] for mask in masks], axis=2)
    words = np.zeros((*stored.shape[:2], 4), np.uint8)
    words[..., :pixel_bytes] = stored
    dtype = np.dtype(np.uint16 if max(mask.bit_count() for mask in masks) > 8 else np.uint8)
    # A field's lowest bit divides both the masked value and the mask, so no shift is needed.
    scales = [FULL_SCALE[dtype] / (mask or 1) for mask in masks]
    pixels: Pixels = np.rint((words.view("<u4") & np.array(masks, np.uint32)) * scales)
    return pixels.astype(dtype)


def fill_unused_alpha(pixels: Pixels) -> bool:
    """Many programs declare an alpha channel and leave it at 0. Returns whether this one did."""
    is_unused = has_alpha(pixels) and not pixels[..., -1].any()
    if is_unused:
        pixels[..., -1] = FULL_SCALE[pixels.dtype]
    return is_unused
