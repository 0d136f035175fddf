"""Pixels as the planes that the zoom works on, and back.

Planes are float32, (channels, rows, columns), on a scale of 0 to 255: luma, then JPEG's two chroma
differences if there is colour, then alpha if there is any. Colour is premultiplied.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.core.pixels import FULL_SCALE, Pixels, flat_rows
from engine.jit.decorators import inlined, kernel
from engine.jit.simd_2d import LANES

Planes = NDArray[np.float32]

_WHITE = np.float32(255)
_RED, _GREEN, _BLUE = np.float32(0.299), np.float32(0.587), np.float32(0.114)
_BLUE_SPAN, _RED_SPAN = np.float32(1.772), np.float32(1.402)
_FAINTEST_ALPHA = np.float32(255 * 2.0**-17)


class Piece(NamedTuple):
    """Contiguous planes whose sides are multiples of eight, and where they lie."""

    planes: Planes
    rect: Rect

    def part(self, rect: Rect) -> Planes:
        """A view of the planes within `rect`."""
        left, top, right, bottom = rect
        x, y, _, _ = self.rect
        return self.planes[:, top - y : bottom - y, left - x : right - x]

    def offset_of(self, rect: Rect) -> int:
        """The flat index, within a plane, of the top left corner of `rect`."""
        return (rect.top - self.rect.top) * self.rect.width + rect.left - self.rect.left

    @classmethod
    def empty(cls, depth: int, rect: Rect) -> "Piece":
        return cls(np.empty((depth, rect.height, rect.width), np.float32), rect)


def aligned(rect: Rect) -> Rect:
    """`rect` grown to the 8 x 8 block grid, on which cached patches lie."""
    left, top, right, bottom = rect
    return Rect(
        left - left % LANES, top - top % LANES, right + -right % LANES, bottom + -bottom % LANES
    )


def rounded_up(rect: Rect) -> Rect:
    """`rect` grown right and down until its sides are multiples of eight."""
    left, top, right, bottom = rect
    return Rect(left, top, right + (left - right) % LANES, bottom + (top - bottom) % LANES)


def to_planes(pixels: Pixels) -> Planes:
    """Floats are clamped to 0 to 1, and NaN counts as 0, so nothing downstream meets either."""
    planes = np.moveaxis(pixels, 2, 0).astype(np.float32, order="C")
    if pixels.dtype == np.float32:
        np.fmin(np.fmax(planes, 0, out=planes), 1, out=planes)
    planes *= np.float32(255 / FULL_SCALE[pixels.dtype])
    if len(planes) % 2 == 0:
        planes[:-1] *= planes[-1] / _WHITE
    if len(planes) >= 3:
        red, green, blue = planes[:3]
        blue_step, red_step = blue - green, red - green
        lift = _RED * red_step + _BLUE * blue_step  # Exactly 0 for a grey.
        planes[0] = green + lift
        planes[1] = (blue_step - lift) / _BLUE_SPAN
        planes[2] = (red_step - lift) / _RED_SPAN
    return planes


def write_pixels(planes: Planes, left: int, top: int, out: Pixels) -> None:
    """Fill `out` from the part of the contiguous `planes` whose corner is at (left, top)."""
    rounding = 0.0 if out.dtype == np.float32 else 0.5
    rows, columns, _ = out.shape
    _write(planes, left, top, columns, rows, FULL_SCALE[out.dtype], rounding, *flat_rows(out))


@kernel
def _write(
    planes: Planes,
    left: int,
    top: int,
    columns: int,
    rows: int,
    full_scale: float,
    rounding: float,
    out: Pixels,
    out_stride: int,
) -> None:
    channels = len(planes)
    row = np.empty((channels, columns), np.float32)
    for y in range(rows):
        _read_channels(planes, left, top + y, full_scale, rounding, row)
        # A constant count lets the compiler vectorise the usual case.
        if channels == 3:
            _interleave(row, np.int64(3), out[y * out_stride :])
        else:
            _interleave(row, np.int64(channels), out[y * out_stride :])


@kernel
def _read_channels(
    planes: Planes, left: int, y: int, full_scale: float, rounding: float, row: Planes
) -> None:
    """One row as straight grey or RGB, and alpha, clipped and ready to be cast."""
    channels, columns = row.shape
    for channel in range(channels):
        values = planes[channel, y, left:]
        for x in range(columns):
            row[channel, x] = values[x]
    if channels >= 3:
        for x in range(columns):
            luma, blue_lift, red_lift = row[0, x], row[1, x] * _BLUE_SPAN, row[2, x] * _RED_SPAN
            row[0, x] = luma + red_lift
            row[1, x] = luma - (_RED / _GREEN) * red_lift - (_BLUE / _GREEN) * blue_lift
            row[2, x] = luma + blue_lift
    zero, most, offset = np.float32(0), np.float32(full_scale), np.float32(rounding)
    scale = np.float32(full_scale / 255)
    for channel in range(channels):
        if channels % 2 == 0 and channel < channels - 1:
            for x in range(columns):
                alpha = row[channels - 1, x]
                row[channel, x] *= _WHITE / alpha if alpha > _FAINTEST_ALPHA else zero
        for x in range(columns):
            row[channel, x] = min(max(row[channel, x] * scale, zero), most) + offset


@inlined
def _interleave(row: Planes, channels: np.int64, out: Pixels) -> None:
    for x in range(row.shape[1]):
        for channel in range(channels):
            out[np.uint64(x * channels + channel)] = row[channel, x]
