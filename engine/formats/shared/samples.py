"""Bring decoded samples to the engine's types and ranges, a band of rows at a time.

Bands keep temporary arrays small, and no single call holds the GIL for long.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import DTypeLike

from engine.core.pixels import FULL_SCALE, Pixels, bands, converted
from engine.core.workers import Cancel, for_each


def in_bands(pixels: Pixels, work: Callable[[slice], None]) -> None:
    """Call `work` with each band of the rows of `pixels`, on all cores."""
    for_each(bands(*pixels.shape[:2]), work, Cancel())


def mapped(
    pixels: Pixels, change: Callable[[Pixels], Pixels], dtype: DTypeLike | None = None
) -> Pixels:
    """`change` applied to every band, as C-contiguous pixels.

    They take the place of `pixels` in memory where the shape and the sample size allow it.
    """
    shape = (*pixels.shape[:2], *change(pixels[:1, :1]).shape[2:])
    target = pixels.dtype if dtype is None else np.dtype(dtype)
    fits = shape == pixels.shape and target.itemsize == pixels.itemsize and pixels.flags.carray
    result = pixels.view(target) if fits else np.empty(shape, target)

    def fill(rows: slice) -> None:
        result[rows] = change(pixels[rows])

    in_bands(pixels, fill)
    return result


def widened(pixels: Pixels, bits: int) -> Pixels:
    """Unsigned samples of `bits` bits, scaled so that their white is their type's white."""
    if bits == 8 * pixels.itemsize:
        return pixels
    scale = FULL_SCALE[pixels.dtype] / (2**bits - 1)
    table = np.rint(np.arange(2**bits) * scale).astype(pixels.dtype)
    return mapped(pixels, lambda band: table.take(band, mode="clip"))


def unpremultiplied(pixels: Pixels) -> Pixels:
    def divide(band: Pixels) -> Pixels:
        values = band.astype(np.float32) / np.float32(FULL_SCALE[band.dtype])
        colour, alpha = values[..., :-1], values[..., -1:]
        np.divide(np.minimum(colour, alpha), alpha, out=colour, where=alpha > 0)
        return converted(values, band.dtype)

    return mapped(pixels, divide)
