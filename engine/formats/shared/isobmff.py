"""Walk the boxes of an ISO base media file, the container of AVIF and of Canon's CR3."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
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


class _Fields:
    """Reads the big-endian fields that follow a box's version and flags."""

    def __init__(self, content: memoryview) -> None:
        self._content, self.position = content, 0
        self.version, self.flags = self.read(1), self.read(3)

    def read(self, size: int) -> int:
        self.position += size
        if self.position > len(self._content):
            raise EOFError("a box ends early")
        return int.from_bytes(self._content[self.position - size : self.position])


class Items:
    """The items of a still picture: the picture itself, its properties and its metadata."""

    def __init__(self, data: memoryview) -> None:
        self._data = data
        self._meta = find(data, b"meta")
        self.primary = int.from_bytes(find(self._meta, b"pitm")[4:])

    def properties(self) -> list[Box]:
        """Those of the primary item, in the order in which they apply."""
        listed = self.all_properties()
        fields = _Fields(find(self._meta, b"iprp", b"ipma"))
        index_bytes, index_mask = (2, 0x7FFF) if fields.flags & 1 else (1, 0x7F)
        for _ in range(fields.read(4)):
            item = fields.read(4 if fields.version else 2)
            indices = [fields.read(index_bytes) & index_mask for _ in range(fields.read(1))]
            if item == self.primary:
                return [listed[index - 1] for index in indices if index]
        return []

    def all_properties(self) -> list[Box]:
        return list(boxes_in(find(self._meta, b"iprp", b"ipco")))

    def take(self, kind: bytes) -> bytes | None:
        """The bytes of the first item of a kind, which is renamed so that decoders pass it by."""
        with suppress(EOFError):
            listing = find(self._meta, b"iinf")
            for _, entry in boxes_in(listing[8 if _Fields(listing).version else 6 :]):
                fields = _Fields(entry)
                item = fields.read(4 if fields.version > 2 else 2)
                fields.read(2)  # Protection.
                if fields.read(4).to_bytes(4) == kind:
                    entry[fields.position - 4 : fields.position] = b"skip"
                    return b"".join(self._extents()[item])
        return None

    def _extents(self) -> defaultdict[int, list[memoryview]]:
        fields = _Fields(find(self._meta, b"iloc"))
        offset_bytes, length_bytes = divmod(fields.read(1), 16)
        base_bytes, index_bytes = divmod(fields.read(1), 16)
        id_bytes = 4 if fields.version > 1 else 2
        extents = defaultdict(list)
        for _ in range(fields.read(id_bytes)):
            item = fields.read(id_bytes)
            is_inside_meta = fields.version and fields.read(2) & 15
            store = find(self._meta, b"idat") if is_inside_meta else self._data
            fields.read(2)  # Data reference.
            base = fields.read(base_bytes)
            for _ in range(fields.read(2)):
                fields.read(index_bytes if fields.version else 0)
                start = base + fields.read(offset_bytes)
                extents[item].append(store[start : start + fields.read(length_bytes)])
        return extents
