"""Make a photo's EXIF true for a new picture: keep who, when, where and how; drop the rest."""

from fractions import Fraction

from PIL.ExifTags import IFD, Base

from engine.export.directories import Directory, Field, Kind, pack_exif, parse_exif
from engine.geometry import Size

# The main directory also says how the old pixels were stored, so only known tags stay there.
_DESCRIPTIVE = {
    Base.Artist,
    Base.Copyright,
    Base.DateTime,
    Base.DocumentName,
    Base.HostComputer,
    Base.ImageDescription,
    Base.Make,
    Base.Model,
    Base.Rating,
    Base.RatingPercent,
    Base.Software,
    Base.XPAuthor,
    Base.XPComment,
    Base.XPKeywords,
    Base.XPSubject,
    Base.XPTitle,
    IFD.Exif,
    IFD.GPSInfo,
}
_STALE = {
    Base.CFAPattern,
    Base.ComponentsConfiguration,
    Base.CompressedBitsPerPixel,
    Base.ExifInteroperabilityOffset,
    Base.FocalPlaneResolutionUnit,
    Base.FocalPlaneXResolution,
    Base.FocalPlaneYResolution,
    Base.Gamma,
    Base.ImageUniqueID,
    Base.MakerNote,  # Holds previews, focus points and offsets into the old file.
    Base.RelatedSoundFile,
    0x9214,  # SubjectArea
    0xA214,  # SubjectLocation
    0xEA1C,  # Microsoft's padding
    0xEA1D,  # and its offset of the maker note.
}
# Scientific programs store the array's shape as the description, and trust it when they read.
_LAYOUT_DESCRIPTIONS = (b'{"shape"', b"shape=", b"ImageJ=", b"<?xml", b"<OME")
_SRGB, _UNCALIBRATED = 1, 0xFFFF
_INCH = 2


def exif_for(
    exif: bytes | None, size: Size, dpi: tuple[float, float] | None, *, is_srgb: bool
) -> bytes | None:
    """`exif` for an upright picture of `size`, with no thumbnail; None if it would say nothing."""
    main = {tag: value for tag, value in parse_exif(exif or b"").items() if tag in _DESCRIPTIVE}
    description = main.get(Base.ImageDescription)
    if isinstance(description, Field) and description.data.startswith(_LAYOUT_DESCRIPTIONS):
        del main[Base.ImageDescription]
    if isinstance(capture := main.get(IFD.Exif), dict):
        main[IFD.Exif] = {
            **{tag: value for tag, value in capture.items() if tag not in _STALE},
            Base.ExifImageWidth: Field.of(Kind.LONG, size.width),
            Base.ExifImageHeight: Field.of(Kind.LONG, size.height),
            Base.ColorSpace: Field.of(Kind.SHORT, _SRGB if is_srgb else _UNCALIBRATED),
        }
    if dpi:
        main[Base.XResolution], main[Base.YResolution] = map(_rational, dpi)
        main[Base.ResolutionUnit] = Field.of(Kind.SHORT, _INCH)
    return pack_exif(main) if main else None


def exif_within(exif: bytes, max_bytes: int) -> bytes:
    """`exif` less as many of its longest fields as it takes to fit."""
    main = parse_exif(exif)
    directories: list[Directory] = [main, *(d for d in main.values() if isinstance(d, dict))]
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


def _rational(value: float) -> Field:
    return Field.of(Kind.RATIONAL, *Fraction(value).limit_denominator(10_000).as_integer_ratio())
