"""A DNG's opcodes: corrections that the camera leaves to the reader, and LibRaw does not make.

Gain maps, with which phones undo their lenses' shading, are applied here. So are the curves that
decode a lossy DNG's samples. The others are named.
"""

import struct
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import rawpy
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from PIL.ExifTags import Base
from tifffile import COMPRESSION, TiffPage

from engine.colour.curves import Values
from engine.core.geometry import Size
from engine.core.pixels import Pixels, size_of, with_channel_axis
from engine.formats.shared.samples import in_bands
from engine.metadata.text import listed

# The tags of the lists that apply to the stored values, to linear ones, and after demosaicing.
_ON_STORED, _ON_LINEAR, _ON_DEMOSAICED = 51008, 51009, 51022
_MAP_TABLE, _MAP_POLYNOMIAL, _GAIN_MAP = 7, 8, 9
_IS_OPTIONAL = 1
_TOP = 65535
_MAX_GAIN, _MAX_DEGREE, _MAX_COEFFICIENT = 1000, 8, 1e9
_MAX_PASSES = 16
"""Over the picture. A phone writes four gain maps, one for each place in the mosaic."""
_PURPOSES = {
    **dict.fromkeys((1, 2, 14), "lens distortion"),
    **dict.fromkeys((3, _GAIN_MAP), "lens shading"),
    **dict.fromkeys((4, 5), "bad pixels"),
    6: "a trim",
    **dict.fromkeys((_MAP_TABLE, _MAP_POLYNOMIAL), "a tone curve"),
    **dict.fromkeys((10, 11, 12, 13), "row or column patterns"),
}
_OPCODE_HEADER = struct.Struct(">I4xII")
_AREA = struct.Struct(">4i4I")
_GAIN_MAP_HEADER = struct.Struct(">2I4dI")


class _Area(NamedTuple):
    """The samples of the active area that an opcode applies to."""

    rows: slice
    columns: slice
    planes: range

    @classmethod
    def parse(cls, data: bytes) -> "_Area":
        top, left, bottom, right, plane, planes, row_pitch, column_pitch = _AREA.unpack_from(data)
        if min(row_pitch, column_pitch) <= 0 or min(top, left) < 0:
            raise ValueError("the opcode's area is damaged")
        if bottom <= top or right <= left:  # An empty area stands for the whole picture.
            top, left, bottom, right = 0, 0, None, None
        rows, columns = slice(top, bottom, row_pitch), slice(left, right, column_pitch)
        return cls(rows, columns, range(plane, plane + planes))


class _Samples(NamedTuple):
    """Those of an area, as a view of LibRaw's. Tables go by its colours: R, G, B, second G."""

    values: Pixels
    colours: Pixels
    """For each value."""
    planes: list[int]
    """The opcode's plane for each colour."""
    blacks: NDArray[np.float32]
    white: int
    active_size: Size

    @classmethod
    def of(cls, raw: rawpy.RawPy, page: TiffPage, area: _Area, *, is_by_colour: bool) -> "_Samples":
        """A mosaic is one plane. With `is_by_colour`, each of its colours counts as a plane."""
        top, left, bottom, right = np.ravel(page.tags.valueof(Base.ActiveArea, (0, 0, None, None)))
        active = with_channel_axis(raw.raw_image)[top:bottom, left:right]
        values, planes = active[area.rows, area.columns], [0, 1, 2, 1]
        if active.shape[2] == 1 and raw.num_colors > 1:
            colours = raw.raw_colors[top:bottom, left:right, np.newaxis][area.rows, area.columns]
            planes = planes if is_by_colour else [0] * 4
        else:
            channels = slice(area.planes.start, min(area.planes.stop, raw.num_colors))
            colours = np.broadcast_to(np.arange(active.shape[2]), values.shape)[..., channels]
            values = values[..., channels]
        blacks = np.array(raw.black_level_per_channel, np.float32)
        return cls(values, colours, planes, blacks, raw.white_level, size_of(active))


def apply_opcodes(raw: rawpy.RawPy, page: TiffPage) -> list[str]:
    """Correct the sensor's data in `raw`, before it is developed. Returns notices."""
    left_out, passes = [], 0
    for tag in (_ON_STORED, _ON_LINEAR, _ON_DEMOSAICED):
        try:
            for kind, flags, data in _opcodes(page.tags.valueof(tag)):
                if kind == _MAP_POLYNOMIAL and page.compression == COMPRESSION.JPEG_LOSSY:
                    continue  # LibRaw applies these.
                if kind in _APPLIED and tag != _ON_STORED and passes < _MAX_PASSES:
                    passes += 1
                    area = _Area.parse(data)
                    samples = _Samples.of(raw, page, area, is_by_colour=tag == _ON_DEMOSAICED)
                    _APPLIED[kind](data[_AREA.size :], area, samples)
                elif not flags & _IS_OPTIONAL:
                    left_out.append(_PURPOSES.get(kind, f"opcode {kind}"))
        except (ValueError, struct.error):
            left_out.append("some that are damaged")
    if not left_out:
        return []
    return [f"Corrections that the DNG asks for are not made: {listed(left_out)}."]


def _opcodes(listing: object) -> Iterator[tuple[int, int, bytes]]:
    """Each one's kind, flags and parameters. They are big-endian in any file."""
    if isinstance(listing, bytes):
        at = 4
        for _ in range(int.from_bytes(listing[:at])):
            kind, flags, length = _OPCODE_HEADER.unpack_from(listing, at)
            at += _OPCODE_HEADER.size + length
            yield kind, flags, listing[at - length : at]


def _map_polynomial(data: bytes, area: _Area, samples: _Samples) -> None:
    """Noise below black is mirrored, as Adobe's reader does."""
    coefficients = np.frombuffer(data, ">f8", int.from_bytes(data[:4]) + 1, offset=4)
    if len(coefficients) > _MAX_DEGREE + 1 or not (abs(coefficients) < _MAX_COEFFICIENT).all():
        raise ValueError("the polynomial is damaged")
    start, rise = coefficients[0], Polynomial([0, *coefficients[1:]])
    _map_levels(lambda level: start + np.sign(level) * rise(abs(level)), area, samples)


def _map_table(data: bytes, area: _Area, samples: _Samples) -> None:
    table = np.frombuffer(data, ">u2", int.from_bytes(data[:4]), offset=4) / _TOP
    _map_levels(lambda level: np.interp(level * _TOP, range(len(table)), table), area, samples)


def _map_levels(curve: Callable[[Values], Values], area: _Area, samples: _Samples) -> None:
    """`curve` takes and gives 0 for black and 1 for white."""
    tables = np.tile(np.arange(_TOP + 1, dtype=np.uint16), (4, 1))
    for table, plane, black in zip(tables, samples.planes, samples.blacks, strict=True):
        if plane in area.planes:
            span = max(samples.white - black, 1)
            levels = curve(np.minimum((table - black) / span, 1))
            table[:] = np.rint(np.clip(black + span * levels, 0, samples.white))

    def correct(rows: slice) -> None:
        samples.values[rows] = tables[samples.colours[rows], samples.values[rows]]

    in_bands(samples.values, correct)


def _gain_map(data: bytes, area: _Area, samples: _Samples) -> None:
    points_down, points_across, down, across, y, x, planes = _GAIN_MAP_HEADER.unpack_from(data)
    gains = np.frombuffer(data, ">f4", offset=_GAIN_MAP_HEADER.size).astype(np.float32)
    is_sound = gains.size and ((gains >= 0) & (gains < _MAX_GAIN)).all()
    if not (is_sound and np.isfinite([down, across, y, x]).all()):
        raise ValueError("the gain map is damaged")
    # The map's last plane also stands for all later ones.
    gains = gains.reshape(points_down, points_across, planes).take(samples.planes, 2, mode="clip")
    gains[..., [plane not in area.planes for plane in samples.planes]] = 1
    width, height = samples.active_size
    row_places = _places(height, area.rows, y + down * np.arange(points_down))
    column_places = _places(width, area.columns, x + across * np.arange(points_across))

    def correct(rows: slice) -> None:
        by_colour = _between(_between(gains, row_places[rows], 0), column_places, 1)
        values, colours = samples.values[rows], samples.colours[rows]
        gain, black = np.take_along_axis(by_colour, colours, 2), samples.blacks[colours]
        values[:] = np.rint(np.clip(black + (values - black) * gain, 0, samples.white))

    in_bands(samples.values, correct)


def _places(side: int, pixels: slice, points: Values) -> Values:
    """Where the centres of `pixels` lie among `points`, which are shares of the `side`."""
    return np.interp((np.arange(side)[pixels] + 0.5) / side, points, np.arange(len(points)))


def _between(gains: Values, places: Values, axis: int) -> Values:
    before = places.astype(int)
    share = (places - before).astype(np.float32).reshape((-1, 1, 1)[: 3 - axis])
    after = gains.take(before + 1, axis, mode="clip")
    blend: Values = gains.take(before, axis) * (1 - share) + after * share
    return blend


_APPLIED = {_MAP_TABLE: _map_table, _MAP_POLYNOMIAL: _map_polynomial, _GAIN_MAP: _gain_map}
