"""What a picture is: its array shapes, its types and their ranges."""

from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import DTypeLike, NDArray

from engine.core.geometry import Size

Pixels = NDArray[Any]
"""(rows, columns) or (rows, columns, channels): grey, grey + alpha, RGB or RGBA.

The type is uint8, uint16 or float32 (0 to 1). Alpha is straight.
"""

FULL_SCALE: dict[np.dtype[Any], float] = {
    np.dtype(np.uint8): 255.0,
    np.dtype(np.uint16): 65535.0,
    np.dtype(np.float32): 1.0,
}

_BAND_PIXELS = 1 << 20


def size_of(pixels: Pixels) -> Size:
    return Size(pixels.shape[1], pixels.shape[0])


def channels_of(pixels: Pixels) -> int:
    return 1 if pixels.ndim == 2 else int(pixels.shape[2])


def has_alpha(pixels: Pixels) -> bool:
    return channels_of(pixels) in (2, 4)


def colours_of(pixels: Pixels) -> Pixels:
    """A view without the alpha."""
    return pixels[..., :-1] if has_alpha(pixels) else pixels


def with_channel_axis(pixels: Pixels) -> Pixels:
    """A (rows, columns, channels) view."""
    return pixels[:, :, np.newaxis] if pixels.ndim == 2 else pixels


def bands(height: int, width: int) -> list[slice]:
    """Runs of rows, each small enough for its temporary arrays not to matter."""
    rows = max(_BAND_PIXELS // max(width, 1), 1)
    return [slice(top, min(top + rows, height)) for top in range(0, height, rows)]


def converted(pixels: Pixels, dtype: DTypeLike) -> Pixels:
    """The same picture in another type; the array itself where the type already matches."""
    target = np.dtype(dtype)
    if pixels.dtype == target:
        return pixels
    values = pixels * np.float32(FULL_SCALE[target] / FULL_SCALE[pixels.dtype])
    if target.kind == "u":
        # fmax and fmin, unlike clip, turn NaN into a number.
        np.fmin(np.fmax(values, 0, out=values), FULL_SCALE[target], out=values)
        np.rint(values, out=values)
    return values.astype(target, copy=False)


def flat_rows(pixels: Pixels) -> tuple[Pixels, int]:
    """A (rows, columns, channels) block as one run of values, and its row stride in values.

    Kernels take this form, so that one compiled version serves whole arrays and crops alike. It
    is a view, with the same write flag, unless the values within a row lie apart.
    """
    rows, columns, channels = pixels.shape
    if pixels.flags.c_contiguous and pixels.flags.aligned:
        return pixels.reshape(-1), columns * channels
    row_stride, misaligned = divmod(pixels.strides[0], pixels.itemsize)
    if row_stride < 0 or misaligned or not (pixels.flags.aligned and pixels[0].flags.c_contiguous):
        copy = pixels.flatten()
        copy.flags.writeable = pixels.flags.writeable
        return copy, columns * channels
    length = (rows - 1) * row_stride + columns * channels
    return as_strided(pixels, (length,), (pixels.itemsize,)), row_stride


class Raster(NamedTuple):
    """Pixels of any type in one form, so that a kernel is compiled once for all depths."""

    data: NDArray[np.uint8]
    """The bytes of `flat_rows`."""
    sample_bytes: int
    row_stride: int
    """In samples."""
    channels: int
    opaque: float
    """The alpha of an opaque pixel, as stored."""

    @classmethod
    def of(cls, pixels: Pixels) -> "Raster":
        """`pixels` are (rows, columns, channels), and shared as by `flat_rows`."""
        values, row_stride = flat_rows(pixels)
        opaque = FULL_SCALE[pixels.dtype]
        return cls(values.view(np.uint8), pixels.itemsize, row_stride, pixels.shape[2], opaque)

    @classmethod
    def reading(cls, pixels: Pixels) -> "Raster":
        """The same, read-only: numba would compile a kernel again for each write flag."""
        raster = cls.of(pixels)
        raster.data.flags.writeable = False
        return raster
