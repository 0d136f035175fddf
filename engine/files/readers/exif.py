"""Read TIFF directories, however damaged, and write the descriptive tags back as clean EXIF.

Pillow's reader reports damage through `warnings`, which one thread cannot silence for itself,
and it changes tags' types as it writes them. Here a value stays the bytes that it was.
"""

import io
import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

DESCRIPTION = 270
ORIENTATION = 274
X_RESOLUTION = 282
Y_RESOLUTION = 283
RESOLUTION_UNIT = 296
COLOUR_SPACE = 40961
PIXEL_WIDTH = 40962
PIXEL_HEIGHT = 40963
INTEROP_INDEX = 1

_PHOTO_POINTER, _GPS_POINTER, _INTEROP_POINTER = 34665, 34853, 40965
_MAKER_NOTE = 37500

# What the main directory says about the picture, as opposed to how this file lays it out.
_DESCRIPTIVE = frozenset(
    {DESCRIPTION, ORIENTATION, X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT}
    | {269, 271, 272, 285, 305, 306, 315, 316, 33432}  # Names, camera, date, author, copyright
    | {18246, 18249, *range(40091, 40096)}  # Windows' rating, title and keywords
    # Shooting data, which some writers put here rather than in the photo directory
    | {33434, 33437, 34850, 34855, *range(36864, 37397), 37510, *range(41985, 42241)}
)

_SHORT, _LONG, _RATIONAL = 3, 4, 5
_TYPE_FORMATS = {
    **{1: "B", 2: "c", _SHORT: "H", _LONG: "I", _RATIONAL: "II", 6: "b", 7: "c", 8: "h"},
    **{9: "i", 10: "ii", 11: "f", 12: "d", 13: "I", 16: "Q", 18: "Q"},
}
_LAST_EXIF_TYPE = 12
_MAX_ENTRIES = 1000
_MAX_VALUE_BYTES = 1 << 16


class Value(NamedTuple):
    type: int
    data: bytes


Directory = dict[int, Value]
_Tree = Mapping[int, "Value | _Tree"]


@dataclass
class Exif:
    """The four directories that describe a picture. Thumbnails and maker notes are left out."""

    byte_order: str = "<"
    main: Directory = field(default_factory=dict)
    photo: Directory = field(default_factory=dict)
    gps: Directory = field(default_factory=dict)
    interop: Directory = field(default_factory=dict)

    def number(self, directory: Directory, tag: int) -> float | None:
        """A tag's first value, if it is a number."""
        value = directory.get(tag)
        if value is None or _TYPE_FORMATS[value.type] == "c":
            return None
        first, *divisor = struct.unpack_from(
            self.byte_order + _TYPE_FORMATS[value.type], value.data
        )
        return None if divisor == [0] else float(first / (divisor[0] if divisor else 1))

    def replace(self, directory: Directory, tag: int, number: int) -> None:
        """Give a tag a new value, if it is there."""
        if tag in directory:
            directory[tag] = self._integer(_SHORT if number < 1 << 16 else _LONG, number)

    def to_bytes(self) -> bytes | None:
        """A TIFF structure, or None where there are no tags."""
        if not (self.main or self.photo or self.gps):
            return None
        block = bytearray(b"II*\0" if self.byte_order == "<" else b"MM\0*")
        block += struct.pack(self.byte_order + "I", 8)
        photo = _linking(self.photo, {_INTEROP_POINTER: self.interop})
        self._append(block, _linking(self.main, {_PHOTO_POINTER: photo, _GPS_POINTER: self.gps}))
        return bytes(block)

    def _append(self, block: bytearray, directory: _Tree) -> None:
        table = len(block) + 2
        block += struct.pack(self.byte_order + "H", len(directory)) + bytes(12 * len(directory) + 4)
        for index, (tag, value) in enumerate(sorted(directory.items())):
            place = self._integer(_LONG, len(block))
            if not isinstance(value, Value):
                self._append(block, value)
                value = place
            if len(value.data) > 4:
                block += value.data + bytes(len(value.data) % 2)
            count = len(value.data) // _item_size(value.type)
            inline = place.data if len(value.data) > 4 else value.data
            entry = (tag, value.type, count, inline)
            struct.pack_into(self.byte_order + "HHI4s", block, table + 12 * index, *entry)

    def _integer(self, type_code: int, number: int) -> Value:
        return Value(type_code, struct.pack(self.byte_order + _TYPE_FORMATS[type_code], number))


def _linking(directory: Directory, children: Mapping[int, _Tree]) -> _Tree:
    return {**directory, **{tag: child for tag, child in children.items() if child}}


def parse_exif(block: bytes | None) -> Exif:
    """Whatever is sound in an EXIF block, with or without its "Exif" prefix."""
    block = block or b""
    while block.startswith(b"Exif\0"):
        block = block[6:]
    return read_exif(io.BytesIO(block))


def read_exif(file: BinaryIO, offset: int | None = None) -> Exif:
    """Whatever is sound in a TIFF directory, the first by default, and in those that it links."""
    reader = DirectoryReader(file)
    exif = Exif(reader.byte_order)

    def linked(parent: Directory, pointer: int) -> Directory:
        return reader.at(exif.number(parent, pointer))

    main = reader.first() if offset is None else reader.at(offset)
    photo = linked(main, _PHOTO_POINTER)
    exif.main = portable({tag: main[tag] for tag in main.keys() & _DESCRIPTIVE})
    exif.photo = portable(photo)
    exif.gps = portable(linked(main, _GPS_POINTER))
    exif.interop = portable(linked(photo, _INTEROP_POINTER))
    return exif


def portable(directory: Directory) -> Directory:
    """Without the tags that hold offsets, which would be wrong in any other file."""
    return {
        tag: value
        for tag, value in directory.items()
        if value.type <= _LAST_EXIF_TYPE
        and tag not in (_PHOTO_POINTER, _GPS_POINTER, _INTEROP_POINTER, _MAKER_NOTE)
    }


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
        return {tag: value for tag, *rest in entries if (value := self._value(*rest))}

    def _value(self, type_code: int, count: int, inline: bytes) -> Value | None:
        size = count * _item_size(type_code) if type_code in _TYPE_FORMATS else 0
        if not 0 < size <= _MAX_VALUE_BYTES:
            return None
        data = inline[:size] if size <= len(inline) else self._read(self._integer(inline), size)
        return Value(type_code, data) if len(data) == size else None

    def _read(self, offset: int, size: int) -> bytes:
        self._file.seek(min(offset, self._size))
        return self._file.read(size)

    def _integer(self, data: bytes) -> int:
        return int.from_bytes(data, "big" if self.byte_order == ">" else "little")


def _item_size(type_code: int) -> int:
    return struct.calcsize("<" + _TYPE_FORMATS[type_code])
