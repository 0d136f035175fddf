"""Turn pixels upright, by the eight EXIF orientation codes."""

import numpy as np

from engine.core.pixels import Pixels, channels_of
from engine.formats.shared.samples import in_bands

_REVERSES_ROWS = (3, 4, 6, 7)
_REVERSES_COLUMNS = (2, 3, 7, 8)
_BLOCK = 256
_STRIP_BYTES = 1 << 26  # Large enough that the allocator gives freed memory back to the system.


def is_quarter_turn(orientation: int) -> bool:
    return orientation >= 5


def turn_upright(pixels: Pixels, orientation: int) -> Pixels:
    """C-contiguous upright pixels.

    `pixels`, C-contiguous too, is used up: neither it nor a view of it may be read afterwards.
    """
    if orientation == 1:
        return pixels
    row_step = -1 if orientation in _REVERSES_ROWS else 1
    column_step = -1 if orientation in _REVERSES_COLUMNS else 1
    if not is_quarter_turn(orientation):
        _flip_in_place(_whole_pixels(pixels), row_step, column_step)
        return pixels
    if pixels.flags.owndata and pixels.nbytes > 4 * _STRIP_BYTES:
        return _turn_in_strips(pixels, orientation)
    upright = np.empty((pixels.shape[1], pixels.shape[0], *pixels.shape[2:]), pixels.dtype)
    _copy_in_blocks(_whole_pixels(pixels)[::row_step, ::column_step].T, _whole_pixels(upright))
    return upright


def _turn_in_strips(pixels: Pixels, orientation: int) -> Pixels:
    """Frees rows as soon as they are copied, so that memory never holds the picture twice."""
    upright = np.empty((pixels.shape[1], pixels.shape[0], *pixels.shape[2:]), pixels.dtype)
    strips = []
    for top in _tops_from_below(pixels):
        strips.append(turn_upright(pixels[top:], orientation))
        _drop_rows_from(pixels, top)
    if orientation not in _REVERSES_ROWS:
        strips.reverse()
    for top in _tops_from_below(upright):
        np.concatenate([strip[top:] for strip in strips], 1, out=upright[top : len(strips[0])])
        for strip in strips:
            _drop_rows_from(strip, top)
    return upright


def _tops_from_below(pixels: Pixels) -> range:
    return range(0, len(pixels), max(_STRIP_BYTES // pixels.strides[0], 1))[::-1]


def _drop_rows_from(pixels: Pixels, top: int) -> None:
    pixels.resize((top, *pixels.shape[1:]), refcheck=False)


def _whole_pixels(pixels: Pixels) -> Pixels:
    """A 2-D view with one item for each pixel, which numpy moves faster than single samples."""
    return pixels.reshape(len(pixels), -1).view(f"V{pixels.itemsize * channels_of(pixels)}")


def _flip_in_place(grid: Pixels, row_step: int, column_step: int) -> None:
    flipped = grid[::row_step, ::column_step]

    def swap(rows: slice) -> None:
        near_top, near_bottom = flipped[rows].copy(), flipped[::-1][rows].copy()
        grid[rows], grid[::-1][rows] = near_top, near_bottom

    in_bands(grid[: (len(grid) + 1) // 2], swap)


def _copy_in_blocks(source: Pixels, target: Pixels) -> None:
    def copy(rows: slice) -> None:
        for left in range(0, target.shape[1], _BLOCK):  # A block of both arrays fits the cache.
            target[rows, left : left + _BLOCK] = source[rows, left : left + _BLOCK]

    in_bands(target, copy)
