"""The EXIF tags that describe a picture, from whatever is sound in a file's directories."""

import io
from dataclasses import dataclass, field
from typing import BinaryIO

from PIL.ExifTags import IFD, TAGS, Base

from engine.metadata.ifd import (
    ByteOrder,
    Directory,
    DirectoryReader,
    FieldType,
    Tree,
    header,
    number,
    pack,
)
from engine.metadata.maker_note import portable_note
from engine.metadata.text import listed

MAKER_NOTE_LOST = "The camera's maker note is left out, as it would not be readable in a new file."
DAMAGED_EXIF = "EXIF fields that are damaged, or past the limits, are left out."

_SHOOTING_TAGS = frozenset(
    {Base.ExposureTime, Base.FNumber, Base.ExposureProgram, Base.ISOSpeedRatings, Base.MakerNote}
    | {*range(Base.SensitivityType, Base.ISOSpeedLatitudezzz + 1)}
    | {*range(Base.ExifVersion, Base.FocalLength + 1)}
    | {*range(Base.UserComment, Base.SubsecTimeDigitized + 1)}
    | {*range(Base.FlashPixVersion, Base.RelatedSoundFile + 1)}
    | {*range(Base.FlashEnergy, Base.LensSerialNumber + 1)}
)
"""These belong in the photo directory, but some writers put them in the main one."""

# What the main directory says about the picture.
_DESCRIPTIVE = _SHOOTING_TAGS | {
    *(Base.Orientation, Base.XResolution, Base.YResolution, Base.ResolutionUnit),
    *(Base.DocumentName, Base.PageName, Base.ImageDescription, Base.Artist, Base.Copyright),
    *(Base.Make, Base.Model, Base.Software, Base.ProcessingSoftware, Base.HostComputer),
    *(Base.DateTime, Base.Rating, Base.RatingPercent, Base.PrintImageMatching),
    *range(Base.XPTitle, Base.XPSubject + 1),
    *(Base.CameraSerialNumber, 0xC6D2, 0xC6D3),  # Panasonic's titles
}
_POINTERS = (IFD.Exif, IFD.GPSInfo, IFD.Interop)
_PADDING, _OFFSET_SCHEMA = 0xEA1C, 0xEA1D  # Microsoft's
# How a file lays out its pixels, and blocks that are read on their own: no loss to a new picture.
_STRUCTURAL = {
    *range(Base.NewSubfileType, Base.ReferenceBlackWhite + 1),
    *(Base.XMLPacket, Base.IPTCNAA, Base.ImageResources, Base.InterColorProfile),
    *(Base.RelatedImageWidth, Base.RelatedImageLength, Base.Gamma, _PADDING, _OFFSET_SCHEMA),
    *range(32995, 32999),  # SGI's matte, type and depth
    *_POINTERS,
}
_OTHER_NAMES = {
    **dict.fromkeys((33550, 33922, 34264, 34735, 34736, 34737), "GeoTIFF georeferencing"),
    37724: "Photoshop's layers",
}


@dataclass
class Exif:
    """The four directories that describe a picture. The thumbnail's is left out."""

    main: Directory = field(default_factory=dict)
    photo: Directory = field(default_factory=dict)
    gps: Directory = field(default_factory=dict)
    interop: Directory = field(default_factory=dict)
    byte_order: ByteOrder = "<"
    """Kept, since UTF-16 comments and maker notes are read by it."""
    losses: list[str] = field(default_factory=list)
    """Sentences about what the source had besides."""

    def tree(self) -> Tree:
        photo = _linking(self.photo, {IFD.Interop: {**self.interop}})
        return _linking(self.main, {IFD.Exif: photo, IFD.GPSInfo: {**self.gps}})

    def to_bytes(self) -> bytes | None:
        """A TIFF structure, or None where there are no tags."""
        if not (self.main or self.photo or self.gps):
            return None
        offset, directories = pack(self.tree(), 8, self.byte_order)
        return header(offset, self.byte_order) + directories

    def set_photo(self, directory: Directory) -> None:
        """Take what another file can hold of a photo directory as it was read."""
        self.photo = portable(directory)
        shift = number(self.photo, _OFFSET_SCHEMA) or 0.0
        moved_by = int(shift) if shift.is_integer() else 0
        for tag in (_PADDING, _OFFSET_SCHEMA):
            self.photo.pop(tag, None)
        if stored := self.photo.pop(Base.MakerNote, None):
            make = self.main[Base.Make].data if Base.Make in self.main else b""
            if note := portable_note(stored, make, moved_by):
                self.photo[Base.MakerNote] = note
            else:
                self.losses.append(MAKER_NOTE_LOST)


def _linking(directory: Directory, children: dict[int, Tree]) -> Tree:
    return {**directory, **{tag: child for tag, child in children.items() if child}}


def parse_exif(block: bytes | None) -> Exif:
    """Whatever is sound in an EXIF block, with or without its "Exif" prefix."""
    if not block:
        return Exif()
    for _ in range(2):  # Some writers put it twice.
        block = block[6:] if block.startswith(b"Exif\0") else block
    return read_exif(io.BytesIO(block))


def read_exif(file: BinaryIO, offset: int | None = None, *, is_raw: bool = False) -> Exif:
    """Whatever is sound in a TIFF directory, the first by default, and in those that it links.

    The other tags of a raw file tell how to develop it, so they do not count as lost.
    """
    reader = DirectoryReader(file)
    exif = Exif(byte_order=reader.byte_order)

    def linked(parent: Directory, pointer: int) -> Directory:
        child_offset = number(parent, pointer)
        return reader.at(child_offset) if child_offset else {}

    offset = reader.first_offset if offset is None else offset
    main = reader.at(offset, _DESCRIPTIVE | {*_POINTERS})
    misplaced = {tag: main.pop(tag) for tag in main.keys() & _SHOOTING_TAGS}
    photo = misplaced | linked(main, IFD.Exif)
    exif.main = portable(main)
    exif.set_photo(photo)
    exif.gps = portable(linked(main, IFD.GPSInfo))
    exif.interop = portable(linked(photo, IFD.Interop))
    if reader.is_damaged:
        exif.losses.append(DAMAGED_EXIF)
    elif not is_raw and (others := reader.tags_at(offset) - _DESCRIPTIVE - _STRUCTURAL):
        names = listed(_OTHER_NAMES.get(tag) or tag_name(tag) for tag in sorted(others))
        exif.losses.append(f"Tags that may not hold for a new picture are left out: {names}.")
    return exif


def portable(directory: Directory) -> Directory:
    """Without the fields that point to directories, or that only BigTIFF can hold."""
    return {
        tag: value
        for tag, value in directory.items()
        if value.kind not in (FieldType.IFD, FieldType.LONG8, FieldType.IFD8)
        and tag not in _POINTERS
    }


def tag_name(tag: int) -> str:
    return "the camera's maker note" if tag == Base.MakerNote else TAGS.get(tag, f"tag {tag}")
