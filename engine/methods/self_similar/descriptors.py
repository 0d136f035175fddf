"""Blocks as short descriptors, on which flipping, turning and negating cost next to nothing.

A descriptor holds a block's coefficients in polynomials that are orthogonal under its metric, so
distances between descriptors are distances between blocks, means removed. Flipping an axis negates
the coefficients of odd order along it, and transposing swaps the two orders.

A descriptor is a vector of three rows: eight coefficients, their transposes, and the three that are
their own transpose.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit.decorators import inlined, kernel
from engine.jit.vectors import LANES, Vector, full, item, load, load_rows, store, total
from engine.methods.self_similar.blocks import SIDE, BlockShape
from engine.methods.self_similar.planes import Planes

_PAIRS = [(0, 1), (0, 3), (2, 1), (0, 2), (1, 3), (0, 4), (2, 3), (4, 1)]
ORDERS = np.array([*_PAIRS, *((x, y) for y, x in _PAIRS), (1, 1), (2, 2), (3, 3)])
"""Of each coefficient's polynomial, along y and along x."""

ROWS = 3
WIDTH = ROWS * LANES
COUNT = len(ORDERS)
ENERGY = WIDTH - 1
"""A spare lane, in which a stored descriptor keeps its squared length."""


def _lanes_of(*orders: tuple[int, int]) -> list[int]:
    return [ORDERS.tolist().index([y, x]) for y, x in orders]


COARSE = np.array(
    _lanes_of((0, 1), (0, 3), (2, 1))  # Odd in x alone.
    + _lanes_of((1, 0), (3, 0), (1, 2))  # Their transposes, which are odd in y alone.
    + _lanes_of((0, 2), (2, 0))  # Even in both.
    + _lanes_of((1, 1))  # Odd in both.
)
"""The lanes of total order up to 3, which hold nearly all of a soft block."""
ODD_IN_X, ODD_IN_Y, EVEN, ODD_IN_BOTH, COARSE_ENERGY = 0, 3, 6, 8, 9
"""Where those groups begin in COARSE, and so among the planes of `Descriptors.coarse`."""

SYMMETRIES = 16
"""Bit 0 of a symmetry negates, bit 1 flips x, bit 2 flips y, and then bit 3 transposes. Without
bit 0, it is a *turn*."""

_SIGNS = np.zeros((SYMMETRIES, WIDTH), np.float32)
"""[symmetry, lane], before any transposing."""
_SIGNS[:, :COUNT] = [
    (-1) ** (ORDERS @ (y, x) + negated) for _, y, x, negated in product((0, 1), repeat=4)
]
_SIGNS_BY_LANE = np.ascontiguousarray(_SIGNS.T)
_TRANSPOSED_LANES = np.array(_lanes_of(*ORDERS[:, ::-1]))
_SOURCE_ROWS = np.repeat([(0, 1, 2), (1, 0, 2)], SYMMETRIES // 2, axis=0)
"""[symmetry, row]: the row of a descriptor that lands there."""

_UPRIGHT = np.arange(SIDE * LANES).reshape(SIDE, LANES)[:, :SIDE]
_FLIPPED = [_UPRIGHT[:: 1 - 2 * y, :: 1 - 2 * x] for y, x in product((0, 1), repeat=2)]
TURNS = np.array([*_FLIPPED, *(each.T for each in _FLIPPED)]).reshape(8, -1)
"""[turn, i]: the lane of a domain block's vector that lands on the range's pixel i."""


class Descriptors(NamedTuple):
    """Of the block whose top left corner is at each pixel of a plane."""

    whole: Planes
    """[flat pixel, lane]"""
    coarse: Planes
    """A plane for each lane of COARSE, and then one of their energy."""


@cache
def basis_for(shape: BlockShape) -> Planes:
    """[pixel, lane]: what each of a block's pixels gives to each coefficient."""
    roots = np.sqrt(shape.emphasis.astype(np.float64))[:, np.newaxis]
    powers = np.vander(np.arange(SIDE) - SIDE // 2, increasing=True)
    polynomials = np.linalg.qr(roots * powers).Q * roots
    basis = np.zeros((SIDE, SIDE, WIDTH), np.float32)
    basis[:, :, :COUNT] = polynomials[:, np.newaxis, ORDERS[:, 0]] * polynomials[:, ORDERS[:, 1]]
    return basis.reshape(-1, WIDTH)


def describe_all(plane: Planes, basis: Planes) -> Descriptors:
    whole = np.empty((plane.size, WIDTH), np.float32)
    coarse = np.zeros((len(COARSE) + 1, *plane.shape), np.float32)
    _describe_all(plane, basis, COARSE, whole, coarse.reshape(len(coarse), -1))
    return Descriptors(whole, coarse)


@kernel
def _describe_all(
    plane: Planes, basis: Planes, lanes: NDArray[np.int64], whole: Planes, coarse: Planes
) -> None:
    stride = plane.shape[1]
    for at in range(plane.size - (SIDE - 1) * (stride + 1)):
        descriptor = describe(plane, at, stride, basis)
        store(whole, at * WIDTH, descriptor)
        whole[at, ENERGY] = total(descriptor * descriptor)
        energy = np.float32(0)
        for index in range(len(lanes)):
            coarse[index, at] = value = whole[at, np.uint64(lanes[index])]
            energy += value * value
        coarse[len(lanes), at] = energy


@inlined
def describe(planes: Planes, at: int, stride: int, basis: Planes) -> Vector:
    """The descriptor of the block whose corner has the flat index `at`."""
    descriptor = full(0, ROWS)
    for y in range(SIDE):
        for x in range(SIDE):
            value = item(planes, at + y * stride + x)
            descriptor += load_rows(basis, (y * SIDE + x) * WIDTH, LANES, ROWS) * value
    return descriptor


@inlined
def store_turned(out: Planes, out_row: int, descriptors: Planes, index: int, symmetry: int) -> None:
    """Write one of `descriptors`, as `symmetry` changes it, into a row of `out`."""
    for row in range(ROWS):
        source = item(_SOURCE_ROWS, symmetry * ROWS + row) * LANES
        signed = load(descriptors, index * WIDTH + source) * load(_SIGNS, symmetry * WIDTH + source)
        store(out, out_row * WIDTH + row * LANES, signed)


@inlined
def turn_back(descriptor: Planes, out: Planes) -> None:
    """Fill `out[lane, symmetry]` with the descriptor that `symmetry` would turn into this one."""
    for lane in range(COUNT):
        flips, at = load(_SIGNS_BY_LANE, lane * SYMMETRIES), lane * SYMMETRIES
        store(out, at, flips * descriptor[lane])
        store(out, at + LANES, flips * item(descriptor, _TRANSPOSED_LANES[lane]))
