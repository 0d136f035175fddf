"""Walk and write the chunks that a PNG is made of."""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

SIGNATURE = b"\x89PNG\r\n\x1a\n"


class Chunk(NamedTuple):
    kind: bytes
    content: memoryview
    """As much of it as the file has."""
    checksum: bytes

    def has_valid_crc(self) -> bool:
        return _checksum(self.kind, self.content) == self.checksum


def chunks_in(data: bytes) -> Iterator[Chunk]:
    """Up to and with the one that ends the file."""
    view, position = memoryview(data), len(SIGNATURE)
    while position + 8 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        if not kind.isalpha():  # Such as the zeros that an unfinished download leaves.
            return
        start, position = position + 8, position + 12 + length
        yield Chunk(kind, view[start : start + length], data[position - 4 : position])
        if kind == b"IEND":
            return


def chunk(kind: bytes, content: bytes) -> bytes:
    return len(content).to_bytes(4) + kind + content + _checksum(kind, content)


def _checksum(kind: bytes, content: bytes | memoryview) -> bytes:
    return zlib.crc32(content, zlib.crc32(kind)).to_bytes(4)
