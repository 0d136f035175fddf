"""Pixels as the planes that the zoom works on, and back.

Planes are float32, (channels, rows, columns), on a scale of 0 to 255: luma, then JPEG's two chroma
differences if there is colour, then alpha if there is any. Colour is premultiplied.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect, Size
from engine.core.pixels import Pixels, Raster
from engine.jit.decorators import inlined, kernel, non_literal
from engine.jit.vectors import LANES, item, load, load_pixels, store, store_pixels

Planes = NDArray[np.float32]

_BLACK, _WHITE = np.float32(0), np.float32(255)
_RED, _GREEN, _BLUE = np.float32(0.299), np.float32(0.587), np.float32(0.114)
_BLUE_SPAN, _RED_SPAN = np.float32(1.772), np.float32(1.402)
_RUN = 32  # Samples loaded or stored at a time.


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


def aligned(rect: Rect, grid: int = LANES) -> Rect:
    """`rect` grown to a grid, by default that of 8 x 8 blocks, on which cached patches lie."""
    left, top, right, bottom = rect
    return Rect(
        left - left % grid, top - top % grid, right + -right % grid, bottom + -bottom % grid
    )


def rounded_up(rect: Rect) -> Rect:
    """`rect` grown right and down until its sides are multiples of eight."""
    left, top, right, bottom = rect
    return Rect(left, top, right + (left - right) % LANES, bottom + (top - bottom) % LANES)


def split(rect: Rect, width: float, height: float, grid: int = 1) -> list[Rect]:
    """The fewest nearly equal parts of at most this size, row by row, cut every `grid` pixels."""

    def spans(start: int, stop: int, length: float) -> list[tuple[int, int]]:
        count, cells = math.ceil((stop - start) / max(length, 1)), (stop - start) // grid
        return list(pairwise(start + cells * part // count * grid for part in range(count + 1)))

    return [
        Rect(left, top, right, bottom)
        for top, bottom in spans(rect.top, rect.bottom, height)
        for left, right in spans(rect.left, rect.right, width)
    ]


def to_planes(pixels: Pixels) -> Planes:
    """Floats are clamped to 0 to 1, and NaN counts as 0, so nothing downstream meets either."""
    rows, columns, channels = pixels.shape
    if pixels.dtype == np.float32:
        pixels = np.fmin(np.fmax(pixels, 0), 1)
    planes = np.empty((channels, rows, columns), np.float32)
    _read(Raster.reading(pixels), np.empty(columns * channels + _RUN, np.float32), planes)
    return planes


@kernel
def _read(pixels: Raster, line: Planes, planes: Planes) -> None:
    channels, rows, columns = planes.shape
    length, scale = columns * channels, np.float32(255 / pixels.opaque)
    for y in range(rows):
        for x in range(0, length, _RUN):
            store(line, x, load_pixels(pixels, y * pixels.row_stride + x, length - x, _RUN))
        if channels == 3:  # A constant count lets the compiler vectorise the usual case.
            _separate(line, non_literal(3), scale, planes, y)
        else:
            _separate(line, channels, scale, planes, y)


@inlined
def _separate(line: Planes, channels: int, scale: np.float32, planes: Planes, y: int) -> None:
    """The reverse of `_interleave`."""
    for column in range(planes.shape[2]):
        x, slot = np.uint64(column), column * channels
        luma = item(line, slot)
        if channels >= 3:
            green = item(line, slot + 1)
            red_step, blue_step = luma - green, item(line, slot + 2) - green
            lift = _RED * red_step + _BLUE * blue_step  # Exactly 0 for a grey.
            luma = green + lift
            planes[1, y, x] = (blue_step - lift) * (scale / _BLUE_SPAN)
            planes[2, y, x] = (red_step - lift) * (scale / _RED_SPAN)
        planes[0, y, x] = luma * scale
        if channels % 2 == 0:
            planes[channels - 1, y, x] = item(line, slot + channels - 1) * scale


def write_pixels(pieces: Sequence[Piece], rect: Rect, out: Pixels) -> None:
    """Fill `out` from `rect` of one piece with all the planes, or of luma's and then chroma's."""
    first, last = pieces[0], pieces[-1]
    others = last.planes[len(pieces) == 1 :]
    line = np.empty(rect.width * out.shape[2] + _RUN, np.float32)
    starts = first.offset_of(rect), last.offset_of(rect)
    _write(first.planes, others, starts, rect.size, line, Raster.of(out))


@kernel
def _write(
    first: Planes, others: Planes, starts: tuple[int, int], size: Size, line: Planes, out: Raster
) -> None:
    length = size.width * out.channels
    for y in range(size.height):
        at = starts[0] + y * first.shape[2], starts[1] + y * others.shape[2]
        if out.channels == 3:
            _interleave(first, others, at, size.width, non_literal(3), out.opaque, line)
        else:
            _interleave(first, others, at, size.width, out.channels, out.opaque, line)
        for x in range(0, length, _RUN):
            store_pixels(out, y * out.row_stride + x, length - x, load(line, x, _RUN))


@inlined
def _interleave(
    first: Planes,
    others: Planes,
    at: tuple[int, int],
    width: int,
    channels: int,
    full_scale: float,
    line: Planes,
) -> None:
    """One row as premultiplied grey or RGB, and alpha, in the output's range."""
    plane = others.shape[1] * others.shape[2]
    for x in range(width):
        luma, other, slot = item(first, at[0] + x), at[1] + x, x * channels
        alpha, scale = _WHITE, np.float32(full_scale / 255)
        if channels % 2 == 0:
            alpha = max(item(others, other + (channels - 2) * plane), _BLACK)
            scale *= _WHITE / max(alpha, _WHITE)  # Colour overshoots with alpha.
            line[np.uint64(slot + channels - 1)] = alpha * scale
        if channels >= 3:
            blue_lift = item(others, other) * _BLUE_SPAN
            red_lift = item(others, other + plane) * _RED_SPAN
            green = luma - (_RED / _GREEN) * red_lift - (_BLUE / _GREEN) * blue_lift
            line[np.uint64(slot + 1)] = min(max(green, _BLACK), alpha) * scale
            line[np.uint64(slot + 2)] = min(max(luma + blue_lift, _BLACK), alpha) * scale
            luma += red_lift
        line[np.uint64(slot)] = min(max(luma, _BLACK), alpha) * scale
