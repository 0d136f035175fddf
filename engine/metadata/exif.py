"""The EXIF tags that describe a picture, from whatever is sound in a file's directories."""

import io
from dataclasses import dataclass, field
from typing import BinaryIO

from engine.metadata.ifd import Directory, DirectoryReader, Tree, number, pack_exif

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

_LAST_EXIF_KIND = 12


@dataclass
class Exif:
    """The four directories that describe a picture. Thumbnails and maker notes are left out."""

    main: Directory = field(default_factory=dict)
    photo: Directory = field(default_factory=dict)
    gps: Directory = field(default_factory=dict)
    interop: Directory = field(default_factory=dict)

    def tree(self) -> Tree:
        photo = _linking(self.photo, {_INTEROP_POINTER: {**self.interop}})
        return _linking(self.main, {_PHOTO_POINTER: photo, _GPS_POINTER: {**self.gps}})

    def to_bytes(self) -> bytes | None:
        """A TIFF structure, or None where there are no tags."""
        return pack_exif(self.tree()) if self.main or self.photo or self.gps else None


def _linking(directory: Directory, children: dict[int, Tree]) -> Tree:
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
    exif = Exif()

    def linked(parent: Directory, pointer: int) -> Directory:
        return reader.at(number(parent, pointer))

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
        if value.kind <= _LAST_EXIF_KIND
        and tag not in (_PHOTO_POINTER, _GPS_POINTER, _INTEROP_POINTER, _MAKER_NOTE)
    }
