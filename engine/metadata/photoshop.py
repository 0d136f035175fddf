"""Photoshop's image resources, which JPEG, TIFF and PSD files use to hold IPTC and a DPI."""

import struct
from collections.abc import Mapping

IPTC = 0x0404

_SIGNATURE = b"8BIM"
_RESOLUTION, _COPYRIGHT_FLAG, _URL = 0x03ED, 0x040A, 0x040B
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


def unkept_resources(resources: Mapping[int, bytes]) -> list[str]:
    """The names of those that hold a user's work. The rest are the program's own settings."""
    found = {
        "paths": any(kind in _PATHS for kind in resources),
        "copyright flag": any(resources.get(_COPYRIGHT_FLAG, b"")),
        "copyright URL": any(resources.get(_URL, b"")),
    }
    return [name for name, is_there in found.items() if is_there]
