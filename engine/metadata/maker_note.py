"""Carry a camera maker's note into another file, where it must still parse.

Most notes are a directory whose offsets count from the start of the EXIF, and some nest further
such offsets in ways that only the maker knows. So a note is not rewritten: it keeps its place.
"""

import re
import struct
from itertools import product
from typing import NamedTuple

from engine.metadata.ifd import Field, Kind, PinnedField, value_bytes

_PLACES = range(16, 1 << 16)  # After any TIFF header, and with little padding in front.
# These count offsets from their own start.
_SELF_CONTAINED = (
    *(b"Nikon\0\2", b"FUJIFILM", b"GENERALE", b"OLYMPUS\0", b"OM SYSTEM\0"),
    *(b"Apple iOS\0", b"PENTAX \0", b"RICOH\0II", b"RICOH\0MM"),
)
_HEADER_LENGTHS = (0, 6, 8, 10, 12, 14, 18)  # Of the makers' signatures before the directory.
_PREVIEW_TAGS = (0x0081, 0x0100, 0x0280, 0x2000, 0x2001)  # Minolta, Olympus, Casio, Sony
_ENTRY_BYTES = 12
_JPEG = re.compile(rb"\xff\xd8\xff[\xc0\xc4\xdb\xe0\xe1]\0")


class _Entry(NamedTuple):
    tag: int
    kind: int
    values: int
    offset: int

    def lies_outside(self, start: int, length: int) -> bool:
        size = self.values * value_bytes(self.kind)
        return size > 4 and not start <= self.offset <= start + length - size


class _Table(NamedTuple):
    position: int
    byte_order: str
    entries: list[_Entry]


def portable_note(note: Field, moved_by: int = 0) -> Field | None:
    """The note as it can be written elsewhere, pinned if need be; None if it would not parse.

    `moved_by` is how far an editor says that it has moved the note without mending its offsets.
    """
    data = note.data
    if value_bytes(note.kind) != 1:
        return None
    if len(data) <= 8 or data.startswith(_SELF_CONTAINED):
        return Field(note.kind, data)
    table = _find_table(data)
    if table is None:
        return PinnedField(note.kind, data, note.offset) if note.offset in _PLACES else None
    for place in (note.offset, note.offset - moved_by, _place_in_footer(data), 0):
        outside = [entry for entry in table.entries if entry.lies_outside(place, len(data))]
        if all(entry.tag in _PREVIEW_TAGS for entry in outside):
            if place in _PLACES:
                return PinnedField(Kind.UNDEFINED, _without(data, table, outside), place)
            if place == 0:  # Its offsets count from its own start.
                return Field(Kind.UNDEFINED, _without(data, table, outside))
    return None


def holds_preview(note: Field) -> bool:
    return bool(_JPEG.search(note.data))


def _find_table(data: bytes) -> _Table | None:
    for position, byte_order in product(_HEADER_LENGTHS, "<>"):
        if position + 2 <= len(data):
            (count,) = struct.unpack_from(byte_order + "H", data, position)
            listed = data[position + 2 : position + 2 + count * _ENTRY_BYTES]
            if count and len(listed) == count * _ENTRY_BYTES:
                entries = [_Entry(*e) for e in struct.iter_unpack(byte_order + "HHII", listed)]
                known = [bool(value_bytes(entry.kind)) for entry in entries]
                if known[0] and sum(known) > 0.75 * count:  # Some makers leave blank entries.
                    return _Table(position, byte_order, entries)
    return None


def _place_in_footer(data: bytes) -> int:
    """Canon ends a note with a TIFF header that gives the offset it was written for."""
    byte_order = {b"II*\0": "<", b"MM\0*": ">"}.get(data[-8:-4])
    return int(struct.unpack(byte_order + "I", data[-4:])[0]) if byte_order else 0


def _without(data: bytes, table: _Table, unwanted: list[_Entry]) -> bytes:
    """The note with a shorter directory, and everything else in its place."""
    dropped = set(unwanted)
    kept = [entry for entry in table.entries if entry not in dropped]
    packed = struct.pack(table.byte_order + "H", len(kept))
    packed += b"".join(struct.pack(table.byte_order + "HHII", *entry) for entry in kept)
    length = 2 + len(table.entries) * _ENTRY_BYTES
    return data[: table.position] + packed.ljust(length, b"\0") + data[table.position + length :]
