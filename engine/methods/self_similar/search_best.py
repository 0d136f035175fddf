"""The thorough search: rebuild each block from its nearest blocks in a wide window.

Candidates may be flipped, turned or negated. Ridge regression finds the combination of the nearest
that gives the block, and the same combination of their detail is the block's detail.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.jit.decorators import inlined, kernel
from engine.jit.simd_2d import (
    LANES,
    below,
    filled,
    greater,
    lanes_below,
    least,
    lesser,
    load,
    pop_lane,
    spread,
    store,
)
from engine.methods.self_similar.blocks import METRIC, SIDE, Blocks
from engine.methods.self_similar.planes import Planes

Indices = NDArray[np.int64]

_AREA = SIDE * SIDE
_CELL = LANES * LANES  # Candidates are scored in cells of eight by eight.
_NEAREST_ROWS = 4
_NEAREST = _NEAREST_ROWS * LANES
_FAR = np.float32(1e30)
_LEAST_DISTANCE = np.float32(0.3)
_RIDGE = np.float32(0.5)  # Times a candidate's distance: how firmly its weight is held down.
_UNITY = np.float32(40)  # Times the least distance: how firmly the weights are drawn to sum to 1.

# Handicaps on the distance. The less a candidate was moved, the likelier its match is no accident.
_TURN_HANDICAP = 1.7
_NEGATION_HANDICAP = np.float32(1.1)
_HANDICAP_PER_PIXEL = 0.005

_SHARES = METRIC[:, :SIDE].flatten()
_ROOT_SHARES = np.sqrt(_SHARES)

_UPRIGHT = np.arange(_AREA).reshape(SIDE, SIDE)
_TURNS = np.array([np.rot90(grid, k).ravel() for grid in (_UPRIGHT, _UPRIGHT.T) for k in range(4)])
"""[turn, i]: the pixel of a domain block that lands on pixel i of the range block."""


@dataclass(frozen=True)
class Regression:
    gain: float
    """Under 1, since a copied detail is only likely."""
    radius: int
    """Of the window searched, a multiple of four."""
    turned_radius: int
    """The same for flipped and turned blocks."""

    @property
    def reach(self) -> int:
        return self.radius + 4

    def add_detail(self, blocks: Blocks) -> Planes:
        out = blocks.ranges.copy()
        _regress(*blocks, *_cells(self), np.float32(self.gain), out)
        return out


@cache
def _cells(search: Regression) -> tuple[Indices, Planes]:
    """Each cell's (turn, y, x) from the pre-image, and the handicap of each of its candidates."""
    cells = np.array(
        [
            (turn, y, x)
            for turn, radius in enumerate([search.radius] + [search.turned_radius] * 7)
            for y in range(1 - radius, radius, LANES)
            for x in range(1 - radius, radius, LANES)
        ],
        np.int64,
    )
    turns, ys, xs = cells.T[:, :, np.newaxis, np.newaxis]
    pixels_away = np.hypot(ys + np.arange(LANES)[:, np.newaxis], xs + np.arange(LANES))
    handicaps = (1 + _HANDICAP_PER_PIXEL * pixels_away) * np.where(turns, _TURN_HANDICAP, 1)
    return cells, handicaps.astype(np.float32)


@kernel
def _regress(
    ranges: Planes,
    domains: Planes,
    variances: Planes,
    detail: Planes,
    table: NDArray[np.int32],
    window: Planes,
    cells: Indices,
    handicaps: Planes,
    gain: np.float32,
    out: Planes,
) -> None:
    channels, step = len(ranges), domains.shape[2]
    block = np.empty((channels, _AREA), np.float32)
    templates = np.empty((channels, len(_TURNS), _AREA), np.float32)
    distances = np.empty_like(handicaps)
    nearest_distances, weights = np.empty(_NEAREST, np.float32), np.empty(_NEAREST, np.float32)
    nearest, pixels = np.empty(_NEAREST, np.int64), np.empty((_NEAREST, _AREA), np.uint32)
    features = np.empty((_AREA, _NEAREST), np.float32)
    system = np.empty((_NEAREST + 1, _NEAREST), np.float32)
    minima = np.empty(_CELL, np.float32)
    turned_offsets = np.empty(_TURNS.shape, np.uint32)
    for turn in range(len(_TURNS)):
        for i in range(_AREA):
            turned_offsets[turn, i] = _TURNS[turn, i] // SIDE * step + _TURNS[turn, i] % SIDE

    for row in range(len(table)):
        corner, home, matched, detailed = table[row, 0], table[row, 1], table[row, 2], table[row, 3]
        variance = _take_block(ranges, corner, matched, block, templates)
        _score_cells(
            domains, variances, templates, matched, home, variance,
            cells, handicaps, distances, minima,
        )  # fmt: skip
        _pick_nearest(distances, minima, nearest_distances, nearest)
        for k in range(_NEAREST):
            cell, lane = nearest[k] // _CELL, nearest[k] % _CELL
            at = home + (cells[cell, 1] + lane // LANES) * step + cells[cell, 2] + lane % LANES
            turn = cells[cell, 0]
            for i in range(_AREA):
                pixels[k, i] = at + turned_offsets[turn, i]
        _pose(domains, block, matched, pixels, features, system)
        _regularise(system, nearest_distances, variance, weights)
        _solve(system, weights)
        _paste(detail, pixels, weights, detailed, window, gain, corner, out)


@inlined
def _take_block(ranges: Planes, corner: int, matched: int, block: Planes, templates: Planes) -> Any:
    """Copy the range block less its mean, and each turn of it to correlate. Gives its variance."""
    _, rows, step = ranges.shape
    values = ranges.reshape(-1)
    variance = np.float32(0)
    for channel in range(len(ranges)):
        if matched >> channel & 1:
            mean = np.float32(0)
            for i in range(_AREA):
                block[channel, i] = values[(channel * rows + i // SIDE) * step + i % SIDE + corner]
                mean += block[channel, i] * _SHARES[i]
            for i in range(_AREA):
                value = block[channel, i] - mean
                block[channel, i] = value * _ROOT_SHARES[i]
                variance += value * value * _SHARES[i]
                for turn in range(len(_TURNS)):
                    templates[channel, turn, _TURNS[turn, i]] = value * _SHARES[i] * np.float32(2)
    return variance


@inlined
def _score_cells(
    domains: Planes,
    variances: Planes,
    templates: Planes,
    matched: int,
    home: int,
    variance: np.float32,
    cells: Indices,
    handicaps: Planes,
    distances: Planes,
    minima: Planes,
) -> None:
    """Every candidate's distance, and the least that each lane saw over all the cells."""
    channels, rows, step = domains.shape
    store(minima, 0, LANES, filled(_FAR, LANES))
    for cell in range(len(cells)):
        corner = home + cells[cell, 1] * step + cells[cell, 2]
        products = filled(0, LANES)
        for channel in range(channels):
            if matched >> channel & 1:
                at = channel * rows * step + corner
                template = (channel * len(_TURNS) + cells[cell, 0]) * _AREA
                for x in range(SIDE):
                    for y in range(SIDE):
                        value = spread(templates, template + y * SIDE + x, 0, 1)
                        products += load(domains, at + y * step + x, step, LANES) * value
        squares = filled(variance + _LEAST_DISTANCE, LANES)
        for channel in range(channels):
            if matched >> channel & 1:
                squares += load(variances, channel * rows * step + corner, step, LANES)
        scores = lesser(squares - products, (squares + products) * _NEGATION_HANDICAP)
        scores = greater(scores, _LEAST_DISTANCE) * load(handicaps, cell * _CELL, LANES, LANES)
        store(distances, cell * _CELL, LANES, scores)
        store(minima, 0, LANES, lesser(scores, load(minima, 0, LANES, LANES)))


@inlined
def _pick_nearest(distances: Planes, minima: Planes, best: Planes, nearest: Indices) -> None:
    """Sort the nearest candidates into `best` and `nearest`, looking closely at only a few."""
    lane_minima, ranks = load(minima, 0, LANES, LANES), filled(0, LANES)
    for lane in range(_CELL):
        ranks += below(spread(minima, lane, 0, 1), lane_minima)
    # At least enough candidates lie at or under the greatest of the smallest minima.
    bound = -least((0 - lane_minima) * below(ranks, _NEAREST))
    for k in range(_NEAREST):
        best[k] = bound * np.float32(1.001)
    flat, count = distances.reshape(-1), 0
    for cell_start in range(0, len(flat), _CELL):
        remaining = lanes_below(load(flat, cell_start, LANES, LANES), best[_NEAREST - 1])
        while remaining:
            lane, remaining = pop_lane(remaining)
            distance = flat[np.uint64(cell_start + lane)]
            if distance < best[_NEAREST - 1]:
                slot, one = np.uint64(count), np.uint64(1)
                while slot and best[slot - one] > distance:
                    best[slot], nearest[slot] = best[slot - one], nearest[slot - one]
                    slot -= one
                best[slot], nearest[slot] = distance, cell_start + lane
                count = min(count + 1, _NEAREST - 1)


@inlined
def _pose(
    domains: Planes,
    block: Planes,
    matched: int,
    pixels: NDArray[np.uint32],
    features: Planes,
    system: Planes,
) -> None:
    """The normal equations: the candidates' Gram matrix, and under it the right-hand side."""
    for k in range(_NEAREST + 1):
        store(system, k * _NEAREST, LANES, filled(0, _NEAREST_ROWS))
    planes = domains.reshape(len(domains), -1)
    for channel in range(len(domains)):
        if not matched >> channel & 1:
            continue
        for k in range(_NEAREST):
            for i in range(_AREA):
                features[i, k] = planes[channel, pixels[k, i]]
        means = filled(0, _NEAREST_ROWS)
        for i in range(_AREA):
            means += _row(features, i) * _SHARES[i]
        target = _row(system, _NEAREST)
        for i in range(_AREA):
            feature = (_row(features, i) - means) * _ROOT_SHARES[i]
            store(features, i * _NEAREST, LANES, feature)
            target += feature * block[channel, i]
        store(system, _NEAREST * _NEAREST, LANES, target)
        for k in range(0, _NEAREST, 2):
            upper, lower = _row(system, k), _row(system, k + 1)
            for i in range(_AREA):
                feature = _row(features, i)
                upper += feature * spread(features, i * _NEAREST + k, 0, 1)
                lower += feature * spread(features, i * _NEAREST + k + 1, 0, 1)
            store(system, k * _NEAREST, LANES, upper)
            store(system, (k + 1) * _NEAREST, LANES, lower)


@inlined
def _regularise(
    system: Planes,
    distances: Planes,
    variance: np.float32,
    scratch: Planes,
) -> None:
    """Hold down the weights of distant blocks, and draw the sum of the weights towards 1."""
    signs = 1 - 2 * below(_row(system, _NEAREST), 0)
    store(scratch, 0, LANES, signs)
    pull = signs * (_UNITY * distances[0])
    store(system, _NEAREST * _NEAREST, LANES, _row(system, _NEAREST) + pull)
    for k in range(_NEAREST):
        store(system, k * _NEAREST, LANES, _row(system, k) + pull * scratch[k])
    for k in range(_NEAREST):
        # The variance's part keeps exact copies from making the system singular in float32.
        system[k, k] += _RIDGE * distances[k] + np.float32(1e-3) * variance


@inlined
def _solve(system: Planes, weights: Planes) -> None:
    """Gaussian elimination. The matrix is positive definite, so it needs no pivoting."""
    for k in range(_NEAREST):
        pivot = _row(system, k) * (np.float32(1) / system[k, k])
        weights[k] = system[_NEAREST, k] / system[k, k]
        for lower in range(k + 1, _NEAREST + 1):
            reduced = _row(system, lower) - pivot * spread(system, lower * _NEAREST + k, 0, 1)
            store(system, lower * _NEAREST, LANES, reduced)
        store(system, k * _NEAREST, LANES, pivot)
    for k in range(_NEAREST - 1, 0, -1):
        for upper in range(k):
            weights[upper] -= system[upper, k] * weights[k]


@inlined
def _paste(
    detail: Planes,
    pixels: NDArray[np.uint32],
    weights: Planes,
    detailed: int,
    window: Planes,
    gain: np.float32,
    corner: int,
    out: Planes,
) -> None:
    channels, _, step = out.shape
    sources, targets = detail.reshape(channels, -1), out.reshape(channels, -1)
    for channel in range(channels):
        if detailed >> channel & 1:
            for i in range(_AREA):
                copied = np.float32(0)
                for k in range(_NEAREST):
                    copied += weights[k] * sources[channel, pixels[k, i]]
                y, x = i // SIDE, i % SIDE
                targets[channel, corner + y * step + x] += copied * gain * window[y, x]


@inlined
def _row(matrix: Planes, index: int) -> Any:
    return load(matrix, index * _NEAREST, LANES, _NEAREST_ROWS)
