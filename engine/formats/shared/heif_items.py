"""The items of a HEIF file, which is what AVIF and HEIC are: pictures, tiles and metadata."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from engine.core.pixels import Pixels
from engine.formats.shared.decoded import (
    CUT_OFF,
    CUT_OFF_AFTER_PICTURE,
    DEPTH_MAP_LOST,
    GAIN_MAP_LOST,
    Decoded,
    check_size,
)
from engine.formats.shared.isobmff import Box, boxes_in, find
from engine.formats.shared.metadata import note_other_boxes
from engine.metadata.exif_geometry import shape_of

MAX_EXTENTS = 100_000
"""Runs of bytes, over all items."""

_MAX_FILLER_BYTES = 1 << 28
_ZEROS = bytes(32)
_ALPHA_TYPES = (b"auxiliary:alpha", b"auxid:1\0")
# The EXIF orientation for 0 to 3 quarter turns anticlockwise, by the mirror that follows them.
_ORIENTATIONS = {None: (1, 8, 3, 6), 0: (4, 5, 2, 7), 1: (2, 7, 4, 5)}


class _Fields:
    """Reads the big-endian fields that follow a box's version and flags."""

    def __init__(self, content: memoryview) -> None:
        self._content, self.position = content, 0
        self.version, self.flags = self.read(1), self.read(3)

    def read(self, size: int) -> int:
        self.position += size
        if self.position > len(self._content):
            raise EOFError("a box ends early")
        return int.from_bytes(self._content[self.position - size : self.position])


class _Location(NamedTuple):
    store: memoryview
    extents: list[slice]
    record: memoryview
    """The bytes of the `iloc` box that say so."""

    @property
    def missing_bytes(self) -> int:
        return max([0, *(each.stop - len(self.store) for each in self.extents)])

    @property
    def is_missing(self) -> bool:
        """Of a coded picture: it is cut off, or ends in the zeros of an unfinished download."""
        tails = (self.store[each][-len(_ZEROS) :] for each in self.extents[-1:])
        return self.missing_bytes > 0 or _ZEROS in map(bytes, tails)

    def content(self) -> bytes:
        """Empty if the extents overlap to more than the file holds."""
        parts = [self.store[each] for each in self.extents]
        return b"".join(parts) if sum(map(len, parts)) <= len(self.store) else b""


class Items:
    """`take` and `patch_missing_tiles` change the data, so for them it must be writable."""

    def __init__(self, data: memoryview) -> None:
        self._data = data
        self._meta = find(data, b"meta")
        self.primary = int.from_bytes(find(self._meta, b"pitm")[4:])

    def properties(self, wanted: int | None = None) -> list[Box]:
        """Those of an item, by default the primary one, in the order in which they apply."""
        listed = self.all_properties()
        fields = _Fields(find(self._meta, b"iprp", b"ipma"))
        index_bytes, index_mask = (2, 0x7FFF) if fields.flags & 1 else (1, 0x7F)
        for _ in range(fields.read(4)):
            item = fields.read(4 if fields.version else 2)
            indices = [fields.read(index_bytes) & index_mask for _ in range(fields.read(1))]
            if item == (self.primary if wanted is None else wanted):
                return [listed[index - 1] for index in indices if index]
        return []

    def all_properties(self) -> list[Box]:
        return list(boxes_in(find(self._meta, b"iprp", b"ipco")))

    def take(self, kind: bytes) -> bytes | None:
        """The bytes of the first item of a kind, which is renamed so that decoders pass it by."""
        with suppress(EOFError, KeyError):
            for item, stored_kind in self._kinds():
                if stored_kind == kind:
                    stored_kind[:] = b"skip"
                    return self._locations()[item].content()
        return None

    def note_extras(self, decoded: Decoded) -> None:
        """Gain maps, depth maps, mattes, other programs' boxes and whatever is cut off."""
        if self.missing_bytes() and CUT_OFF not in decoded.notices:
            decoded.notices.append(CUT_OFF_AFTER_PICTURE)
        note_other_boxes(boxes_in(self._data), (b"meta", b"mdat", b"moov"), decoded)
        types = [bytes(content) for kind, content in self.all_properties() if kind == b"auxC"]
        others = [each for each in types if not any(alpha in each for alpha in _ALPHA_TYPES)]
        has_gain_map = any(b"gainmap" in each for each in others)
        with suppress(EOFError):
            has_gain_map |= any(bytes(kind) == b"tmap" for _, kind in self._kinds())
        decoded.notices += [GAIN_MAP_LOST] * has_gain_map
        decoded.losses += [DEPTH_MAP_LOST] * any(b"gainmap" not in each for each in others)

    def codings(self) -> set[bytes]:
        """The kinds of the primary item and of its tiles, such as b"hvc1" for HEVC."""
        with suppress(EOFError):
            parts = {self.primary, *self._tiles_of_grids().get(self.primary, [])}
            return {bytes(kind) for item, kind in self._kinds() if item in parts}
        return set()

    def missing_bytes(self) -> int:
        """How far the items reach past the end of a cut-off file."""
        with suppress(EOFError):
            return max((each.missing_bytes for each in self._locations().values()), default=0)
        return 0

    def is_picture_cut_off(self) -> bool:
        """Whether the primary item, or one of its tiles, is missing."""
        with suppress(EOFError):  # The decoder judges a damaged list.
            parts = {self.primary, *self._tiles_of_grids().get(self.primary, [])}
            return any(each.is_missing for item, each in self._locations().items() if item in parts)
        return False

    def patch_missing_tiles(self) -> tuple[bytes, Pixels] | None:
        """Make a cut-off grid decodable, by pointing each missing tile at its first one.

        Returns filler to append, and a (rows, columns) mask, before any turn, of the pixels that
        are then false. None if the picture is no grid or has no first tile.
        """
        locations, grids = self._locations(), self._tiles_of_grids()
        missing = {item for item, location in locations.items() if location.is_missing}
        tiles, filler_bytes = grids.get(self.primary, []), self.missing_bytes()
        if not tiles or {self.primary, tiles[0]} & missing or filler_bytes > _MAX_FILLER_BYTES:
            return None
        for first, *rest in grids.values():
            for tile in missing.intersection(rest):
                locations[tile].record[:] = locations[first].record
        columns = locations[self.primary].content()[3] + 1
        (width, height), (tile_width, tile_height) = self.size(), self.size(tiles[0])
        mask = np.zeros((height, width), np.uint8)
        for index, tile in enumerate(tiles):
            if tile in missing:
                top, left = index // columns * tile_height, index % columns * tile_width
                mask[top : top + tile_height, left : left + tile_width] = 1
        return bytes(filler_bytes), mask

    def check_size(self) -> None:
        """As every reader must, before it decodes."""
        listed = self.all_properties()
        depths = [bits for kind, content in listed if kind == b"pixi" for bits in content[5:]]
        has_alpha = any(each in bytes(content) for _, content in listed for each in _ALPHA_TYPES)
        pixel_bytes = (3 + has_alpha) * (2 if max(depths, default=8) > 8 else 1)
        check_size(*self.size(), pixel_bytes, orientation=orientation_in(self.properties()))

    def size(self, item: int | None = None) -> tuple[int, int]:
        """The width and height of an item, by default the primary one, before any crop or turn."""
        width, height = struct.unpack_from(">4xII", dict(self.properties(item))[b"ispe"])
        return width, height

    def _kinds(self) -> Iterator[tuple[int, memoryview]]:
        listing = find(self._meta, b"iinf")
        for _, entry in boxes_in(listing[8 if _Fields(listing).version else 6 :]):
            fields = _Fields(entry)
            item = fields.read(4 if fields.version > 2 else 2)
            fields.read(2 + 4)  # Protection, and the kind.
            yield item, entry[fields.position - 4 : fields.position]

    def _tiles_of_grids(self) -> dict[int, list[int]]:
        references = find(self._meta, b"iref")
        id_bytes = 4 if any(references[:1]) else 2
        grids = {item for item, kind in self._kinds() if bytes(kind) == b"grid"}
        tiles = {}
        for kind, content in boxes_in(references[4:]):
            if kind == b"dimg" and (item := int.from_bytes(content[:id_bytes])) in grids:
                tiles[item] = np.frombuffer(content[id_bytes + 2 :], f">u{id_bytes}").tolist()
        return tiles

    def _locations(self) -> dict[int, _Location]:
        listing, inside_meta = find(self._meta, b"iloc"), find(self._meta, b"idat")
        fields = _Fields(listing)
        offset_bytes, length_bytes = divmod(fields.read(1), 16)
        base_bytes, index_bytes = divmod(fields.read(1), 16)
        id_bytes = 4 if fields.version > 1 else 2
        locations, extents_left = {}, MAX_EXTENTS
        for _ in range(fields.read(id_bytes)):
            item, record_start = fields.read(id_bytes), fields.position
            store = inside_meta if fields.version and fields.read(2) & 15 else self._data
            fields.read(2)  # Data reference.
            base, count, extents = fields.read(base_bytes), fields.read(2), []
            if (extents_left := extents_left - count) < 0:  # Fields of no bytes make them free.
                raise EOFError("too many extents")
            for _ in range(count):
                fields.read(index_bytes if fields.version else 0)
                start = base + fields.read(offset_bytes)
                extents.append(slice(start, start + fields.read(length_bytes)))
            locations[item] = _Location(store, extents, listing[record_start : fields.position])
        return locations


def pixel_aspect_in(properties: list[Box]) -> Fraction | None:
    """Before any turn."""
    spacing = dict(properties).get(b"pasp", b"")
    return shape_of(int.from_bytes(spacing[4:8]), int.from_bytes(spacing[:4]))


def is_coded_exactly(matrix: int) -> bool:
    """Encoders use RGB and YCgCo-R, as ITU-T H.273 numbers them, only for lossless coding."""
    return matrix in (0, 16, 17)


def orientation_in(properties: list[Box]) -> int:
    """The EXIF code of the turn and the mirroring that a picture's properties ask for."""
    named = dict(properties)
    mirror = named[b"imir"][0] & 1 if b"imir" in named else None
    return _ORIENTATIONS[mirror][named[b"irot"][0] & 3 if b"irot" in named else 0]
