"""Decode as much as a cut-off WebP has. Our binding of libwebp takes only whole files."""

from collections.abc import Callable
from contextlib import suppress

import imagecodecs
import numpy as np

from engine.core.pixels import Pixels, bands
from engine.formats.shared.decoded import CUT_OFF, CUT_OFF_AFTER_PICTURE, Decoded, Unreadable
from engine.formats.webp.riff import FRAME_HEADER_BYTES, chunk, chunks_in

_PICTURE_KINDS = (b"VP8 ", b"VP8L", b"ANMF")
_FILLERS = (b"\0", b"\xff", b"\x55")  # In a lossless file, one may spell an invalid reference.
_MAX_FILLER_BYTES = 1 << 28
_HELD_BACK = 8


def recover(data: bytes, decode: Callable[[bytes], Pixels]) -> Decoded:
    """`decode` gives the first frame of a whole file."""
    before = b"WEBP"
    for kind, content in chunks_in(data):
        if kind in _PICTURE_KINDS:
            for filler in _FILLERS:
                with suppress(imagecodecs.WebpError):
                    return _first_picture(data, before, kind, bytes(content), filler, decode)
            break
        before += chunk(kind, bytes(content))
    raise Unreadable("the WebP file is cut off, and too little of it is left to show")


def _first_picture(
    data: bytes,
    before: bytes,
    kind: bytes,
    content: bytes,
    filler: bytes,
    decode: Callable[[bytes], Pixels],
) -> Decoded:
    stated = int.from_bytes(data[12 + len(before) :][:4], "little")
    if len(content) == stated:
        pixels = decode(chunk(b"RIFF", before + chunk(kind, content)))
        return Decoded(pixels, notices=[CUT_OFF_AFTER_PICTURE])

    # The decoder needs something to read for the rest of the picture. A frame of an animation
    # holds chunks of its own, so there the length must stay.
    is_frame = kind == b"ANMF" and len(content) > FRAME_HEADER_BYTES
    length = min(stated if is_frame else 4 * stated + 1024, len(content) + _MAX_FILLER_BYTES)

    def filled(known: bytes) -> Pixels:
        return decode(chunk(b"RIFF", before + chunk(kind, known.ljust(length, filler))))

    # Filler decodes to noise, which begins where a slightly shorter file decodes differently.
    pixels, shorter = filled(content), filled(content[:-_HELD_BACK])
    for rows in bands(*pixels.shape[:2]):
        if pixels.shape == shorter.shape and (pixels[rows] != shorter[rows]).any():
            differs = (pixels[rows] != shorter[rows]).any(axis=(1, 2))
            pixels[rows.start + int(np.argmax(differs)) :] = 0
            break
    return Decoded(pixels, notices=[CUT_OFF])
