"""JPEG's orthonormal 8 x 8 discrete cosine transform, for kernels and for numpy.

Its waves are even or odd about a block's middle. So eight rows are transformed by sums and
differences of whole rows, in 36 operations, where a product of matrices takes 64 and as many loads.
"""

import numpy as np
from numpy.typing import NDArray

from engine.jit.decorators import inlined, kernel
from engine.jit.vectors import LANES, Vector, load_rows, rows_of, stacked, store, transpose
from engine.methods.self_similar.planes import Planes

_ORDERS = np.arange(LANES)

FREQUENCY = np.add.outer(_ORDERS, _ORDERS)
"""Of each coefficient of a block: the sum of its two orders."""

_C1, _C2, _C3, _C4, _C5, _C6, _C7 = (np.cos(_ORDERS[1:] * np.pi / 16) / 2).astype(np.float32)


def spectra(plane: Planes, corners: NDArray[np.int64]) -> Planes:
    """(n, 8, 8): the transform of the block at each flat index."""
    out = np.empty((len(corners), LANES, LANES), np.float32)
    _transform(plane, corners, out)
    return out


@kernel
def _transform(plane: Planes, corners: NDArray[np.int64], out: Planes) -> None:
    for index in range(len(corners)):
        block = load_rows(plane, corners[index], plane.shape[1], LANES)
        store(out, index * LANES * LANES, dct(transpose(dct(transpose(block)))))


@inlined
def dct(block: Vector) -> Vector:
    """Down each column."""
    r0, r1, r2, r3, r4, r5, r6, r7 = rows_of(block)
    s0, s1, s2, s3 = r0 + r7, r1 + r6, r2 + r5, r3 + r4
    k0, k4, k2, k6 = _even(s0 + s3, s1 + s2, s0 - s3, s1 - s2)
    k1, k3, k5, k7 = _odd(r0 - r7, r1 - r6, r2 - r5, r3 - r4)
    return stacked((k0, k1, k2, k3, k4, k5, k6, k7))


@inlined
def inverse_dct(block: Vector) -> Vector:
    """Down each column. `_even` and `_odd` are symmetric matrices, so they serve both ways."""
    k0, k1, k2, k3, k4, k5, k6, k7 = rows_of(block)
    outer, inner, outer_step, inner_step = _even(k0, k4, k2, k6)
    s0, s1, s2, s3 = outer + outer_step, inner + inner_step, inner - inner_step, outer - outer_step
    d0, d1, d2, d3 = _odd(k1, k3, k5, k7)
    return stacked((s0 + d0, s1 + d1, s2 + d2, s3 + d3, s3 - d3, s2 - d2, s1 - d1, s0 - d0))


@inlined
def _even(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[Vector, ...]:
    return (a + b) * _C4, (a - b) * _C4, c * _C2 + d * _C6, c * _C6 - d * _C2


@inlined
def _odd(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[Vector, ...]:
    return (
        a * _C1 + b * _C3 + c * _C5 + d * _C7,
        a * _C3 - b * _C7 - c * _C1 - d * _C5,
        a * _C5 - b * _C1 + c * _C7 + d * _C3,
        a * _C7 - b * _C5 + c * _C3 - d * _C1,
    )
