"""Read the first frame of a GIF."""

import struct
from contextlib import suppress
from typing import BinaryIO

from PIL.GifImagePlugin import GifImageFile

from engine.files.readers import pillow
from engine.files.readers.decoded import Decoded, check_size


def read(file: BinaryIO) -> Decoded:
    width, height = struct.unpack("<6xHH", file.read(10))
    check_size(width or 1, height or 1)  # With a canvas of no size, the frame's size counts.
    file.seek(0)
    decoded = pillow.decode(GifImageFile(file))
    file.seek(0)
    with suppress(OSError, ValueError, IndexError, struct.error):  # A later frame is damaged.
        decoded.note_frames(GifImageFile(file).n_frames)
    return decoded
