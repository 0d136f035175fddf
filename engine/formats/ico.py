"""Read the largest picture of a Windows icon or cursor."""

import io
import struct
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from engine.core.geometry import Size
from engine.formats.bmp import BGRA_MASKS, read_bitmap_header
from engine.formats.png import read as png
from engine.formats.shared.decoded import Decoded, read_whole
from engine.formats.shared.raster import fill_unused_alpha

_PNG_SIGNATURE = b"\x89PNG"
_MASK_PALETTE = np.array([[255], [0]], np.uint8)  # A set bit lets the background through.


def read(file: BinaryIO) -> Decoded:
    data = read_whole(file)
    (count,) = struct.unpack_from("<4xH", data)
    starts = [start for (start,) in struct.iter_unpack("<12xI", data[6 : 6 + 16 * count])]
    best = data[max(starts, key=lambda start: _rank(data[start : start + 32])) :]
    entry = io.BytesIO(best)
    decoded = png.read(entry) if best.startswith(_PNG_SIGNATURE) else _read_bitmap(entry)
    decoded.note_frames(count, "pictures", shown="largest")
    return decoded


def _rank(head: bytes) -> tuple[int, int]:
    """Pixels and bits a pixel, by the picture's own header: the directory's stop at 256."""
    if len(head) < 32:
        return 0, 0
    if head.startswith(_PNG_SIGNATURE):
        width, height = struct.unpack_from(">II", head, 16)
        return width * height, 32
    width, both_heights, bits = struct.unpack_from("<4xii2xH", head)
    return width * abs(both_heights) // 2, bits


def _read_bitmap(file: BinaryIO) -> Decoded:
    """The colours are followed by a 1-bit mask, and the header gives the height of both."""
    bitmap = read_bitmap_header(file)
    bitmap = replace(bitmap, size=Size(bitmap.size.width, bitmap.size.height // 2))
    colours = replace(bitmap, masks=BGRA_MASKS) if bitmap.bits == 32 else bitmap
    decoded = colours.read_pixels(file)
    if bitmap.bits == 32 and not fill_unused_alpha(decoded.pixels):
        return decoded
    if mask_bytes := file.read():
        mask = replace(bitmap, bits=1, palette=_MASK_PALETTE).read_pixels(io.BytesIO(mask_bytes))
        decoded.pixels = np.dstack([decoded.pixels[..., :3], mask.pixels])
        decoded.notices += mask.notices
    return decoded
