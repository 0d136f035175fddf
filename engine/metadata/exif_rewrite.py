"""Make a photo's EXIF true for a new picture, and valid in the file that will hold it."""

from fractions import Fraction

from PIL.ExifTags import GPS, GPSTAGS, Base, Interop

from engine.core.geometry import Size
from engine.metadata.container import Container
from engine.metadata.exif import Exif, tag_name
from engine.metadata.ifd import Directory, Field, FieldType
from engine.metadata.maker_note import holds_preview
from engine.metadata.text import listed

LAYOUT_DESCRIPTION_LOST = "The description is left out, as it gives the old array's layout."

# These speak only of the old pixels.
_STALE = {
    *(Base.Orientation, Base.XResolution, Base.YResolution, Base.ResolutionUnit),
    *(Base.ComponentsConfiguration, Base.CompressedBitsPerPixel, Base.CFAPattern, Base.Gamma),
    *(Base.ExifImageWidth, Base.ExifImageHeight),
    *(Interop.RelatedImageWidth, Interop.RelatedImageHeight),
}
# Scientific programs store the array's shape as the description, and trust it when they read.
_LAYOUT_DESCRIPTIONS = (b'{"shape"', b"shape=", b"ImageJ=", b"<?xml", b"<OME")
_SRGB, _UNCALIBRATED = 1, 0xFFFF
_NO_UNIT, _INCH = 1, 2
_CENTRED = 1
_Y, _Y_CB_CR = b"\1\0\0\0", b"\1\2\3\0"
_LATEST_VERSION, _LATEST_GPS_VERSION = b"0232", b"\2\3\0\0"
_TAGS_OF_VERSION = {
    b"0220": {*range(Base.CustomRendered, Base.SubjectDistanceRange + 1)},
    b"0230": {
        *range(Base.SensitivityType, Base.ISOSpeedLatitudezzz + 1),
        *range(Base.CameraOwnerName, Base.LensSerialNumber + 1),
    },
    b"0231": {
        *range(Base.OffsetTime, Base.OffsetTimeDigitized + 1),
        *range(Base.AmbientTemperature, Base.CameraElevationAngle + 1),
    },
    b"0232": {*range(Base.CompositeImage, Base.CompositeImageExposureTimes + 1)},
}


def drop_stale(exif: Exif, *, is_cropped: bool) -> None:
    for directory in (exif.main, exif.photo, exif.interop):
        for tag in directory.keys() & _STALE:
            del directory[tag]
    description = exif.main.get(Base.ImageDescription)
    if description and description.data.startswith(_LAYOUT_DESCRIPTIONS):
        del exif.main[Base.ImageDescription]
        exif.losses.append(LAYOUT_DESCRIPTION_LOST)
    if is_cropped and (note := exif.photo.get(Base.MakerNote)) and holds_preview(note):
        del exif.photo[Base.MakerNote]
        exif.losses.append(
            "The camera's maker note is left out, as it holds a preview of the uncropped photo."
        )


def resolution_fields(dpi: tuple[float, float] | None, pixel_aspect: Fraction | None) -> Directory:
    """With no DPI they have no unit, and give only the pixels' shape."""
    width, height = (pixel_aspect or Fraction(1)).as_integer_ratio()
    x, y = (Fraction(each).limit_denominator(10_000) for each in dpi or (height, width))
    return {
        Base.XResolution: Field.of(FieldType.RATIONAL, *x.as_integer_ratio()),
        Base.YResolution: Field.of(FieldType.RATIONAL, *y.as_integer_ratio()),
        Base.ResolutionUnit: Field.of(FieldType.SHORT, _INCH if dpi else _NO_UNIT),
    }


def describe_pixels(
    exif: Exif, size: Size, container: Container, *, in_srgb: bool, is_grey: bool
) -> None:
    """Add the tags about the new pixels that the standard asks for. Empty EXIF stays empty."""
    is_jpeg = container.exif_rules == "JPEG"
    if is_jpeg and (exif.main or exif.photo or exif.gps):
        exif.main = resolution_fields(None, None) | exif.main
        exif.main[Base.YCbCrPositioning] = Field.of(FieldType.SHORT, _CENTRED)
    if exif.photo:
        exif.photo[Base.ColorSpace] = Field.of(FieldType.SHORT, _SRGB if in_srgb else _UNCALIBRATED)
        if container.exif_rules != "TIFF":
            exif.photo[Base.ExifImageWidth] = Field.of(FieldType.LONG, size.width)
            exif.photo[Base.ExifImageHeight] = Field.of(FieldType.LONG, size.height)
        if is_jpeg:
            components = _Y if is_grey else _Y_CB_CR
            exif.photo[Base.ComponentsConfiguration] = Field(FieldType.UNDEFINED, components)
    index = exif.interop.get(Interop.InteropIndex)  # "R98" promises sRGB, and "R03" Adobe RGB.
    if not index or index.data.startswith(b"R98") != in_srgb or container.exif_rules == "TIFF":
        exif.interop.clear()
    if exif.gps.keys() == {GPS.GPSVersionID}:  # The camera had no fix.
        exif.gps.clear()
    if container.exif_rules:
        _state_versions(exif)


def shrink_to_fit(exif: Exif, max_bytes: int) -> None:
    """Leave out as many of the longest fields as it takes."""
    fields = [
        (len(field.data), tag, directory)
        for directory in (exif.main, exif.photo, exif.gps)
        for tag, field in directory.items()
    ]
    fields.sort(key=lambda entry: entry[0])
    total, dropped = sum(length for length, _, _ in fields), []
    while total > max_bytes or len(exif.to_bytes() or b"") > max_bytes:
        length, tag, directory = fields.pop()
        del directory[tag]
        total -= length
        dropped.append(GPSTAGS.get(tag, "GPS") if directory is exif.gps else tag_name(tag))
    if dropped:
        exif.losses.append(
            f"This format's EXIF has no room for {listed(dropped)}, which PNG and TIFF keep."
        )


def _state_versions(exif: Exif) -> None:
    """The source's own, unless one is missing or older than the tags that it comes with."""
    if exif.photo:
        stated = exif.photo.get(Base.ExifVersion)
        version = stated.data[:4] if stated else b""
        if not (len(version) == 4 and version.isdigit()):
            version = _LATEST_VERSION
        needed = [each for each, tags in _TAGS_OF_VERSION.items() if tags & exif.photo.keys()]
        exif.photo[Base.ExifVersion] = Field(FieldType.UNDEFINED, max([version, *needed]))
        exif.photo.setdefault(Base.FlashPixVersion, Field(FieldType.UNDEFINED, b"0100"))
    if exif.gps:
        stated = exif.gps.get(GPS.GPSVersionID)
        has_later_tags = max(exif.gps) >= GPS.GPSProcessingMethod
        if not stated or (has_later_tags and stated.data < _LATEST_GPS_VERSION):
            exif.gps[GPS.GPSVersionID] = Field(FieldType.BYTE, _LATEST_GPS_VERSION)
