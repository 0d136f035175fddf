"""The thorough search: rebuild each range block from the domain blocks that are most like it.

For each block of the enlargement that is not flat:

1. `nearest_blocks.py` finds its neighbours: a few dozen like blocks in a wide window of the
   softened parent, each flipped, turned or negated to fit.
2. Ridge regression finds the weights by which the neighbours add up to the block. The further a
   neighbour is from the block, the more firmly its weight is held down, and all the weights are
   drawn to sum to 1.
3. Each neighbour's detail is known. With the same turns and weights, it adds up to the block's.

The plain twin of this module and of `nearest_blocks.py`, in twenty lines of numpy, is
`test_regression_solves_for_the_nearest_turned_blocks` in the tests' `test_search.py`.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from engine.jit.decorators import inlined, kernel
from engine.jit.vectors import LANES, Vector, full, item, load_rows, store, store_rows, total
from engine.methods.self_similar.blocks import (
    CORNER,
    DETAILED,
    HOME,
    LEADING,
    SIDE,
    Blocks,
    BlockShape,
)
from engine.methods.self_similar.descriptors import (
    COUNT,
    ROWS,
    TURNS,
    WIDTH,
    Descriptors,
    basis_for,
    describe,
    describe_all,
)
from engine.methods.self_similar.nearest_blocks import (
    MOST_NEIGHBOURS,
    Neighbours,
    Window,
    find_neighbours,
)
from engine.methods.self_similar.planes import Planes

_UNITY = np.float32(40)
"""Times the least distance: how firmly the weights are drawn to sum to 1."""
_LEAST_RIDGE = np.float32(1e-3)
"""Times the block's variance. It keeps exact copies from making the system singular in float32."""

_UNITY_LANE = COUNT
"""A spare lane that holds one value in every descriptor. To fit it, weights must sum to 1."""
_UNKNOWNS = COUNT + 1
_BLOCK_LANES = SIDE * LANES


class _Scratch(NamedTuple):
    target: Planes
    """The range block's descriptor."""
    system: Planes
    """A square matrix, with the right-hand side in the lane after it."""
    solution: Planes
    weights: Planes
    """[neighbour]"""
    sums: Planes
    """[turn]: the summed detail of the neighbours with that turn, not yet turned."""


@dataclass(frozen=True, kw_only=True)
class Regression:
    shape: BlockShape
    radius: int
    """Of the window searched, a multiple of four."""
    rank: int
    """At least this many positions are shortlisted. At most 64."""
    ridge: float
    """Times a neighbour's distance: how firmly its weight is held down."""
    gain: float
    """Under 1, since a copied detail is only likely."""

    @property
    def reach(self) -> int:
        return self.radius + 4

    def add_detail(self, blocks: Blocks) -> Planes:
        out, basis = blocks.ranges.copy(), basis_for(self.shape)
        window = Window.of(self.radius, blocks.domains.shape[2], self.rank)
        scratch = _Scratch(
            target=np.empty(WIDTH, np.float32),
            system=np.empty((_UNKNOWNS, WIDTH), np.float32),
            solution=np.zeros(WIDTH, np.float32),
            weights=np.empty(MOST_NEIGHBOURS, np.float32),
            sums=np.empty((len(TURNS), _BLOCK_LANES), np.float32),
        )
        tables, fit = (basis, self.shape.window), (np.float32(self.ridge), np.float32(self.gain))
        for plane in np.unique(blocks.table[:, LEADING]):
            led = blocks._replace(table=blocks.table[blocks.table[:, LEADING] == plane])
            domain = describe_all(blocks.domains[plane], basis)
            _regress(led, domain, window, tables, fit, Neighbours.empty(window), scratch, out)
        return out


@kernel
def _regress(
    blocks: Blocks,
    domain: Descriptors,
    window: Window,
    tables: tuple[Planes, Planes],
    fit: tuple[np.float32, np.float32],
    neighbours: Neighbours,
    scratch: _Scratch,
    out: Planes,
) -> None:
    """Add detail to `out`, for blocks that are all matched on the plane that `domain` describes."""
    (ranges, _, detail, table), (basis, blending), (ridge, gain) = blocks, tables, fit
    depth, rows, stride = ranges.shape
    for block in range(len(table)):
        corner, home = table[block, CORNER], table[block, HOME]
        target = describe(ranges, table[block, LEADING] * rows * stride + corner, stride, basis)
        store(scratch.target, 0, target)
        variance = total(target * target)
        count = find_neighbours(scratch.target, variance, domain, home, window, neighbours)
        _weigh(neighbours, count, variance, ridge, gain, scratch)
        for plane in range(depth):
            if table[block, DETAILED] >> plane & 1:
                copied = _combined(detail, plane, neighbours, count, scratch)
                copied *= load_rows(blending, 0, LANES, SIDE)
                at = plane * rows * stride + corner
                store_rows(out, at, stride, load_rows(out, at, stride, SIDE) + copied)


@inlined
def _weigh(
    neighbours: Neighbours,
    count: int,
    variance: np.float32,
    ridge: np.float32,
    gain: np.float32,
    scratch: _Scratch,
) -> None:
    """Fill `scratch.weights`.

    With features F and penalties P, the weights are P⁻¹ F z, where (I + Fᵀ P⁻¹ F) z is the target.
    That system has a row for each coefficient, however many neighbours there are.
    """
    features, distances = neighbours.features, neighbours.distances
    target, system, solution, weights, _ = scratch
    nearest = distances[0]
    for k in range(count):
        nearest = min(nearest, distances[k])
    target[_UNITY_LANE] = np.sqrt(_UNITY * nearest)
    for k in range(count):
        features[k, _UNITY_LANE] = target[_UNITY_LANE]
        weights[k] = np.float32(1) / (ridge * distances[k] + _LEAST_RIDGE * variance)  # P⁻¹ so far.

    _weighted_gram(features, weights, count, system)
    for row in range(_UNKNOWNS):
        system[row, row] += 1
        system[row, _UNKNOWNS] = target[row]
    _solve(system, solution)
    scaled = _row(solution, 0) * gain
    for k in range(count):
        weights[k] *= total(_row(features, k) * scaled)


@inlined
def _weighted_gram(features: Planes, weights: Planes, count: int, out: Planes) -> None:
    """Fᵀ diag(weights) F, four rows at a time, which is as many as the registers hold."""
    for row in range(0, _UNKNOWNS, 4):
        a = b = c = d = full(0, ROWS)
        for k in range(count):
            weighted, at = _row(features, k) * item(weights, k), k * WIDTH + row
            a += weighted * item(features, at)
            b += weighted * item(features, at + 1)
            c += weighted * item(features, at + 2)
            d += weighted * item(features, at + 3)
        store(out, row * WIDTH, a)
        store(out, (row + 1) * WIDTH, b)
        store(out, (row + 2) * WIDTH, c)
        store(out, (row + 3) * WIDTH, d)


@inlined
def _solve(system: Planes, solution: Planes) -> None:
    """By Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting."""
    for k in range(_UNKNOWNS):
        pivot = _row(system, k) * (np.float32(1) / system[k, k])
        for row in range(_UNKNOWNS):
            store(system, row * WIDTH, _row(system, row) - pivot * item(system, row * WIDTH + k))
        store(system, k * WIDTH, pivot)
    for row in range(_UNKNOWNS):
        solution[row] = system[row, _UNKNOWNS]


@inlined
def _combined(
    detail: Planes, plane: int, neighbours: Neighbours, count: int, scratch: _Scratch
) -> Vector:
    """The neighbours' weighted detail. It is summed turn by turn, so each turn is applied once."""
    sums, (_, rows, stride) = scratch.sums, detail.shape
    for turn in range(len(TURNS)):
        store(sums, turn * _BLOCK_LANES, full(0, SIDE))
    for k in range(count):
        turn, is_negated = divmod(neighbours.symmetries[k], 2)
        weight = scratch.weights[k] * np.float32(1 - 2 * is_negated)
        copied = load_rows(detail, plane * rows * stride + neighbours.corners[k], stride, SIDE)
        at = turn * _BLOCK_LANES
        store(sums, at, load_rows(sums, at, LANES, SIDE) + copied * weight)
    for y in range(SIDE):
        for x in range(SIDE):
            for turn in range(1, len(TURNS)):  # Into the first, which is no turn at all.
                lane = TURNS[turn, y * SIDE + x]
                sums[0, y * LANES + x] += item(sums, turn * _BLOCK_LANES + lane)
    return load_rows(sums, 0, LANES, SIDE)


@inlined
def _row(matrix: Planes, index: int) -> Vector:
    return load_rows(matrix, index * WIDTH, LANES, ROWS)
