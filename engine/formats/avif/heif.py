"""HEIF, the container of an AVIF (ISO/IEC 23008-12): just enough to write a still picture."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from engine.core.geometry import Size
from engine.formats.shared.heif_items import Items
from engine.formats.shared.isobmff import find

_ESSENTIAL = 0x80


@dataclass(eq=False)
class Item:
    """A coded picture, a grid of them, or a block of metadata."""

    kind: bytes
    data: bytes
    properties: list[bytes] = field(default_factory=list)
    """Whole boxes."""
    references: dict[bytes, list["Item"]] = field(default_factory=dict)
    content_type: bytes = b""
    hidden: bool = False


def box(kind: bytes, *parts: bytes) -> bytes:
    return struct.pack(">I4s", 8 + sum(map(len, parts)), kind) + b"".join(parts)


def full_box(kind: bytes, *parts: bytes, version: int = 0, flags: int = 0) -> bytes:
    return box(kind, struct.pack(">I", version << 24 | flags), *parts)


def extent(size: Size) -> bytes:
    """The property that gives a picture's size."""
    return full_box(b"ispe", struct.pack(">II", *size))


def read_single_picture(heif: bytes) -> tuple[bytes, dict[bytes, bytes]]:
    """The coded data and the property boxes, by kind, of a file that has only one item."""
    data = memoryview(heif)
    properties = {kind: box(kind, bytes(content)) for kind, content in Items(data).all_properties()}
    return bytes(find(data, b"mdat")), properties


def write_avif(items: list[Item], file: BinaryIO) -> None:
    """Write a file whose first item is the picture to show."""
    brands = box(b"ftyp", b"avif", bytes(4), b"avifmif1miaf")
    data_start = len(brands) + len(_meta(items, 0)) + 8
    file.write(brands + _meta(items, data_start))
    file.write(struct.pack(">I4s", 8 + sum(len(item.data) for item in items), b"mdat"))
    file.writelines(item.data for item in items)


def _meta(items: list[Item], data_start: int) -> bytes:
    ids = {item: struct.pack(">H", number) for number, item in enumerate(items, 1)}
    count = struct.pack(">H", len(items))
    references = [
        box(kind, ids[item], struct.pack(">H", len(targets)), *(ids[to] for to in targets))
        for item in items
        for kind, targets in item.references.items()
    ]
    return full_box(
        b"meta",
        full_box(b"hdlr", bytes(4), b"pict", bytes(13)),
        full_box(b"pitm", ids[items[0]]),
        full_box(b"iloc", b"\x44\x00", count, *_locations(ids, data_start)),  # 4-byte fields
        full_box(b"iinf", count, *(_description(item, ids[item]) for item in items)),
        full_box(b"iref", *references) if references else b"",
        _properties(ids),
    )


def _locations(ids: dict[Item, bytes], offset: int) -> Iterator[bytes]:
    for item, item_id in ids.items():
        yield item_id + struct.pack(">HHII", 0, 1, offset, len(item.data))
        offset += len(item.data)


def _description(item: Item, item_id: bytes) -> bytes:
    content_type = item.content_type and item.content_type + b"\0"
    return full_box(
        b"infe", item_id, bytes(2), item.kind, b"\0", content_type, version=2, flags=item.hidden
    )


def _properties(ids: dict[Item, bytes]) -> bytes:
    """Each distinct property once, and which items have it."""
    distinct = list(dict.fromkeys(each for item in ids for each in item.properties))

    def index(each: bytes) -> int:
        return distinct.index(each) + 1 | (_ESSENTIAL if each[4:8] == b"av1C" else 0)

    associations = [
        item_id + bytes([len(item.properties), *map(index, item.properties)])
        for item, item_id in ids.items()
        if item.properties
    ]
    return box(
        b"iprp",
        box(b"ipco", *distinct),
        full_box(b"ipma", struct.pack(">I", len(associations)), *associations),
    )
