"""Walk the boxes of an ISO base media file, the container of AVIF and of Canon's CR3."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

# Bytes of a box's own fields, which come before the boxes inside it.
_FIELD_BYTES = {b"meta": 4, b"stsd": 8, b"av01": 78, b"uuid": 16}


class Box(NamedTuple):
    kind: bytes
    content: memoryview


def boxes_in(data: memoryview) -> Iterator[Box]:
    position = 0
    while position + 8 <= len(data):
        size, kind = struct.unpack_from(">I4s", data, position)
        start = position + 8
        if size == 1:
            size, start = int.from_bytes(data[start : start + 8]), start + 8
        position = max(position + size, start) if size else len(data)
        yield Box(kind, data[start:position])


def find(data: memoryview, *path: bytes) -> memoryview:
    """What the first box at a path of kinds holds; empty where there is none."""
    if not path:
        return data
    for kind, content in boxes_in(data):
        if kind == path[0] and (found := find(content[_FIELD_BYTES.get(kind, 0) :], *path[1:])):
            return found
    return data[:0]
