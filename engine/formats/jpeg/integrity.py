"""Tell whether a JPEG's coded data is intact.

The data has no checksum. But where bytes are lost or changed, the count of blocks goes wrong: the
data ends before the picture does, or after it. libjpeg warns of both, and neither of our bindings
passes its warnings on. So Pillow's incremental decoder is fed the data, at an eighth of the size,
and watched: while it decodes, it leaves the bytes of an unfinished block unconsumed; once done,
it stops, or swallows everything in search of the next marker.
"""

import io
import math
import re
from contextlib import closing
from functools import cache
from itertools import count, dropwhile, pairwise

from PIL import Image

from engine.core.geometry import Size
from engine.core.right_of_way import give_way
from engine.formats.jpeg.segments import SCAN, STEP_BYTES, next_marker, segments_in, stripped_end

HUFFMAN_FRAME_MARKERS = (0xC0, 0xC1, 0xC2)
"""Only these can be decoded a piece at a time, at 8 bits."""

_SCALE = 8
_MARKER_AND_LENGTH_BYTES = 4
_MARKER = re.compile(rb"\xff[^\0\xff]")
_RESTARTS = range(0xD0, 0xD8)
_MAX_INTERVALS_MEASURED = 5000  # Of further ones, only the numbering is checked.
# The decoder looks up to eight bytes ahead. These hold only ones, which are no Huffman code.
_FILLER = b"\xff\0" * 8
_HELD_BACK = 4


class _Decoder:
    """Consumes a file from its start, with filler slipped in on request."""

    def __init__(self, data: bytes, size: Size, channels: int) -> None:
        mode = "CMYK" if channels == 4 else "L"
        small = math.ceil(size.width / _SCALE), math.ceil(size.height / _SCALE)
        self._image = Image.new(mode, small, None)
        self._decoder = Image._getdecoder(mode, "jpeg", (mode, ""), (_SCALE, 0))
        self._decoder.setimage(self._image.im, (0, 0, *small))
        self._data, self._position, self._pending = memoryview(data), 0, b""
        self._is_finished = False

    def is_idle_at(self, end: int, filler: bytes = b"") -> bool:
        """Feed the file up to `end`, then `filler`."""
        for step in range(self._position + STEP_BYTES, end, STEP_BYTES):
            self._feed(step)
        self._feed(end, filler)
        return self._is_finished or self._pending in (b"", b"\xff")  # FF may begin a marker.

    def _feed(self, end: int, filler: bytes = b"") -> None:
        if self._is_finished:
            return
        give_way()
        fed = b"".join([self._pending, self._data[self._position : end], filler])
        consumed, error = self._decoder.decode(fed)
        if error < 0:
            raise ValueError("the real decoder reports this, if it cannot get past it")
        self._is_finished = consumed < 0
        self._position, self._pending = end, fed[consumed:]

    def close(self) -> None:
        self._decoder.cleanup()


def is_damaged(data: bytes, size: Size, channels: int) -> bool:
    """Whether a scan or a restart interval holds too little data, or too much.

    The check is only advice, and rests on a private part of Pillow. If that part changes, no file
    is called damaged here; the tests of damaged files then fail, and so tell of it.
    """
    try:
        return _is_miscounted(data, size, channels) and _passes_a_sound_file()
    except Exception:
        return False


@cache
def _passes_a_sound_file() -> bool:
    file = io.BytesIO()
    Image.linear_gradient("L").save(file, "JPEG")
    return not _is_miscounted(file.getvalue(), Size(256, 256), 1)


def _is_miscounted(data: bytes, size: Size, channels: int) -> bool:
    segments = list(dropwhile(lambda each: each.marker != SCAN, segments_in(data)))
    for each, following in pairwise(segments):
        gap_end = following.start - _MARKER_AND_LENGTH_BYTES
        if each.marker != SCAN and stripped_end(data, each.end, gap_end, b"\0\xff") > each.end:
            return True  # Coded data that has lost its scan's header.
    with closing(_Decoder(data, size, channels)) as decoder:
        scans = (each.end for each in segments if each.marker == SCAN)
        return not all(_is_scan_sound(decoder, data, start) for start in scans)


def _is_scan_sound(decoder: _Decoder, data: bytes, start: int) -> bool:
    for index in count():
        if (match := next_marker(_MARKER, data, start)) is None:
            break
        next_restart = _RESTARTS[index % len(_RESTARTS)]
        is_last = match[0][1] not in _RESTARTS
        if not is_last and match[0][1] != next_restart:
            return False
        is_measured = is_last or index < _MAX_INTERVALS_MEASURED
        if is_measured and not _is_interval_sound(decoder, data, start, match.start()):
            return False
        if is_last:
            # A decoder that still waits for intervals would take this for the next one.
            return decoder.is_idle_at(match.start(), bytes([0xFF, next_restart]) + b"\xff\0" * 2)
        start = match.end()
    return True  # The file is cut off, which its reader sees for itself.


def _is_interval_sound(decoder: _Decoder, data: bytes, start: int, end: int) -> bool:
    end = stripped_end(data, start, end, b"\xff")
    # Some cameras pad the data with zeros.
    early = stripped_end(data, start, end, b"\0") - _HELD_BACK
    # By chance a block may end just there, but then no block can end two bytes later.
    if early > start + 1 and decoder.is_idle_at(early) and decoder.is_idle_at(early + 2):
        return False
    return decoder.is_idle_at(end, _FILLER)
