"""Photoshop's image resources, which JPEG, TIFF and PSD files use to hold IPTC and a DPI."""

import struct
from collections.abc import Mapping

from engine.metadata.text import decode_text

IPTC, EXIF, XMP = 0x0404, 0x0422, 0x0424

_SIGNATURE = b"8BIM"
_RESOLUTION, _COPYRIGHT_FLAG, _URL, _PIXEL_ASPECT = 0x03ED, 0x040A, 0x040B, 0x0428
_PATHS = range(2000, 3000)
_FIXED_POINT_ONE = 1 << 16


def resources_in(block: bytes) -> dict[int, bytes]:
    """The content of each resource, by its number."""
    resources, at = {}, 0
    while at + 12 <= len(block) and block[at : at + 4].isalnum():
        kind, name_bytes = struct.unpack_from(">4xHB", block, at)
        at += 6 + (name_bytes + 2 & ~1) + 4  # The name, with its length, is padded to be even.
        length = int.from_bytes(block[at - 4 : at])
        resources[kind] = block[at : at + length]
        at += length + length % 2
    return resources


def pack_resource(kind: int, content: bytes) -> bytes:
    padding = bytes(len(content) % 2)
    return struct.pack(">4sH2xI", _SIGNATURE, kind, len(content)) + content + padding


def stated_dpi(resources: Mapping[int, bytes]) -> tuple[float, float] | None:
    """It is stored per inch, whatever unit it is to be shown in."""
    if len(resolution := resources.get(_RESOLUTION, b"")) < 12:
        return None
    x, y = struct.unpack_from(">I4xI", resolution)
    return x / _FIXED_POINT_ONE, y / _FIXED_POINT_ONE


def stated_pixel_aspect(resources: Mapping[int, bytes]) -> float:
    """A pixel's width over its height."""
    stored = resources.get(_PIXEL_ASPECT, b"")
    return float(struct.unpack_from(">4xd", stored)[0]) if len(stored) >= 12 else 1.0


def rights_as_xmp(resources: Mapping[int, bytes]) -> dict[str, str]:
    """The copyright flag and URL, under the names that Photoshop gives them in XMP."""
    rights = {
        "xmpRights:Marked": "True" if any(resources.get(_COPYRIGHT_FLAG, b"")) else "",
        "xmpRights:WebStatement": decode_text(resources.get(_URL, b"")).strip("\0 "),
    }
    return {name: value for name, value in rights.items() if value}


def has_paths(resources: Mapping[int, bytes]) -> bool:
    """The other resources that are not read hold only the program's own settings."""
    return any(kind in _PATHS for kind in resources)
