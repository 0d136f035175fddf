"""Removing noise and JPEG artefacts, by dropping the small coefficients of a sliding 8 x 8 DCT."""

from dataclasses import dataclass

import numpy as np

from engine.core.geometry import Rect
from engine.jit.decorators import inlined, kernel
from engine.jit.vectors import (
    LANES,
    Vector,
    full,
    load,
    load_rows,
    maximum,
    minimum,
    store,
    store_rows,
    total,
    transpose,
)
from engine.methods.self_similar.planes import Piece, Planes
from engine.methods.self_similar.restoration.dct import FREQUENCY, dct, inverse_dct

DENOISE_MARGIN = 2 * LANES
"""Enough for a JPEG block that straddles the edge, and the sliding blocks that touch it."""

_LUMA_STRIDES, _CHROMA_STRIDES = (4, 1), (8, 2)
"""(x, y). Of the 64 shifts of a block, luma takes 16 and chroma 4."""

RELATIVE_STEPS = np.minimum(1 + (FREQUENCY / 4.6) ** 3, 9).astype(np.float32)
"""How a JPEG's quantisation steps grow with frequency: a smooth fit to the standard's example."""


@dataclass(frozen=True)
class Denoiser:
    threshold: float
    grid: tuple[int, int] | None = None
    """For a picture that was a JPEG, the (x, y) of a corner of its blocks, each 0 to 7."""
    max_change: float = 0.0
    """The quantisation constraint: how far that JPEG's coarsest luma coefficients may move."""

    def apply(self, source: Piece, rect: Rect) -> Piece:
        """Denoise in place, except within the margin. The corner lies on the 8 x 8 block grid."""
        planes = source.planes
        if len(planes) % 2:
            self._clean_colours(planes)
            return source
        # Cleaned while premultiplied, a faint outline would take on a fringe.
        colours, opacity = planes[:-1], planes[-1] / np.float32(255)
        np.divide(colours, opacity, out=colours, where=opacity > 0)
        self._clean_colours(colours)
        colours *= opacity
        return source

    def _clean_colours(self, planes: Planes) -> None:
        luma, decoded = planes[0], planes[0].copy()
        limits = np.where(FREQUENCY, np.float32(self.threshold**2), np.float32(-1))
        strips = np.empty((3, luma.shape[1], LANES), np.float32)
        for index, plane in enumerate(planes):
            strides = _CHROMA_STRIDES if index else _LUMA_STRIDES
            sums, weights = np.zeros((2, *luma.shape), np.float32)
            _drop_small(plane, luma, index > 0, limits, strides, strips, sums, weights)
        if self.grid:
            # The file says that each coefficient was within half a step of its decoded value.
            _keep_near(luma, decoded, *self.grid, RELATIVE_STEPS * np.float32(self.max_change))


@kernel
def _drop_small(
    plane: Planes,
    luma: Planes,
    is_chroma: bool,
    limits: Planes,
    strides: tuple[int, int],
    strips: Planes,
    sums: Planes,
    weights: Planes,
) -> None:
    """The blocks of a row share their transforms down the columns, which the strips hold."""
    rows, step = plane.shape
    columns, guides, kept = strips[0], strips[1], strips[2]
    for y in range(0, rows - LANES + 1, strides[1]):
        for x in range(0, step, LANES):
            store(columns, x * LANES, _across(plane, y * step + x))
            if is_chroma:
                store(guides, x * LANES, _across(luma, y * step + x))
            store(kept, x * LANES, full(0, LANES))
        for x in range(y * 3 % strides[0], step - LANES + 1, strides[0]):
            coefficients = dct(_block(columns, x))
            power = coefficients * coefficients
            if is_chroma:  # Where luma has detail, such as a star, that detail keeps its colour.
                guide = dct(_block(guides, x))
                power += guide * guide
            keep = _block(limits, 0) < power
            weight = np.float32(1) / total(keep)  # A sparse block is the likelier to be right.
            store(kept, x * LANES, _block(kept, x) + inverse_dct(coefficients * keep) * weight)
            store(weights, y * step + x, load(weights, y * step + x) + weight)
        for x in range(0, step, LANES):
            at, restored = y * step + x, inverse_dct(transpose(_block(kept, x)))
            store_rows(sums, at, step, load_rows(sums, at, step, LANES) + restored)
    for y in range(rows):
        for at in range(y * step, (y + 1) * step, LANES):
            counted = full(1e-30)
            for above in range(min(y + 1, LANES)):
                counted += load(weights, at - above * step)
            store(plane, at, load(sums, at) / counted)


@kernel
def _keep_near(plane: Planes, decoded: Planes, left: int, top: int, limits: Planes) -> None:
    """Limit how far each coefficient of each block of the grid has moved from `decoded`."""
    rows, step = plane.shape
    for y in range(top, rows - LANES + 1, LANES):
        for x in range(left, step - LANES + 1, LANES):
            at, limit = y * step + x, _block(limits, 0)
            before = load_rows(decoded, at, step, LANES)
            moves = dct(transpose(dct(load_rows(plane, at, step, LANES) - before)))
            allowed = inverse_dct(transpose(inverse_dct(minimum(maximum(moves, -limit), limit))))
            store_rows(plane, at, step, before + allowed)


@inlined
def _across(plane: Planes, at: int) -> Vector:
    """A block, transformed down its columns and then transposed for the transform across."""
    return transpose(dct(load_rows(plane, at, plane.shape[1], LANES)))


@inlined
def _block(strip: Planes, row: int) -> Vector:
    return load_rows(strip, row * LANES, LANES, LANES)
