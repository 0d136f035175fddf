"""Removing noise and JPEG artefacts, by dropping the small coefficients of a sliding 8 x 8 DCT."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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
)
from engine.methods.self_similar.planes import Piece, Planes

DENOISE_MARGIN = 2 * LANES
"""Enough for a JPEG block that straddles the edge, and the sliding blocks that touch it."""

_STRIDES = ((4, 1), (8, 2), (8, 2))
"""(x, y) for each plane. Of the 64 shifts of a block, luma takes 16 and each chroma plane 4."""

_ORDERS = np.arange(LANES)
_DCT = (np.cos(np.outer(_ORDERS, _ORDERS + 0.5) * np.pi / LANES) / 2).astype(np.float32)
_DCT[0] /= np.sqrt(2)
_INVERSE = np.ascontiguousarray(_DCT.T)

FREQUENCY = np.add.outer(_ORDERS, _ORDERS)
"""Of each coefficient of a block: the sum of its two orders."""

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
        decoded, limit = planes[0].copy(), np.float32(self.threshold**2)
        for index, plane in enumerate(planes):
            _drop_small(plane, planes[0], index > 0, limit, _STRIDES[index], _DCT, _INVERSE)
        if self.grid:
            # The file says that each coefficient was within half a step of its decoded value.
            limits = RELATIVE_STEPS * np.float32(self.max_change)
            _keep_near(planes[0], decoded, *self.grid, limits, _DCT, _INVERSE)


def spectra(plane: Planes, corners: NDArray[np.int64]) -> Planes:
    """(n, 8, 8): the orthonormal DCT of the block at each flat index, as JPEG takes it."""
    out = np.empty((len(corners), LANES, LANES), np.float32)
    _transform(plane, corners, _DCT, _INVERSE, out)
    return out


@kernel
def _transform(
    plane: Planes, corners: NDArray[np.int64], dct: Planes, inverse: Planes, out: Planes
) -> None:
    for index in range(len(corners)):
        at = index * LANES * LANES
        store(out, at, _product(dct, 0, LANES, plane, corners[index], plane.shape[1]))
        store(out, at, _product(out, at, LANES, inverse, 0, LANES))


@kernel
def _drop_small(
    plane: Planes,
    luma: Planes,
    is_chroma: bool,
    threshold_squared: np.float32,
    strides: tuple[int, int],
    dct: Planes,
    inverse: Planes,
) -> None:
    """The blocks of a row share their transforms down the columns."""
    rows, step = plane.shape
    sums, weights = np.zeros(plane.shape, np.float32), np.zeros(plane.shape, np.float32)
    columns, guides = np.empty((LANES, step), np.float32), np.empty((LANES, step), np.float32)
    kept = np.empty((LANES + 1, step), np.float32)  # The last row sums the weights.
    block, limits = np.empty((LANES, LANES), np.float32), np.empty((LANES, LANES), np.float32)
    store(limits, 0, full(threshold_squared, LANES))
    limits[0, 0] = -1
    for y in range(0, rows - LANES + 1, strides[1]):
        for x in range(0, step, LANES):
            store_rows(columns, x, step, _product(dct, 0, LANES, plane, y * step + x, step))
            if is_chroma:
                store_rows(guides, x, step, _product(dct, 0, LANES, luma, y * step + x, step))
        kept.fill(0)
        for x in range(y * 3 % strides[0], step - LANES + 1, strides[0]):
            coefficients = _product(columns, x, step, inverse, 0, LANES)
            power = coefficients * coefficients
            if is_chroma:  # Where luma has detail, such as a star, that detail keeps its colour.
                guide = _product(guides, x, step, inverse, 0, LANES)
                power += guide * guide
            keep = load_rows(limits, 0, LANES, LANES) < power
            weight = np.float32(1) / total(keep)  # A sparse block is the likelier to be right.
            store(block, 0, coefficients * keep)
            restored = _product(block, 0, LANES, dct, 0, LANES) * weight
            store_rows(kept, x, step, load_rows(kept, x, step, LANES) + restored)
            store(kept, LANES * step + x, load(kept, LANES * step + x) + weight)
        for x in range(0, step, LANES):
            at = y * step + x
            restored = _product(inverse, 0, LANES, kept, x, step)
            store_rows(sums, at, step, load_rows(sums, at, step, LANES) + restored)
            counted = load_rows(weights, at, step, LANES) + load(kept, LANES * step + x)
            store_rows(weights, at, step, counted)
    for at in range(0, plane.size, LANES):
        store(plane, at, load(sums, at) / (load(weights, at) + 1e-30))


@kernel
def _keep_near(
    plane: Planes,
    decoded: Planes,
    left: int,
    top: int,
    limits: Planes,
    dct: Planes,
    inverse: Planes,
) -> None:
    """Limit how far each coefficient of each block of the grid has moved from `decoded`."""
    rows, step = plane.shape
    block = np.empty((LANES, LANES), np.float32)
    for y in range(top, rows - LANES + 1, LANES):
        for x in range(left, step - LANES + 1, LANES):
            at = y * step + x
            store(block, 0, load_rows(plane, at, step, LANES) - load_rows(decoded, at, step, LANES))
            store(block, 0, _product(dct, 0, LANES, block, 0, LANES))
            moves = _product(block, 0, LANES, inverse, 0, LANES)
            max_change = load_rows(limits, 0, LANES, LANES)
            store(block, 0, minimum(maximum(moves, -max_change), max_change))
            store(block, 0, _product(block, 0, LANES, dct, 0, LANES))
            allowed = _product(inverse, 0, LANES, block, 0, LANES)
            store_rows(plane, at, step, load_rows(decoded, at, step, LANES) + allowed)


@inlined
def _product(
    left: Planes, left_at: int, left_step: int, right: Planes, right_at: int, right_step: int
) -> Vector:
    """Of two 8 x 8 matrices that lie within larger arrays."""
    product = full(0, LANES)
    for k in range(LANES):
        row = load(right, right_at + k * right_step)
        product += load_rows(left, left_at + k, left_step, LANES, lanes=1) * row
    return product
