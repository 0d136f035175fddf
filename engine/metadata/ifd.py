"""Read and write TIFF's image file directories (IFDs), which are also what EXIF is made of.

Pillow's reader reports damage through `warnings`, which one thread cannot silence for itself, and
its writer would turn "© Zoë" into "?? Zo??". Here a value keeps its kind and its bytes.
"""

import io
import struct
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import BinaryIO, Literal, TypeAlias

import numpy as np

MAX_ENTRIES = 1000
"""In one directory."""
MAX_VALUE_BYTES = 1 << 24
"""In all that one reader reads. Values may overlap, so a file's size is no bound."""

ByteOrder = Literal["<", ">"]


class FieldType(IntEnum):
    BYTE = 1
    ASCII = 2
    SHORT = 3
    LONG = 4
    RATIONAL = 5
    UNDEFINED = 7
    IFD = 13
    LONG8 = 16
    IFD8 = 18
    UTF8 = 129


_FORMATS = {
    **{1: "B", 2: "c", 3: "H", 4: "I", 5: "II", 6: "b", 7: "c", 8: "h"},
    **{9: "i", 10: "ii", 11: "f", 12: "d", 13: "I", 16: "Q", 18: "Q", 129: "c"},
}
"""One value of each kind, as `struct` spells it."""


@dataclass(frozen=True)
class Field:
    kind: int
    data: bytes
    """Numbers are little-endian."""
    offset: int = field(default=0, compare=False)
    """Where the value was read from; 0 if it fitted its entry."""

    @classmethod
    def of(cls, kind: FieldType, *numbers: int) -> "Field":
        return cls(kind, struct.pack(f"<{len(numbers)}{_FORMATS[kind][0]}", *numbers))

    @property
    def count(self) -> int:
        return len(self.data) // value_bytes(self.kind)


class PinnedField(Field):
    """A value that must be written at its `offset`, because it holds offsets into itself."""


Directory = dict[int, Field]
Tree: TypeAlias = dict[int, "Field | Tree"]
"""A directory with those that it points to inside it."""


def number(directory: Directory, tag: int) -> float | None:
    """A tag's first value, if it is a number."""
    field = directory.get(tag)
    if field is None or _FORMATS[field.kind] == "c":
        return None
    first, *divisor = struct.unpack_from("<" + _FORMATS[field.kind], field.data)
    return None if divisor == [0] else float(first / (divisor[0] if divisor else 1))


def renumber(directory: Directory, tag: int, value: int) -> None:
    """Give a tag a new value, if it is there."""
    if tag in directory:
        directory[tag] = Field.of(FieldType.SHORT if value < 1 << 16 else FieldType.LONG, value)


def value_bytes(kind: int) -> int:
    """The size of one value; 0 for an unknown kind."""
    return struct.calcsize("<" + _FORMATS.get(kind, ""))


class DirectoryReader:
    """Reads directories of TIFF or BigTIFF, and skips each entry that makes no sense."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._size = file.seek(0, io.SEEK_END)
        self._head = self._read(0, 16).ljust(16, b"\0")
        self.byte_order: ByteOrder = ">" if self._head.startswith(b"MM") else "<"
        self._is_big = self._integer(self._head[2:4]) == 43
        self._bytes_left = MAX_VALUE_BYTES
        self.is_damaged = False
        """Whether anything that was asked for has been skipped."""

    @property
    def first_offset(self) -> int:
        if not self._head.startswith((b"II", b"MM")):
            return 0
        return self._integer(self._head[8:16] if self._is_big else self._head[4:8])

    def first(self, tags: Container[int] | None = None) -> Directory:
        return self.at(self.first_offset, tags)

    def at(self, offset: float, tags: Container[int] | None = None) -> Directory:
        """The directory at `offset`: all its fields, or those of `tags`."""
        return {
            tag: field
            for tag, kind, count, inline in self._entries(offset)
            if (tags is None or tag in tags) and (field := self._field(kind, count, inline))
        }

    def tags_at(self, offset: float) -> set[int]:
        return {tag for tag, *_ in self._entries(offset)}

    def _entries(self, offset: float) -> list[tuple[int, int, int, bytes]]:
        """Tag, kind, count, and the value or its offset."""
        if not 8 <= offset < self._size:
            self.is_damaged = True
            return []
        count_size, entry_format = (8, "HHQ8s") if self._is_big else (2, "HHI4s")
        entry = struct.Struct(self.byte_order + entry_format)
        count = self._integer(self._read(int(offset), count_size))
        table = self._file.read(min(count, MAX_ENTRIES) * entry.size)
        self.is_damaged |= len(table) < count * entry.size
        return list(entry.iter_unpack(table[: len(table) - len(table) % entry.size]))

    def _field(self, kind: int, count: int, inline: bytes) -> Field | None:
        if count == 0:
            return None
        size = count * value_bytes(kind)
        offset = self._integer(inline) if size > len(inline) else 0
        is_inside = size <= len(inline) or 8 <= offset <= self._size - size
        if not (is_inside and 0 < size <= self._bytes_left):
            self.is_damaged = True
            return None
        self._bytes_left -= size
        data = self._read(offset, size) if offset else inline[:size]
        return Field(kind, _reordered(kind, data, self.byte_order), offset)

    def _read(self, offset: int, size: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(size)

    def _integer(self, data: bytes) -> int:
        return int.from_bytes(data, "big" if self.byte_order == ">" else "little")


def _reordered(kind: int, data: bytes, byte_order: ByteOrder) -> bytes:
    """Numbers from little-endian to `byte_order`, or back."""
    if byte_order == "<":
        return data
    number_bytes = value_bytes(kind) // len(_FORMATS[kind])
    return np.frombuffer(data, f"u{number_bytes}").byteswap().tobytes()


def header(directory_offset: int, byte_order: ByteOrder, *, big: bool = False) -> bytes:
    mark = b"II" if byte_order == "<" else b"MM"
    if big:
        return mark + struct.pack(byte_order + "HHHQ", 43, 8, 0, directory_offset)
    return mark + struct.pack(byte_order + "HI", 42, directory_offset)


def fields_in(tree: Tree) -> Iterator[Field]:
    for value in tree.values():
        yield from fields_in(value) if isinstance(value, dict) else [value]


def pinned_in(tree: Tree) -> PinnedField | None:
    """A tree has at most one."""
    return next((each for each in fields_in(tree) if isinstance(each, PinnedField)), None)


def pack(tree: Tree, start: int, byte_order: ByteOrder, *, big: bool = False) -> tuple[int, bytes]:
    """The offset of the top directory, and a file's bytes from the even offset `start` on.

    A pinned value that lies before `start` is the caller's to write.
    """
    packer = _Packer(start, pinned_in(tree), byte_order, big)
    return packer.add_directory(tree), bytes(packer.data)


class _Packer:
    """Lays directories and values out one after another, stepping over a pinned value."""

    def __init__(
        self, start: int, pinned: PinnedField | None, byte_order: ByteOrder, big: bool
    ) -> None:
        self.data = bytearray()
        self._start = self._next = start
        self._byte_order, self._big = byte_order, big
        self._taken = range(0)
        if pinned and pinned.offset >= start:
            self._taken = range(pinned.offset, pinned.offset + len(pinned.data))
            self._write(pinned.offset, pinned.data)

    def add_directory(self, directory: Tree) -> int:
        pointer = struct.Struct(self._byte_order + ("Q" if self._big else "I"))
        table = struct.pack(self._byte_order + ("Q" if self._big else "H"), len(directory))
        offset = self._allocate(len(table) + len(directory) * (4 + 2 * pointer.size) + pointer.size)
        for tag, value in sorted(directory.items()):
            if isinstance(value, dict):
                value = Field.of(
                    FieldType.LONG8 if self._big else FieldType.LONG, self.add_directory(value)
                )
            data = _reordered(value.kind, value.data, self._byte_order)
            table += struct.pack(self._byte_order + "HH", tag, value.kind)
            table += pointer.pack(value.count)
            if len(data) <= pointer.size:
                table += data.ljust(pointer.size, b"\0")
            elif isinstance(value, PinnedField):
                table += pointer.pack(value.offset)
            else:
                table += pointer.pack(self._write(self._allocate(len(data)), data))
        return self._write(offset, table + pointer.pack(0))

    def _allocate(self, size: int) -> int:
        offset = self._next
        if offset < self._taken.stop and offset + size > self._taken.start:
            offset = self._taken.stop + self._taken.stop % 2
        self._next = offset + size + size % 2
        return offset

    def _write(self, offset: int, data: bytes) -> int:
        end = offset - self._start + len(data)
        self.data += bytes(max(end + end % 2 - len(self.data), 0))
        self.data[end - len(data) : end] = data
        return offset
