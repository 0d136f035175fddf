"""Read WebP: lossy, lossless, and the first frame of an animation."""

from collections import defaultdict
from typing import BinaryIO

import imagecodecs

from engine.formats.shared.decoded import Decoded, Unreadable, check_size, read_whole
from engine.formats.webp.riff import chunks_in
from engine.metadata.exif import parse_exif

_ALPHA_FLAG = 0x10


def read(file: BinaryIO) -> Decoded:
    data = read_whole(file)
    chunks = defaultdict(list)
    for kind, content in chunks_in(data):
        chunks[kind].append(content)
    has_alpha = None
    if chunks[b"VP8X"]:  # Without this header a picture has at most 16383 x 16383 pixels.
        header = chunks[b"VP8X"][0]
        check_size(*(int.from_bytes(header[at : at + 3], "little") + 1 for at in (4, 7)))
        if chunks[b"ANMF"]:  # An opaque first frame may cover only part of a clear canvas.
            has_alpha = bool(header[0] & _ALPHA_FLAG)
    try:
        pixels = imagecodecs.webp_decode(data, index=0, hasalpha=has_alpha)
    except imagecodecs.WebpError as error:
        if int.from_bytes(data[4:8], "little") + 8 > len(data):
            raise Unreadable("the WebP file is cut off") from error
        raise

    def first(name: bytes) -> bytes | None:
        return bytes(chunks[name][0]) if chunks[name] else None

    decoded = Decoded(
        pixels, icc_profile=first(b"ICCP"), exif=parse_exif(first(b"EXIF")), xmp=first(b"XMP ")
    )
    decoded.note_frames(len(chunks[b"ANMF"]))
    return decoded
