"""Read the Quite OK Image format."""

import struct
from typing import BinaryIO

import imagecodecs

from engine.formats.shared.decoded import CUT_OFF, Decoded, Unreadable, check_size, read_whole

_END_MARK = bytes(7) + b"\1"
_DECODER_MAX_PIXELS = 400_000_000


def read(file: BinaryIO) -> Decoded:
    """The flag for linear light is ignored, as in other viewers: writers set it on sRGB pixels."""
    data = read_whole(file)
    width, height = struct.unpack_from(">4xII", data)
    check_size(width, height)
    if height >= _DECODER_MAX_PIXELS // width:
        raise Unreadable(
            f"the picture is too large: {width} x {height} pixels is past the QOI decoder's "
            f"limit of {_DECODER_MAX_PIXELS // 10**6} MP"
        )
    is_whole = _END_MARK in data[-1024:]
    pixels = imagecodecs.qoi_decode(data if is_whole else data + _END_MARK)
    return Decoded(pixels, notices=[] if is_whole else [CUT_OFF])
