"""IPTC's Information Interchange Model (IIM): its datasets, and their counterparts in XMP."""

import codecs
import re
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from engine.metadata.text import decode_text

MAX_DATASETS = 10_000

Key = tuple[int, int]
"""The numbers of a record and of a dataset in it."""

_MARKER = 0x1C
_LONG_FORM = 0x8000
_CHARACTER_SET = (1, 90)
_UTF_8 = b"\x1b%G"
# The final byte of the ISO 2022 escape that names a legacy encoding.
_ENCODINGS = {
    **{b"B": "iso8859-2", b"C": "iso8859-3", b"D": "iso8859-4", b"L": "iso8859-5"},
    **{b"G": "iso8859-6", b"F": "iso8859-7", b"H": "iso8859-8", b"M": "iso8859-9"},
    b"b": "iso8859-15",
}
_PREVIEW = ((2, 200), (2, 201), (2, 202))
_ABOUT_THE_BLOCK = ((1, 0), (1, 20), (1, 22), _CHARACTER_SET, (2, 0))

# As IPTC's Photo Metadata Standard pairs them. All are in record 2.
_XMP_NAMES = {
    4: "Iptc4xmpCore:IntellectualGenre",
    5: "dc:title",
    10: "photoshop:Urgency",
    12: "Iptc4xmpCore:SubjectCode",
    15: "photoshop:Category",
    20: "photoshop:SupplementalCategories",
    25: "dc:subject",
    40: "photoshop:Instructions",
    80: "dc:creator",
    85: "photoshop:AuthorsPosition",
    90: "photoshop:City",
    92: "Iptc4xmpCore:Location",
    95: "photoshop:State",
    100: "Iptc4xmpCore:CountryCode",
    101: "photoshop:Country",
    103: "photoshop:TransmissionReference",
    105: "photoshop:Headline",
    110: "photoshop:Credit",
    115: "photoshop:Source",
    116: "dc:rights",
    120: "dc:description",
    122: "photoshop:CaptionWriter",
}
_DATES = {(55, 60): "photoshop:DateCreated", (62, 63): "xmp:CreateDate"}
_OTHER_NAMES = {
    **{7: "edit status", 22: "fixture", 26: "location code", 27: "location name"},
    **{30: "release date", 35: "release time", 37: "expiry date", 38: "expiry time"},
    **{55: "date created", 60: "time created", 65: "program", 70: "program version"},
    **{118: "contact", 121: "local caption", 135: "language"},
}


class Dataset(NamedTuple):
    key: Key
    value: bytes


def parse_iptc(block: bytes) -> tuple[list[Dataset], bool]:
    """The datasets, a preview aside, as far as the block is sound; and whether all of it is."""
    datasets: list[Dataset] = []
    at = len(block) - len(block.lstrip(b"\0"))
    for _ in range(MAX_DATASETS):
        if at + 5 > len(block) or block[at] != _MARKER:
            break
        start, length = at + 5, int.from_bytes(block[at + 3 : at + 5])
        if length & _LONG_FORM:  # The rest is the number of bytes that hold the length.
            start += length - _LONG_FORM
            length = int.from_bytes(block[at + 5 : start])
        if start + length > len(block):
            break
        if (key := (block[at + 1], block[at + 2])) not in _PREVIEW:
            datasets.append(Dataset(key, block[start : start + length]))
        at = start + length
    return datasets, len(block[at:].rstrip(b"\0")) <= 5  # So few bytes hold no value.


def pack_iptc(datasets: list[Dataset]) -> bytes:
    def length_field(length: int) -> bytes:
        is_long = length >= _LONG_FORM
        return (_LONG_FORM + 4).to_bytes(2) + length.to_bytes(4) if is_long else length.to_bytes(2)

    return b"".join(
        bytes([_MARKER, *key]) + length_field(len(value)) + value for key, value in datasets
    )


def iptc_as_xmp(block: bytes) -> tuple[dict[str, list[str]], list[str]]:
    """The values of each XMP property, and the names of the datasets that have none."""
    datasets, _ = parse_iptc(block)
    character_set = dict(datasets).get(_CHARACTER_SET, b"")
    texts: defaultdict[Key, list[str]] = defaultdict(list)
    for key, value in datasets:
        text = _decoded(value, character_set)
        if key not in _ABOUT_THE_BLOCK and (text := text.strip("\0 ")):
            texts[key].append(text.replace("\r\n", "\n").replace("\r", "\n"))

    properties = {name: texts.pop((2, n)) for n, name in _XMP_NAMES.items() if (2, n) in texts}
    for (day, time), name in _DATES.items():
        if (2, day) in texts and (date := _iso_date(texts[2, day][0])):
            del texts[2, day]
            if (2, time) in texts and len(date) == 10 and (clock := _iso_time(texts[2, time][0])):
                del texts[2, time]
                date += clock
            properties[name] = [date]
    others = [(record == 2 and _OTHER_NAMES.get(n)) or f"{record}:{n}" for record, n in texts]
    return properties, others


def _decoded(value: bytes, character_set: bytes) -> str:
    if (escape := re.search(rb"\x1b[-./](.)", character_set)) and escape[1] in _ENCODINGS:
        return value.decode(_ENCODINGS[escape[1]], "replace")
    if character_set.startswith(_UTF_8):
        with suppress(UnicodeDecodeError):  # A value's fixed length may cut its last character.
            return codecs.getincrementaldecoder("utf-8")().decode(value)
    return decode_text(value)


def _iso_date(text: str) -> str | None:
    """From CCYYMMDD, in which an unknown month or day is 00."""
    match = re.fullmatch(r"([0-9]{4})[-:]?(0[0-9]|1[0-2])[-:]?([0-2][0-9]|3[01])", text)
    return "-".join(match.groups()).partition("-00")[0] if match else None


def _iso_time(text: str) -> str | None:
    """From HHMMSS, with or without ±HHMM."""
    match = re.fullmatch(r"(\d\d):?(\d\d):?(\d\d)(?:([+-]\d\d):?(\d\d))?", text, re.ASCII)
    if match is None:
        return None
    return f"T{match[1]}:{match[2]}:{match[3]}" + (f"{match[4]}:{match[5]}" if match[4] else "")
