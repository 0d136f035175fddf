"""Extended XMP: how a JPEG holds a packet that is too long for one segment (XMP, part 3)."""

import hashlib
import re
import struct
from collections.abc import Iterable

from engine.metadata.xmp import Packet, XmpError

MAX_STANDARD_BYTES = 65_400
"""A segment holds a little more, and its signature."""

_LINK = "xmpNote:HasExtendedXMP"
_LINKED_DIGEST = re.compile(rb"""HasExtendedXMP\s*(?:=\s*["']|>)\s*([0-9A-Fa-f]{32})""")
_PART_HEADER = struct.Struct(">32sII")  # The whole's digest and length, and the part's offset.


def join_xmp(standard: bytes, parts: Iterable[bytes]) -> bytes:
    """One packet. Raises `XmpError` if the standard one links to an extension that is not whole."""
    link = _LINKED_DIGEST.search(standard)
    if link is None:
        return standard
    by_offset, length = {}, -1
    for part in parts:
        if len(part) >= _PART_HEADER.size and part[:32].upper() == link[1].upper():
            _, length, offset = _PART_HEADER.unpack_from(part)
            by_offset[offset] = part[_PART_HEADER.size :]
    extension = b"".join(by_offset[offset] for offset in sorted(by_offset))
    if len(extension) != length:
        raise XmpError("is incomplete")
    packet = Packet(standard)
    if found := packet.find(_LINK):
        found.remove()
    packet.absorb(Packet(extension))
    return packet.to_bytes()


def split_xmp(xmp: bytes) -> tuple[bytes, list[bytes]]:
    """The standard packet, and the parts of an extension with its longest properties, if needed."""
    if len(xmp) <= MAX_STANDARD_BYTES:
        return xmp, []
    standard, extension = Packet(xmp), Packet(xmp)
    pairs = list(zip(standard.properties(), extension.properties(), strict=True))
    excess = len(xmp) + 1000 - MAX_STANDARD_BYTES  # The link takes room too.
    for in_standard, in_extension in sorted(pairs, key=lambda pair: -pair[0].size()):
        if excess > 0:
            excess -= in_standard.size()
            in_standard.remove()
        else:
            in_extension.remove()
    if len(standard.to_bytes()) + 500 > MAX_STANDARD_BYTES:  # Bulk that is no property's.
        standard, extension = Packet(), Packet(xmp)
    whole = extension.to_bytes(wrapped=False)
    digest = hashlib.md5(whole, usedforsecurity=False).hexdigest().upper()
    standard.put(_LINK, [digest])
    return standard.to_bytes(), [
        _PART_HEADER.pack(digest.encode(), len(whole), at) + whole[at : at + MAX_STANDARD_BYTES]
        for at in range(0, len(whole), MAX_STANDARD_BYTES)
    ]
