"""Read and write the segments that hold a JPEG's metadata."""

import re
import struct
from collections.abc import Iterator

from engine.core.photo import Metadata, PhotoError
from engine.formats.jpeg.segments import (
    APP0,
    APP1,
    APP2,
    APP11,
    APP13,
    APP14,
    COMMENT,
    MAX_CONTENT_BYTES,
    Header,
    segment,
)
from engine.formats.shared.decoded import CREDENTIALS_LOST, Decoded
from engine.formats.shared.metadata import exif_dpi, plausible_dpi, take_resources
from engine.metadata.exif import parse_exif
from engine.metadata.exif_geometry import shape_of
from engine.metadata.photoshop import IPTC, pack_resource, resources_in
from engine.metadata.text import listed
from engine.metadata.xmp import XmpError
from engine.metadata.xmp_extension import join_xmp, split_xmp

ICC_PROFILE = b"ICC_PROFILE\0"
MULTI_PICTURE = b"MPF\0"
GAIN_MAP = b"urn:iso:std:iso:ts:21496"

_JFIF = b"JFIF\0"
_EXIF = b"Exif\0"  # And a byte of padding, which some writers make 0xFF.
_XMP = b"http://ns.adobe.com/xap/1.0/\0"
_EXTENDED_XMP = b"http://ns.adobe.com/xmp/extension/\0"
_PHOTOSHOP = b"Photoshop 3.0\0"
_JFIF_DENSITY = struct.Struct(">BBBHH")  # After the version: the unit, then across and down.
_MAX_PROFILE_PARTS = 255
_UNITS_PER_INCH = {1: 1.0, 2: 2.54}
# Those that are read, and those that tell only how the old pixels were coded or previewed.
_ACCOUNTED_FOR = {
    APP0: (_JFIF, b"JFXX", b"AVI1"),
    APP1: (_EXIF, _XMP, _EXTENDED_XMP),
    APP2: (ICC_PROFILE, MULTI_PICTURE, GAIN_MAP),
    APP13: (_PHOTOSHOP, b"Adobe_CM"),
    APP14: (b"Adobe",),
}


def read_metadata(header: Header, decoded: Decoded) -> None:
    # A block too long for one segment goes on in the next.
    decoded.exif = parse_exif(b"".join(part[1:] for part in header.contents(APP1, _EXIF)))
    decoded.xmp = header.first(APP1, _XMP)
    try:
        decoded.xmp = decoded.xmp and join_xmp(decoded.xmp, header.contents(APP1, _EXTENDED_XMP))
    except XmpError as error:
        decoded.losses.append(f"The photo's extended XMP metadata {error}, and is left out.")
    decoded.comments = [each for each in header.contents(COMMENT) if each.strip(b"\0")]
    take_resources(resources_in(b"".join(header.contents(APP13, _PHOTOSHOP))), decoded)

    # Encoders write a default into JFIF, so it has the last word only where the others are silent.
    jfif = (header.first(APP0, _JFIF) or b"").ljust(_JFIF_DENSITY.size, b"\0")
    *version, unit, x, y = _JFIF_DENSITY.unpack_from(jfif)
    # ffmpeg writes a pixel's sides in place of densities. Its comment outlives its header.
    if not unit and version == [1, 2] and header.contents(COMMENT, b"Lavc"):
        x, y = y, x
    scale = _UNITS_PER_INCH.get(unit, 0)
    decoded.dpi = exif_dpi(decoded.exif) or plausible_dpi(decoded.dpi) or (x * scale, y * scale)
    decoded.pixel_aspect = decoded.pixel_aspect or (None if scale else shape_of(x, y))
    _note_other_segments(header, decoded)


def _note_other_segments(header: Header, decoded: Decoded) -> None:
    names = []
    for marker in range(APP0, APP0 + 16):
        for content in header.contents(marker):
            if marker == APP11 and content.startswith(b"JP"):
                decoded.losses += [CREDENTIALS_LOST] * (b"c2pa" in content[:100])
            elif content.strip(b"\0") and not content.startswith(_ACCOUNTED_FOR.get(marker, ())):
                label = re.match(rb"[A-Za-z][\w ]{1,18}\w", content)
                names.append(f"APP{marker - APP0}" + (f" ({label[0].decode()})" if label else ""))
    if names:
        decoded.losses.append(f"Other programs' JPEG segments are left out: {listed(names)}.")


def metadata_segments(metadata: Metadata) -> Iterator[bytes]:
    """Those that open the file, from JFIF on. The EXIF must fit one."""
    if metadata.dpi:
        unit, x, y = 1, round(metadata.dpi[0]), round(metadata.dpi[1])
    else:
        unit, (y, x) = 0, (metadata.pixel_aspect or 1).as_integer_ratio()
    yield segment(APP0, _JFIF + _JFIF_DENSITY.pack(1, 1, unit, x, y) + bytes(2))  # No thumbnail.
    if metadata.exif:
        yield segment(APP1, _EXIF + b"\0" + metadata.exif)
    if metadata.xmp:
        standard, extension = split_xmp(metadata.xmp)
        yield segment(APP1, _XMP + standard)
        yield from (segment(APP1, _EXTENDED_XMP + part) for part in extension)
    if metadata.iptc:
        yield from _continued(APP13, _PHOTOSHOP, pack_resource(IPTC, metadata.iptc))


def profile_segments(profile: bytes) -> Iterator[bytes]:
    """Each begins with its number and the count of them all."""
    room = MAX_CONTENT_BYTES - len(ICC_PROFILE) - 2
    parts = [profile[at : at + room] for at in range(0, len(profile), room)]
    if len(parts) > _MAX_PROFILE_PARTS:
        raise PhotoError("The colour profile is too large for a JPEG. Convert to sRGB instead.")
    for number, part in enumerate(parts, 1):
        yield segment(APP2, ICC_PROFILE + bytes([number, len(parts)]) + part)


def comment_segments(metadata: Metadata) -> Iterator[bytes]:
    for comment in metadata.comments:
        yield from _continued(COMMENT, b"", comment)


def _continued(marker: int, prefix: bytes, content: bytes) -> Iterator[bytes]:
    room = MAX_CONTENT_BYTES - len(prefix)
    for at in range(0, len(content), room):
        yield segment(marker, prefix + content[at : at + room])
