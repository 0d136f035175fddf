"""Read and write TIFF's directories of tagged fields, which are also what EXIF is made of.

Pillow's reader reports damage through `warnings`, which one thread cannot silence for itself, and
its writer would turn "© Zoë" into "?? Zo??". Here a value keeps its kind and its bytes.
"""

import io
import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import BinaryIO, TypeAlias

import numpy as np


class Kind(IntEnum):
    BYTE = 1
    SHORT = 3
    LONG = 4
    RATIONAL = 5
    UNDEFINED = 7
    LONG8 = 16


_FORMATS = {
    **{1: "B", 2: "c", 3: "H", 4: "I", 5: "II", 6: "b", 7: "c", 8: "h"},
    **{9: "i", 10: "ii", 11: "f", 12: "d", 13: "I", 16: "Q", 18: "Q"},
}
"""One value of each kind, as `struct` spells it."""

_MAX_ENTRIES = 1000
_MAX_FIELD_BYTES = 1 << 16
_USER_COMMENT, _UTF16_COMMENT = 37510, b"UNICODE\0"


@dataclass(frozen=True)
class Field:
    kind: int
    data: bytes
    """Little-endian."""

    @classmethod
    def of(cls, kind: Kind, *numbers: int) -> "Field":
        return cls(kind, struct.pack(f"<{len(numbers)}{_FORMATS[kind][0]}", *numbers))

    @property
    def count(self) -> int:
        return len(self.data) // _value_bytes(self.kind)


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
        directory[tag] = Field.of(Kind.SHORT if value < 1 << 16 else Kind.LONG, value)


class DirectoryReader:
    """Reads directories of TIFF or BigTIFF, and skips each entry that makes no sense."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._size = file.seek(0, io.SEEK_END)
        self._head = self._read(0, 16).ljust(16, b"\0")
        self.byte_order = ">" if self._head.startswith(b"MM") else "<"
        self._is_big = self._integer(self._head[2:4]) == 43

    def first(self) -> Directory:
        if not self._head.startswith((b"II", b"MM")):
            return {}
        return self.at(self._integer(self._head[8:16] if self._is_big else self._head[4:8]))

    def at(self, offset: float | None) -> Directory:
        if offset is None or not 8 <= offset < self._size:
            return {}
        count_size, entry_format = (8, "HHQ8s") if self._is_big else (2, "HHI4s")
        entry = struct.Struct(self.byte_order + entry_format)
        count = min(self._integer(self._read(int(offset), count_size)), _MAX_ENTRIES)
        table = self._file.read(count * entry.size)
        entries = entry.iter_unpack(table[: len(table) - len(table) % entry.size])
        return {tag: field for tag, *rest in entries if (field := self._field(tag, *rest))}

    def _field(self, tag: int, kind: int, count: int, inline: bytes) -> Field | None:
        size = count * _value_bytes(kind) if kind in _FORMATS else 0
        if not 0 < size <= _MAX_FIELD_BYTES:
            return None
        data = inline[:size] if size <= len(inline) else self._read(self._integer(inline), size)
        if len(data) != size:
            return None
        return Field(kind, data if self.byte_order == "<" else _swapped(tag, kind, data))

    def _read(self, offset: int, size: int) -> bytes:
        self._file.seek(min(offset, self._size))
        return self._file.read(size)

    def _integer(self, data: bytes) -> int:
        return int.from_bytes(data, "big" if self.byte_order == ">" else "little")


def _value_bytes(kind: int) -> int:
    return struct.calcsize("<" + _FORMATS[kind])


def _swapped(tag: int, kind: int, data: bytes) -> bytes:
    if tag == _USER_COMMENT and data.startswith(_UTF16_COMMENT) and len(data) % 2 == 0:
        return _UTF16_COMMENT + np.frombuffer(data, "u2", offset=8).byteswap().tobytes()
    number_bytes = _value_bytes(kind) // len(_FORMATS[kind])
    return np.frombuffer(data, f"u{number_bytes}").byteswap().tobytes()


def header(directory_offset: int, *, big: bool = False) -> bytes:
    if big:
        return b"II+\0" + struct.pack("<HHQ", 8, 0, directory_offset)
    return b"II*\0" + struct.pack("<I", directory_offset)


def pack(directory: Tree, offset: int, *, big: bool = False) -> bytes:
    """The directory and all that it points to, for an even `offset` in a TIFF or a BigTIFF."""
    pointer = struct.Struct("<Q" if big else "<I")
    table = struct.pack("<Q" if big else "<H", len(directory))
    values_offset = offset + len(table) + len(directory) * (4 + 2 * pointer.size) + pointer.size
    values = bytearray()
    for tag, field in sorted(directory.items()):
        here = values_offset + len(values)
        if isinstance(field, dict):
            values += pack(field, here, big=big)
            field = Field.of(Kind.LONG8 if big else Kind.LONG, here)
        table += struct.pack("<HH", tag, field.kind) + pointer.pack(field.count)
        if len(field.data) <= pointer.size:
            table += field.data.ljust(pointer.size, b"\0")
        else:
            table += pointer.pack(here)
            values += field.data + bytes(len(field.data) % 2)
    return table + pointer.pack(0) + values


def pack_exif(directory: Tree) -> bytes:
    return header(8) + pack(directory, 8)
