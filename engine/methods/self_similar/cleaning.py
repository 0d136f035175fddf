"""Removing noise and JPEG artefacts, by dropping the small coefficients of a sliding 8 x 8 DCT."""

from typing import Any

import numpy as np

from engine.compiled import inlined
from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.sheets import (
    LANES,
    below,
    filled,
    load,
    sheet_kernel,
    spread,
    store,
    total,
)

Thresholds = tuple[float, ...]
"""One for each plane; 0 leaves it alone."""

CLEANING_MARGIN = LANES

_ORDERS = np.arange(LANES)
DCT = (np.cos(np.outer(_ORDERS, _ORDERS + 0.5) * np.pi / LANES) / 2).astype(np.float32)
"""[frequency, sample], orthonormal, as in JPEG."""
DCT[0] /= np.sqrt(2)
_INVERSE = np.ascontiguousarray(DCT.T)


def cleaned(planes: Planes, thresholds: Thresholds) -> Planes:
    """Right except within `CLEANING_MARGIN` of the sides, which lie on the lattice of eight."""
    for plane, threshold in zip(planes, thresholds, strict=True):
        if threshold:
            squares = np.full((LANES, LANES), threshold**2, np.float32)
            squares[0, 0] = -1
            _clean(plane, squares, DCT, _INVERSE)
    return planes


@sheet_kernel
def _clean(plane: Planes, squares: Planes, dct: Planes, inverse: Planes) -> None:
    """Blocks in a row share their transforms down the columns, and sparser blocks count more."""
    rows, step = plane.shape
    sums, weights = np.zeros_like(plane), np.zeros_like(plane)
    spectra = np.empty((LANES, step), np.float32)
    kept = np.empty((LANES + 1, step), np.float32)  # The last row sums the weights.
    block = np.empty((LANES, LANES), np.float32)
    for y in range(rows - LANES + 1):
        for x in range(0, step, LANES):
            store(spectra, x, step, _product(dct, 0, LANES, plane, y * step + x, step))
        kept.fill(0)
        for x in range(y * 3 % 4, step - LANES + 1, 4):
            coefficients = _product(spectra, x, step, inverse, 0, LANES)
            keep = below(load(squares, 0, LANES, LANES), coefficients * coefficients)
            weight = np.float32(1) / total(keep)
            store(block, 0, LANES, coefficients * keep)
            restored = _product(block, 0, LANES, dct, 0, LANES) * weight
            store(kept, x, step, load(kept, x, step, LANES) + restored)
            store(kept, LANES * step + x, 0, load(kept, LANES * step + x, 0, 1) + weight)
        for x in range(0, step, LANES):
            at = y * step + x
            restored = _product(inverse, 0, LANES, kept, x, step)
            store(sums, at, step, load(sums, at, step, LANES) + restored)
            counted = load(weights, at, step, LANES) + load(kept, LANES * step + x, 0, 1)
            store(weights, at, step, counted)
    for at in range(0, plane.size, LANES):
        store(plane, at, 0, load(sums, at, 0, 1) / (load(weights, at, 0, 1) + 1e-30))


@inlined
def _product(
    left: Planes, left_at: int, left_step: int, right: Planes, right_at: int, right_step: int
) -> Any:
    """Of two 8 x 8 matrices that lie within larger arrays."""
    product = filled(0, LANES)
    for k in range(LANES):
        row = load(right, right_at + k * right_step, 0, 1)
        product += spread(left, left_at + k, left_step, LANES) * row
    return product
