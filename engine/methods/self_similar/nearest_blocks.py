"""Finding the domain blocks in a wide window that are nearest to a range block, in any symmetry.

Comparing every position in all sixteen symmetries would be slow, so it takes three stages:

1. `_score` compares coarse descriptors, eight positions at a time. A flip changes only the signs
   of coefficients, so a few sums and absolute values give each position's best symmetry at once.
2. `_cutoff` finds a score that at least `rank` positions are under, without sorting them.
3. `_shortlist` compares those positions by their whole descriptors, in all symmetries at once.

The less a block was moved or turned, the likelier that its match is no accident. So each distance
is multiplied by handicaps. `search_best.py` says where the plain twin of all this is.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit.decorators import inlined
from engine.jit.vectors import (
    LANES,
    Vector,
    full,
    item,
    lanes_below,
    least,
    load,
    load_rows,
    maximum,
    minimum,
    pop_lane,
    store,
)
from engine.methods.self_similar.descriptors import (
    COARSE,
    COARSE_ENERGY,
    COUNT,
    ENERGY,
    EVEN,
    ODD_IN_BOTH,
    ODD_IN_X,
    ODD_IN_Y,
    SYMMETRIES,
    WIDTH,
    Descriptors,
    store_turned,
    turn_back,
)
from engine.methods.self_similar.planes import Planes

_TURN_HANDICAP = 2.0
_NEGATION_HANDICAP = 1.1
_HANDICAP_PER_PIXEL = 0.005
_LEAST_DISTANCE = np.float32(0.3)
"""Added to every distance, so that the handicaps also tell exact copies apart."""

MOST_NEIGHBOURS = 192
_CELL = LANES * LANES
_FAR = np.float32(1e30)
# Scores this close count as equal, since rounding alone may have told them apart.
_SCORE_TIE, _DISTANCE_TIE = np.float32(1.001), np.float32(1.0001)

_SYMMETRY_ROWS = SYMMETRIES // LANES
_SYMMETRY_HANDICAPS = np.outer([1] + [_TURN_HANDICAP] * 7, [1, _NEGATION_HANDICAP]).astype(
    np.float32
)
"""[turn, is negated], which flat is [symmetry]."""


class Window(NamedTuple):
    """Where a block looks: a rough disc around its pre-image, in cells of 8 x 8 positions."""

    cells: NDArray[np.int64]
    """The flat offset of each cell's first position."""
    handicaps: Planes
    """[cell, position]"""
    rank: int
    """At least this many positions are shortlisted. At most 64."""

    @classmethod
    def of(cls, radius: int, stride: int, rank: int) -> "Window":
        corners, handicaps = _disc(radius)
        return cls(corners @ (stride, 1), handicaps, rank)


@cache
def _disc(radius: int) -> tuple[NDArray[np.int64], Planes]:
    """Each cell's (y, x) from the pre-image, and the handicaps of its positions."""
    starts = range(1 - radius, radius, LANES)
    corners = np.array([(y, x) for y in starts for x in starts], np.int64)
    corners = corners[np.hypot(*(corners + 3).T) <= radius + 1]
    ys, xs = corners.T[:, :, np.newaxis, np.newaxis]
    pixels_away = np.hypot(ys + np.arange(LANES)[:, np.newaxis], xs + np.arange(LANES))
    return corners, (1 + _HANDICAP_PER_PIXEL * pixels_away).astype(np.float32).reshape(-1, _CELL)


class Neighbours(NamedTuple):
    """What `find_neighbours` fills, with a row for each neighbour, and then its scratch."""

    corners: NDArray[np.int64]
    """Flat indices in the domain plane."""
    symmetries: NDArray[np.int64]
    distances: Planes
    features: Planes
    """[neighbour, lane]: its descriptor, in its symmetry."""

    scores: Planes
    """[cell, position]"""
    lowest_scores: Planes
    """[position]: over all the cells."""
    templates: Planes
    """[lane, symmetry]: the target's descriptor, turned back by each symmetry."""
    by_symmetry: Planes
    """One position's distances."""

    @classmethod
    def empty(cls, window: Window) -> "Neighbours":
        return cls(
            corners=np.empty(MOST_NEIGHBOURS, np.int64),
            symmetries=np.empty(MOST_NEIGHBOURS, np.int64),
            distances=np.empty(MOST_NEIGHBOURS, np.float32),
            features=np.empty((MOST_NEIGHBOURS, WIDTH), np.float32),
            scores=np.empty_like(window.handicaps),
            lowest_scores=np.empty(_CELL, np.float32),
            templates=np.empty((COUNT, SYMMETRIES), np.float32),
            by_symmetry=np.empty(SYMMETRIES, np.float32),
        )


@inlined
def find_neighbours(
    target: Planes,
    energy: np.float32,
    domain: Descriptors,
    home: int,
    window: Window,
    found: Neighbours,
) -> int:
    """Fill the first rows of `found`, and count them.

    `target` is the range block's descriptor, `energy` its squared length, and `home` the flat index
    of its pre-image.
    """
    _score(target, domain.coarse, home, window, found)
    turn_back(target, found.templates)
    cutoff = _cutoff(found.lowest_scores, window.rank)
    return _shortlist(energy, domain, home, window, cutoff, found)


@inlined
def _score(target: Planes, coarse: Planes, home: int, window: Window, found: Neighbours) -> None:
    """A position's score is its coarse distance in its best symmetry, with the handicaps."""
    odd_in_x, odd_in_y = _three_of(target, ODD_IN_X), _three_of(target, ODD_IN_Y)
    even_x, even_y, odd_in_both = _three_of(target, EVEN)
    energy = _LEAST_DISTANCE
    for lane in COARSE:
        energy += item(target, lane) ** 2

    _, rows, stride = coarse.shape
    plane = rows * stride
    for row in range(LANES):  # Outermost, so that the planes are read along their rows.
        lowest = full(_FAR)
        for cell in range(len(window.cells)):
            at = home + window.cells[cell] + row * stride
            at_x, at_y, at_even = at + ODD_IN_X * plane, at + ODD_IN_Y * plane, at + EVEN * plane
            # The correlation with the target, in four parts that flip signs independently.
            across, down = _dot(coarse, at_x, odd_in_x), _dot(coarse, at_y, odd_in_y)
            even = _dot(coarse, at_even, (even_x, even_y))
            twist = load(coarse, at + ODD_IN_BOTH * plane) * odd_in_both
            unturned = abs((even + twist) + (across + down))
            flipped = _best_flip(even, twist, across, down)
            # Transposing swaps the roles of x and y.
            across, down = _dot(coarse, at_x, odd_in_y), _dot(coarse, at_y, odd_in_x)
            even = _dot(coarse, at_even, (even_y, even_x))
            turned = maximum(flipped, _best_flip(even, twist, across, down))

            squares = load(coarse, at + COARSE_ENERGY * plane) + energy
            scores = minimum(squares - unturned * 2, (squares - turned * 2) * _TURN_HANDICAP)
            slot = cell * _CELL + row * LANES
            scores = maximum(scores, _LEAST_DISTANCE) * load(window.handicaps, slot)
            store(found.scores, slot, scores)
            lowest = minimum(scores, lowest)
        store(found.lowest_scores, row * LANES, lowest)


@inlined
def _three_of(descriptor: Planes, first: int) -> tuple[np.float32, ...]:
    """Consecutive coarse coefficients, as numbers that can stay in registers."""
    return (
        item(descriptor, COARSE[first]),
        item(descriptor, COARSE[first + 1]),
        item(descriptor, COARSE[first + 2]),
    )


@inlined
def _dot(coarse: Planes, at: int, coefficients: tuple[np.float32, ...]) -> Vector:
    """At eight positions, the sum of consecutive planes times `coefficients`."""
    plane, product = coarse.shape[1] * coarse.shape[2], load(coarse, at) * coefficients[0]
    for index in range(1, len(coefficients)):
        product += load(coarse, at + index * plane) * coefficients[index]
    return product


@inlined
def _best_flip(even: Vector, twist: Vector, across: Vector, down: Vector) -> Vector:
    """The greatest correlation under any flip and either sign."""
    return maximum(abs(even + twist) + abs(across + down), abs(even - twist) + abs(across - down))


@inlined
def _cutoff(lowest_scores: Planes, rank: int) -> np.float32:
    """Just over the `rank`-th least of these 64, each of which is some position's score."""
    scores, ranks = load_rows(lowest_scores, 0, LANES, LANES), full(0, LANES)
    for position in range(_CELL):
        ranks += item(lowest_scores, position) < scores
    return np.float32(-least(-scores * (ranks < rank)) * _SCORE_TIE)


@inlined
def _shortlist(
    energy: np.float32,
    domain: Descriptors,
    home: int,
    window: Window,
    cutoff: np.float32,
    found: Neighbours,
) -> int:
    """List the positions that score under `cutoff`, each in its best symmetry."""
    whole, stride, count = domain.whole, domain.coarse.shape[2], 0
    for cell in range(len(window.cells)):
        positions = lanes_below(load_rows(found.scores, cell * _CELL, LANES, LANES), cutoff)
        while positions and count <= MOST_NEIGHBOURS - SYMMETRIES:
            position, positions = pop_lane(positions)
            corner = home + window.cells[cell] + position // LANES * stride + position % LANES
            distances = _distances(whole, corner, energy, found.templates)
            distances *= item(window.handicaps, cell * _CELL + position)
            store(found.by_symmetry, 0, distances)
            symmetries = lanes_below(distances, least(distances) * _DISTANCE_TIE)
            while symmetries:  # Several tie for a symmetric block, and one alone would skew it.
                symmetry, symmetries = pop_lane(symmetries)
                row = np.uint64(count)
                found.corners[row], found.symmetries[row] = corner, symmetry
                found.distances[row] = item(found.by_symmetry, symmetry)
                store_turned(found.features, count, whole, corner, symmetry)
                count += 1
    return count


@inlined
def _distances(whole: Planes, corner: int, energy: np.float32, templates: Planes) -> Vector:
    """Of one domain block from the target, in each symmetry: |a|² + |b|² - 2 a·b, handicapped."""
    correlations = full(0, _SYMMETRY_ROWS)
    for lane in range(COUNT):
        template = load_rows(templates, lane * SYMMETRIES, LANES, _SYMMETRY_ROWS)
        correlations += template * item(whole, corner * WIDTH + lane)
    squares = item(whole, corner * WIDTH + ENERGY) + energy + _LEAST_DISTANCE
    handicaps = load_rows(_SYMMETRY_HANDICAPS, 0, LANES, _SYMMETRY_ROWS)
    return maximum(squares - correlations * 2, _LEAST_DISTANCE) * handicaps
