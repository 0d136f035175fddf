"""Decode what libpng refuses: a PNG that is cut off or damaged, and Apple's CgBI variant.

The rows that can be inflated are wrapped in small, sound files, one for each interlacing pass.
"""

import struct
import zlib
from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import imagecodecs
import numpy as np

from engine.core.pixels import Pixels, channels_of
from engine.formats.png.chunks import SIGNATURE, chunk, chunks_in
from engine.formats.shared.decoded import CUT_OFF, DAMAGED, Decoded, Unreadable
from engine.formats.shared.samples import mapped, unpremultiplied

_STORED_CHANNELS = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}  # By colour type.
_TRUE_COLOUR = 2
_PALETTE = 3
_LAST_FILTER = 4
_ZLIB_HEADER_BYTES = 2
_PIECE_BYTES = 512  # An error in the stream loses what its piece would have given.
_IDAT_BYTES = 1 << 26


class _Pass(NamedTuple):
    left: int
    top: int
    column_pitch: int
    row_pitch: int


_ADAM7 = [
    *(_Pass(0, 0, 8, 8), _Pass(4, 0, 8, 8), _Pass(0, 4, 4, 8), _Pass(2, 0, 4, 4)),
    *(_Pass(0, 2, 2, 4), _Pass(1, 0, 2, 2), _Pass(0, 1, 1, 2)),
]


def recover(data: bytes, chunks: Mapping[bytes, bytes]) -> Decoded:
    """`chunks` are the file's sound IHDR, and any PLTE, tRNS and CgBI."""
    width, height, bits, colour_type, interlaced = struct.unpack(">IIBB2xB", chunks[b"IHDR"])
    layouts = []
    for each in _ADAM7 if interlaced else [_Pass(0, 0, 1, 1)]:
        columns = len(range(each.left, width, each.column_pitch))
        rows = len(range(each.top, height, each.row_pitch))
        if columns and rows:
            row_bytes = 1 + (columns * bits * _STORED_CHANNELS[colour_type] + 7) // 8
            layouts.append((each, columns, rows, row_bytes))
    is_apples = b"CgBI" in chunks
    has_end = any(each.kind == b"IEND" for each in chunks_in(data))
    needed = sum(rows * row_bytes for _, _, rows, row_bytes in layouts)
    stream, is_sound = _inflated(data if has_end else data.rstrip(b"\0"), needed, is_apples)

    pixels = None
    for each, columns, rows, row_bytes in layouts:
        filters = stream[: min(rows, len(stream) // row_bytes) * row_bytes : row_bytes]
        present = int(np.argmax(np.append(filters > _LAST_FILTER, True)))
        if present:
            part = _decode_rows(stream[: present * row_bytes], columns, present, chunks)
            if pixels is None:
                pixels = np.zeros((height, width, *part.shape[2:]), part.dtype)
            _spread(part, each, pixels)
        if present < rows:
            is_sound = False
            break
        stream = stream[rows * row_bytes :]
    if pixels is None:
        raise Unreadable("the PNG file is cut off or damaged before its picture begins")
    if is_apples and colour_type != _PALETTE and colour_type & _TRUE_COLOUR:
        pixels = _from_premultiplied_bgr(pixels)
    is_cut_off = b"IEND" not in data[-64:] and not has_end
    return Decoded(pixels, notices=[] if is_sound else [CUT_OFF if is_cut_off else DAMAGED])


def _inflated(data: bytes, needed: int, is_bare: bool) -> tuple[Pixels, bool]:
    """The filtered rows as uint8, as far as they go; and whether the checksums vouch for them."""
    parts = [each for each in chunks_in(data) if each.kind == b"IDAT"]
    deflated = b"".join(each.content for each in parts)
    inflater, stream = zlib.decompressobj(-zlib.MAX_WBITS), bytearray()
    with suppress(zlib.error):
        for at in range(0 if is_bare else _ZLIB_HEADER_BYTES, len(deflated), _PIECE_BYTES):
            if len(stream) >= needed or inflater.eof:
                break
            stream += inflater.decompress(deflated[at : at + _PIECE_BYTES])
    is_sound = all(each.has_valid_crc() for each in parts)
    is_sound &= is_bare or deflated.endswith(zlib.adler32(stream).to_bytes(4))
    return np.frombuffer(stream, np.uint8), is_sound


def _decode_rows(
    filtered: Pixels, columns: int, rows: int, chunks: Mapping[bytes, bytes]
) -> Pixels:
    header = struct.pack(">II", columns, rows) + chunks[b"IHDR"][8:10] + bytes(3)
    stored = zlib.compress(filtered.data, 0)
    parts = [SIGNATURE, chunk(b"IHDR", header)]
    parts += [chunk(kind, chunks[kind]) for kind in (b"PLTE", b"tRNS") if kind in chunks]
    starts = range(0, len(stored), _IDAT_BYTES)
    parts += [chunk(b"IDAT", stored[at : at + _IDAT_BYTES]) for at in starts]
    return imagecodecs.png_decode(b"".join([*parts, chunk(b"IEND", b"")]))


def _spread(part: Pixels, source: _Pass, pixels: Pixels) -> None:
    """Each pixel of a pass also stands in for those of later passes, below it and to its right."""
    downs, acrosses = range(source.top, source.row_pitch), range(source.left, source.column_pitch)
    for top, left in product(downs, acrosses):
        target = pixels[top :: source.row_pitch, left :: source.column_pitch][: len(part)]
        target[:] = part[: target.shape[0], : target.shape[1]]


def _from_premultiplied_bgr(pixels: Pixels) -> Pixels:
    order = [2, 1, 0, 3][: channels_of(pixels)]
    pixels = mapped(pixels, lambda band: band[..., order])
    return unpremultiplied(pixels) if len(order) == 4 else pixels
