"""Small two-dimensional filters, designed from their frequency response."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.jit.decorators import kernel
from engine.jit.vectors import LANES, full, item, load_rows, store_rows
from engine.methods.self_similar.planes import Piece, Planes

Response = Callable[[NDArray[np.float64]], NDArray[np.float64]]
"""The gain at each frequency, in cycles per pixel, whatever its direction. It is 1 at 0."""

_DESIGN_SIDE = 64


def designed(response: Response, radius: int) -> Planes:
    """(2 radius + 1, 2 radius + 1) weights, which sum to 1 and come closest to `response`."""
    frequencies = np.fft.fftfreq(_DESIGN_SIDE)
    impulse = np.fft.ifft2(response(np.hypot(frequencies[:, np.newaxis], frequencies))).real
    taps = np.arange(-radius, radius + 1)
    weights = impulse[np.ix_(taps, taps)]
    # What was cut off is made up in proportion, so that flat areas stay exactly as they are.
    weights += (1 - weights.sum()) * np.abs(weights) / np.abs(weights).sum()
    return weights.astype(np.float32)


def convolved(source: Piece, weights: Planes, rect: Rect) -> Piece:
    """The outputs in `rect`, whose sides are multiples of eight."""
    out = Piece.empty(len(source.planes), rect)
    _convolve(source.planes, source.offset_of(rect.grown(len(weights) // 2)), weights, out.planes)
    return out


@kernel
def _convolve(planes: Planes, start: int, weights: Planes, out: Planes) -> None:
    (_, source_rows, stride), (depth, rows, columns), side = planes.shape, out.shape, len(weights)
    for plane in range(depth):
        for y in range(0, rows, LANES):
            for x in range(0, columns, LANES):
                at, sums = start + (plane * source_rows + y) * stride + x, full(0, LANES)
                for dy in range(side):
                    for dx in range(side):
                        weight = item(weights, dy * side + dx)
                        sums += load_rows(planes, at + dy * stride + dx, stride, LANES) * weight
                store_rows(out, (plane * rows + y) * columns + x, columns, sums)
