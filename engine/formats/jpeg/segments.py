"""Walk and write the marker segments that a JPEG is made of."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from engine.core.right_of_way import give_way
from engine.formats.shared.decoded import Unreadable

FRAME_MARKERS = sorted(set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC})
SCAN, COMMENT = 0xDA, 0xFE
APP0, APP1, APP2, APP11, APP13, APP14 = 0xE0, 0xE1, 0xE2, 0xEB, 0xED, 0xEE
END_OF_IMAGE = b"\xff\xd9"
MAX_CONTENT_BYTES = 65_533
MAX_SEGMENTS = 10_000
STEP_BYTES = 1 << 18
"""A search or a copy holds the GIL, so coded data is gone through in steps of this."""

_MARKER = re.compile(rb"\xff([\xc0-\xcf\xd9-\xfe])")  # Those that begin a segment, and the end.


class Segment(NamedTuple):
    marker: int
    start: int
    """Of the content, after the marker and the length."""
    end: int


def next_marker(pattern: re.Pattern[bytes], data: bytes, position: int) -> re.Match[bytes] | None:
    """`pattern` matches two bytes."""
    for start in range(position, len(data), STEP_BYTES):
        give_way()
        if match := pattern.search(data, start, start + STEP_BYTES + 1):
            return match
    return None


def stripped_end(data: bytes, start: int, end: int, padding: bytes) -> int:
    """Where `data[start:end]` ends without its last bytes of `padding`."""
    while end > start and data[end - 1] in padding:
        step = max(end - STEP_BYTES, start)
        end = step + len(data[step:end].rstrip(padding))
    return end


def segments_in(data: bytes, position: int = 2) -> Iterator[Segment]:
    """Each whole segment up to the end of the image. Like libjpeg, it skips stray bytes."""
    for _ in range(MAX_SEGMENTS):
        if (match := next_marker(_MARKER, data, position)) is None:
            return
        if match[0] == END_OF_IMAGE:
            yield Segment(END_OF_IMAGE[1], match.end(), match.end())
            return
        start = match.end() + 2
        position = max(match.end() + int.from_bytes(data[match.end() : start]), start)
        if position >= len(data):
            return
        yield Segment(match[1][0], start, position)
    raise Unreadable(f"the JPEG file is past the limit of {MAX_SEGMENTS:,} segments")


def segment(marker: int, content: bytes) -> bytes:
    return bytes([0xFF, marker]) + (len(content) + 2).to_bytes(2) + content


class Header:
    """The segments before the first scan."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self.by_marker: defaultdict[int, list[Segment]] = defaultdict(list)
        self.scan_offset: int | None = None
        """Where the coded pixels begin."""
        for each in segments_in(data):
            if each.marker == SCAN:
                self.scan_offset = each.end
                break
            self.by_marker[each.marker].append(each)

    def located(self, marker: int, prefix: bytes) -> list[tuple[int, bytes]]:
        """The offset and content of the segments that begin with `prefix`, without it."""
        return [
            (start + len(prefix), self._data[start + len(prefix) : end])
            for _, start, end in self.by_marker.get(marker, ())
            if self._data.startswith(prefix, start, end)
        ]

    def contents(self, marker: int, prefix: bytes = b"") -> list[bytes]:
        return [content for _, content in self.located(marker, prefix)]

    def first(self, marker: int, prefix: bytes) -> bytes | None:
        return next(iter(self.contents(marker, prefix)), None)
