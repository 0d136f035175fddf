"""Make a photo's EXIF true for a new picture: keep who, when, where and how; drop the rest."""

from dataclasses import replace
from fractions import Fraction

from PIL.ExifTags import IFD, Base

from engine.core.geometry import Size
from engine.metadata.exif import parse_exif
from engine.metadata.ifd import Field, Kind, Tree, pack_exif

_STALE = {
    Base.CFAPattern,
    Base.ComponentsConfiguration,
    Base.CompressedBitsPerPixel,
    Base.FocalPlaneResolutionUnit,
    Base.FocalPlaneXResolution,
    Base.FocalPlaneYResolution,
    Base.Gamma,
    Base.ImageUniqueID,
    Base.Orientation,
    Base.RelatedSoundFile,
    Base.ResolutionUnit,
    Base.XResolution,
    Base.YResolution,
    0x9214,  # SubjectArea
    0xA214,  # SubjectLocation
    0xA480,  # GDAL's statistics
    0xEA1C,  # Microsoft's padding
    0xEA1D,  # and its offset of the maker note.
}
# Scientific programs store the array's shape as the description, and trust it when they read.
_LAYOUT_DESCRIPTIONS = (b'{"shape"', b"shape=", b"ImageJ=", b"<?xml", b"<OME")
_SRGB, _UNCALIBRATED = 1, 0xFFFF
_INCH = 2


def unpack_exif(block: bytes | None) -> Tree:
    """Without the interoperability directory, which names a colour space that may change."""
    return replace(parse_exif(block), interop={}).tree()


def exif_for(
    exif: bytes | None, size: Size, dpi: tuple[float, float] | None, *, in_srgb: bool
) -> bytes | None:
    """`exif` for an upright picture of `size`, with no thumbnail; None if it would say nothing."""
    main = _still_true(unpack_exif(exif))
    description = main.get(Base.ImageDescription)
    if isinstance(description, Field) and description.data.startswith(_LAYOUT_DESCRIPTIONS):
        del main[Base.ImageDescription]
    if isinstance(capture := main.get(IFD.Exif), dict):
        main[IFD.Exif] = {
            **_still_true(capture),
            Base.ExifImageWidth: Field.of(Kind.LONG, size.width),
            Base.ExifImageHeight: Field.of(Kind.LONG, size.height),
            Base.ColorSpace: Field.of(Kind.SHORT, _SRGB if in_srgb else _UNCALIBRATED),
        }
    if dpi:
        main[Base.XResolution], main[Base.YResolution] = map(_rational, dpi)
        main[Base.ResolutionUnit] = Field.of(Kind.SHORT, _INCH)
    return pack_exif(main) if main else None


def exif_within(exif: bytes, max_bytes: int) -> bytes:
    """`exif` less as many of its longest fields as it takes to fit."""
    main = unpack_exif(exif)
    directories: list[Tree] = [main, *(d for d in main.values() if isinstance(d, dict))]
    fields = [
        (len(field.data), tag, directory)
        for directory in directories
        for tag, field in directory.items()
        if isinstance(field, Field)
    ]
    excess = len(pack_exif(main)) - max_bytes
    for length, tag, directory in sorted(fields, key=lambda entry: -entry[0]):
        if excess > 0:
            del directory[tag]
            excess -= 12 + (length if length > 4 else 0)
    return pack_exif(main)


def _still_true(directory: Tree) -> Tree:
    return {tag: value for tag, value in directory.items() if tag not in _STALE}


def _rational(value: float) -> Field:
    return Field.of(Kind.RATIONAL, *Fraction(value).limit_denominator(10_000).as_integer_ratio())
