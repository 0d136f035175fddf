"""TIFF's directories of tagged fields, which are also what EXIF is made of.

Values stay the bytes that they were. Pillow's `Exif` would turn "© Zoë" into "?? Zo??".
"""

import struct
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

import numpy as np
from PIL.ExifTags import IFD, Base


class Kind(IntEnum):
    BYTE = 1
    ASCII = 2
    SHORT = 3
    LONG = 4
    RATIONAL = 5
    UNDEFINED = 7
    LONG8 = 16


# By kind: the bytes in one number, and the numbers in one value. 129 is UTF-8, from EXIF 3.0.
_LAYOUTS = {
    **dict.fromkeys((1, 2, 6, 7, 129), (1, 1)),
    **dict.fromkeys((3, 8), (2, 1)),
    **dict.fromkeys((4, 9, 11, 13), (4, 1)),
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


def parse_exif(exif: bytes) -> Directory:
    """The main directory, with its EXIF and GPS directories inside. Damaged parts are left out."""
    order = {b"II*\0": "<", b"MM\0*": ">"}.get(exif[:4])
    if order is None or len(exif) < 8:
        return {}
    main: Directory = dict(_fields(exif, order, struct.unpack_from(order + "I", exif, 4)[0]))
    for tag in (IFD.Exif, IFD.GPSInfo):
        if isinstance(pointer := main.pop(tag, None), Field):
            offset = int.from_bytes(pointer.data[:4], "little")
            if inner := _fields(exif, order, offset):
                main[tag] = dict(inner)
    return main


def _fields(exif: bytes, order: str, offset: int) -> dict[int, Field]:
    if not 8 <= offset <= len(exif) - 2:
        return {}
    (count,) = struct.unpack_from(order + "H", exif, offset)
    fields = {}
    unclaimed = len(exif)  # Overlapping values could otherwise add up to any size.
    for entry in range(offset + 2, min(offset + 2 + 12 * count, len(exif) - 11), 12):
        tag, kind, values, pointer = struct.unpack_from(order + "HHII", exif, entry)
        number_bytes, numbers = _LAYOUTS.get(kind, (0, 0))
        length = values * numbers * number_bytes
        start = pointer if length > 4 else entry + 8
        if 0 < length <= min(len(exif) - start, unclaimed):
            unclaimed -= length
            data = exif[start : start + length]
            fields[tag] = Field(kind, _swapped(tag, data, number_bytes) if order == ">" else data)
    return fields


def _swapped(tag: int, data: bytes, number_bytes: int) -> bytes:
    if tag == Base.UserComment and data.startswith(_UTF16_COMMENT) and len(data) % 2 == 0:
        return _UTF16_COMMENT + np.frombuffer(data, "u2", offset=8).byteswap().tobytes()
    return np.frombuffer(data, f"u{number_bytes}").byteswap().tobytes()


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
