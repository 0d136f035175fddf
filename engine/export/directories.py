"""Write TIFF's directories of tagged fields, which are also what EXIF is made of.

Values stay the bytes that they were. Pillow's `Exif` would turn "© Zoë" into "?? Zo??".
"""

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from PIL.ExifTags import IFD, Base

from engine.files.readers.exif import Value, parse_exif


class Kind(IntEnum):
    BYTE = 1
    SHORT = 3
    LONG = 4
    RATIONAL = 5
    UNDEFINED = 7
    LONG8 = 16


# By kind: the bytes in one number, and the numbers in one value.
_LAYOUTS = {
    **dict.fromkeys((1, 2, 6, 7), (1, 1)),
    **dict.fromkeys((3, 8), (2, 1)),
    **dict.fromkeys((4, 9, 11), (4, 1)),
    **dict.fromkeys((5, 10), (4, 2)),
    **dict.fromkeys((12, 16), (8, 1)),
}
_UTF16_COMMENT = b"UNICODE\0"


@dataclass(frozen=True)
class Field:
    kind: int
    data: bytes
    """Little-endian."""

    @classmethod
    def of(cls, kind: Kind, *numbers: int) -> "Field":
        return cls(kind, np.array(numbers, f"<u{_LAYOUTS[kind][0]}").tobytes())

    @property
    def count(self) -> int:
        number_bytes, numbers = _LAYOUTS[self.kind]
        return len(self.data) // (number_bytes * numbers)


Directory: TypeAlias = dict[int, "Field | Directory"]


def unpack_exif(block: bytes | None) -> Directory:
    """The descriptive fields of an EXIF block, with its EXIF and GPS directories inside."""
    exif = parse_exif(block)

    def fields(values: dict[int, Value]) -> Directory:
        return {
            tag: Field(value.type, value.data if exif.byte_order == "<" else _swapped(tag, value))
            for tag, value in values.items()
        }

    inner = {IFD.Exif: exif.photo, IFD.GPSInfo: exif.gps}
    return fields(exif.main) | {tag: fields(values) for tag, values in inner.items() if values}


def _swapped(tag: int, value: Value) -> bytes:
    kind, data = value
    if tag == Base.UserComment and data.startswith(_UTF16_COMMENT) and len(data) % 2 == 0:
        return _UTF16_COMMENT + np.frombuffer(data, "u2", offset=8).byteswap().tobytes()
    return np.frombuffer(data, f"u{_LAYOUTS[kind][0]}").byteswap().tobytes()


def header(directory_offset: int, *, big: bool = False) -> bytes:
    if big:
        return b"II+\0" + struct.pack("<HHQ", 8, 0, directory_offset)
    return b"II*\0" + struct.pack("<I", directory_offset)


def pack(directory: Directory, offset: int, *, big: bool = False) -> bytes:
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


def pack_exif(directory: Directory) -> bytes:
    return header(8) + pack(directory, 8)
