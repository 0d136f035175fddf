"""Smoothing along edges but not across them: non-local means, scaled to the local contrast.

Ringing, jaggies and what is left of noise are small beside the edge that they lie on, so they are
averaged away. A texture differs from itself as much in every direction, so it stays.
"""

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.jit.decorators import inlined, kernel
from engine.jit.vectors import LANES, Vector, full, load_rows, maximum, store, store_rows
from engine.methods.self_similar.planes import Piece, Planes

SMOOTHING_MARGIN = 3

NEIGHBOURS = np.array(
    sorted(
        ((y, x) for y in range(-2, 3) for x in range(-2, 3) if 0 < y * y + x * x <= 5),
        key=lambda offset: np.hypot(*offset),
    )
)
"""Each (y, x) that a pixel may be compared with, nearest first. Four measure the contrast."""

NOISE_FLOOR = 20.0
"""Contrast that every pixel is granted, so that faint noise on a flat area is smoothed too."""

_ROWS = 4
_PIXELS = _ROWS * LANES  # Smoothed at once.


def smoothed_along_edges(source: Piece, strength: float, neighbours: int, rect: Rect) -> Piece:
    """Over so many of the nearest neighbours.

    One whose 3 x 3 patch differs by `strength` times the contrast has weight 1/e.
    """
    out = Piece.empty(len(source.planes), rect)
    offsets = NEIGHBOURS[:neighbours] @ (source.rect.width, 1)
    scratch = np.empty((len(offsets), _PIXELS), np.float32)
    _smooth(source.planes, source.offset_of(rect), offsets, strength, scratch, out.planes)
    return out


@kernel
def _smooth(
    planes: Planes,
    start: int,
    offsets: NDArray[np.int64],
    strength: float,
    weights: Planes,
    out: Planes,
) -> None:
    (_, source_rows, stride), (depth, rows, columns) = planes.shape, out.shape
    for y in range(0, rows, _ROWS):
        for x in range(0, columns, LANES):
            at, contrast = start + y * stride + x, full(NOISE_FLOOR, _ROWS)
            for k in range(len(offsets)):
                distance = full(0, _ROWS)
                for plane in range(depth):
                    distance += _distance(planes, at + plane * source_rows * stride, offsets[k])
                store(weights, k * _PIXELS, distance)
                if k < 4:
                    contrast += distance * 0.5
            scale, weight_sum = (0.125 / strength) / contrast, full(1, _ROWS)
            for k in range(len(offsets)):
                weight = maximum(1 - load_rows(weights, k * _PIXELS, LANES, _ROWS) * scale, 0.01)
                weight *= weight
                weight *= weight
                weight *= weight  # (1 - x/8)^8 stands in for exp(-x).
                store(weights, k * _PIXELS, weight)
                weight_sum += weight
            for plane in range(depth):
                centre = at + plane * source_rows * stride
                change = full(0, _ROWS)
                for k in range(len(offsets)):
                    weight = load_rows(weights, k * _PIXELS, LANES, _ROWS)
                    change += _difference(planes, centre, offsets[k]) * weight
                smoothed = load_rows(planes, centre, stride, _ROWS) + change / weight_sum
                store_rows(out, (plane * rows + y) * columns + x, columns, smoothed)


@inlined
def _distance(planes: Planes, at: int, offset: int) -> Vector:
    """The squared difference from the pixels `offset` away, under a 3 x 3 binomial window."""
    stride = planes.shape[2]
    above, below = _across(planes, at - stride, offset), _across(planes, at + stride, offset)
    return (above + below + _across(planes, at, offset) * 2) * 0.0625


@inlined
def _across(planes: Planes, at: int, offset: int) -> Vector:
    left = _difference(planes, at - 1, offset)
    middle = _difference(planes, at, offset)
    right = _difference(planes, at + 1, offset)
    return left * left + right * right + (middle + middle) * middle


@inlined
def _difference(planes: Planes, at: int, offset: int) -> Vector:
    stride = planes.shape[2]
    return load_rows(planes, at + offset, stride, _ROWS) - load_rows(planes, at, stride, _ROWS)
