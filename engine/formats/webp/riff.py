"""Read and write the chunks of RIFF, the container of WebP."""

import struct
from collections.abc import Iterator

FRAME_HEADER_BYTES = 16
"""In an animation's frame, before the chunks that it holds."""

_HEADER_BYTES = 12


def chunks_in(file: bytes) -> Iterator[tuple[bytes, memoryview]]:
    """The kind and content of each chunk of a whole file."""
    data, position = memoryview(file), _HEADER_BYTES
    while position + 8 <= len(data):
        kind, length = struct.unpack_from("<4sI", data, position)
        if not kind.strip(b"\0"):  # Padding, as an unfinished download leaves.
            return
        yield kind, data[position + 8 : position + 8 + length]
        position += 8 + length + length % 2


def chunk(kind: bytes, content: bytes) -> bytes:
    return kind + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)
