"""Read JPEG: 8 to 16 bits, grey, RGB, CMYK and YCCK, whole or cut off."""

import io
import re
import struct
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

import imagecodecs
import numpy as np

from engine.core.pixels import Pixels
from engine.formats.shared.decoded import (
    CUT_OFF,
    DAMAGED,
    Decoded,
    Unreadable,
    check_size,
    read_whole,
)
from engine.formats.shared.samples import widened
from engine.metadata.exif import Exif, parse_exif
from engine.metadata.ifd import DirectoryReader

_MARKER = re.compile(rb"\xff([\xc0-\xcf\xda-\xfe])")  # Those that begin a segment.
_FRAME_MARKERS = sorted(set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC})
_SCAN, _APP0, _APP1, _APP2, _APP14 = 0xDA, 0xE0, 0xE1, 0xE2, 0xEE
_END_OF_IMAGE = b"\xff\xd9"

_MP_ENTRIES = 0xB002
_MP_PREVIEW_CLASS = 1
_AUXILIARY_MAP = re.compile(rb"hdrgm|iso:ts:21496|HDRGainMap|AuxiliaryImageType")

_Segments = defaultdict[int, list[tuple[int, bytes]]]
"""For each marker, the offset and content of its segments."""


@dataclass(frozen=True)
class _Header:
    segments: _Segments
    scan_offset: int | None

    def located(self, marker: int, prefix: bytes) -> list[tuple[int, bytes]]:
        """The segments that begin with `prefix`, without it."""
        return [
            (offset + len(prefix), content[len(prefix) :])
            for offset, content in self.segments[marker]
            if content.startswith(prefix)
        ]

    def contents(self, marker: int, prefix: bytes = b"") -> list[bytes]:
        return [content for _, content in self.located(marker, prefix)]

    def first(self, marker: int, prefix: bytes) -> bytes | None:
        return next(iter(self.contents(marker, prefix)), None)


def read(file: BinaryIO) -> Decoded:
    data = read_whole(file)
    header = _parse_header(data)
    frames = [frame for marker in _FRAME_MARKERS for frame in header.contents(marker)]
    if frames:
        bits, height, width, channels = struct.unpack_from(">BHHB", frames[0])
        check_size(width, height)
    if not frames or header.scan_offset is None:
        raise Unreadable("the JPEG file is cut off or damaged before its picture begins")
    if channels not in (1, 3, 4):
        raise Unreadable(f"a JPEG file with {channels} channels is not supported")

    shape = (height, width) if channels == 1 else (height, width, channels)
    pixels = np.zeros(shape, np.uint8 if bits <= 8 else np.uint16)
    notices = _decode_into(pixels, data, header.scan_offset)
    decoded = Decoded(
        widened(pixels, bits),
        space="CMYK" if channels == 4 else "grey or RGB",
        icc_profile=_profile(header),
        exif=_exif(header),
        xmp=_xmp(header),
        dpi=_dpi(header),
        notices=notices,
    )
    if channels == 4 and header.contents(_APP14, b"Adobe"):
        np.invert(decoded.pixels, out=decoded.pixels)  # Adobe stores no ink as the top level.
    _note_further_frames(decoded, _further_frames(header, data))
    return decoded


def read_metadata(data: bytes) -> tuple[Exif, bytes | None]:
    """The EXIF and XMP of a JPEG stream, without decoding it."""
    header = _parse_header(data)
    return _exif(header), _xmp(header)


def _parse_header(data: bytes) -> _Header:
    segments: _Segments = defaultdict(list)
    position = 2
    while match := _MARKER.search(data, position):  # Like libjpeg, skip stray bytes.
        marker, start = match[1][0], match.end() + 2
        position = max(match.end() + int.from_bytes(data[match.end() : start]), start)
        if position >= len(data):
            break
        if marker == _SCAN:
            return _Header(segments, position)
        segments[marker].append((start, data[start:position]))
    return _Header(segments, None)


def _decode_into(pixels: Pixels, data: bytes, scan_offset: int) -> list[str]:
    """Decode as much as there is, and return notices of what is missing."""
    is_whole = data.rfind(_END_OF_IMAGE, scan_offset) >= 0
    try:
        imagecodecs.jpeg8_decode(data, out=pixels)
    except imagecodecs.Jpeg8Error:
        if not pixels.any():
            # A progressive file gives no rows until its last scan is read: do without that one.
            last_scan = data.rfind(bytes([0xFF, _SCAN]), scan_offset)
            last_table = data.rfind(b"\xff\xc4", scan_offset)
            if max(last_scan, last_table) < 0:
                raise
            imagecodecs.jpeg8_decode(data[: max(last_scan, last_table)], out=pixels)
        return [DAMAGED if is_whole else CUT_OFF]
    return [] if is_whole else [CUT_OFF]


def _exif(header: _Header) -> Exif:
    # A block too long for one segment goes on in the next. Some writers pad the name with 0xFF.
    return parse_exif(b"".join(part[1:] for part in header.contents(_APP1, b"Exif\0")))


def _xmp(header: _Header) -> bytes | None:
    return header.first(_APP1, b"http://ns.adobe.com/xap/1.0/\0")


def _profile(header: _Header) -> bytes | None:
    # Each part begins with its number and the count of parts.
    parts = {part[:1]: part[2:] for part in header.contents(_APP2, b"ICC_PROFILE\0")}
    return b"".join(parts[number] for number in sorted(parts)) if parts else None


def _dpi(header: _Header) -> tuple[float, float] | None:
    jfif = header.first(_APP0, b"JFIF\0") or b""
    unit, x, y = struct.unpack_from(">2xBHH", jfif.ljust(7, b"\0"))
    scale = {1: 1.0, 2: 2.54}.get(unit)
    return (x * scale, y * scale) if scale else None


def _further_frames(header: _Header, data: bytes) -> Iterator[bytes]:
    """The start of each later picture in the multi-picture index, previews aside."""
    for origin, index in header.located(_APP2, b"MPF\0")[:1]:
        reader = DirectoryReader(io.BytesIO(index))
        entries = reader.first().get(_MP_ENTRIES)
        if entries is None or len(entries.data) % 16:
            return
        for kind, offset in struct.iter_unpack(reader.byte_order + "I4xI4x", entries.data):
            start = origin + offset
            is_preview = (kind >> 16) & 0xFF == _MP_PREVIEW_CLASS
            if offset and not is_preview and data.startswith(b"\xff\xd8", start):
                yield data[start : start + 8192]


def _note_further_frames(decoded: Decoded, starts: Iterable[bytes]) -> None:
    are_maps = [bool(_AUXILIARY_MAP.search(start)) for start in starts]
    if are_maps and all(are_maps):
        decoded.notices.append("The main frame is shown, without the file's HDR or depth maps.")
    else:
        decoded.note_frames(1 + are_maps.count(False))
