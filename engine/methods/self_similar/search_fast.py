"""The quick search: blend the detail of the blocks beside the pre-image, by how well they match."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.jit.decorators import inlined, kernel
from engine.jit.simd_2d import (
    LANES,
    filled,
    greater,
    lanes_below,
    least,
    load,
    pop_lane,
    spread,
    store,
    total,
)
from engine.methods.self_similar.blocks import METRIC, SIDE, Blocks
from engine.methods.self_similar.planes import Planes

_ROWS = 7  # The candidates of one block make a sheet: seven rows of eight.
_LEAST_DISTANCE = np.float32(0.4)
_NEGLIGIBLE_WEIGHT = np.float32(0.03)


@dataclass(frozen=True)
class Blend:
    tolerance: float
    """A block that lies this many times the best distance beyond the best has weight 1/e."""
    gain: float
    """Under 1, since a copied detail is only likely."""
    doubt: float = 0.0
    reach = 7

    def add_detail(self, blocks: Blocks) -> Planes:
        out = blocks.ranges.copy()
        _blend(
            *blocks,
            METRIC,
            np.float32(self.tolerance),
            np.float32(self.gain),
            np.float32(self.doubt),
            out,
        )
        return out


@kernel
def _blend(
    ranges: Planes,
    domains: Planes,
    variances: Planes,
    detail: Planes,
    table: NDArray[np.int32],
    window: Planes,
    metric: Planes,
    tolerance: np.float32,
    gain: np.float32,
    doubt: np.float32,
    out: Planes,
) -> None:
    channels, range_rows, range_step = ranges.shape
    _, domain_rows, step = domains.shape
    template = np.empty((SIDE, LANES), np.float32)
    weights = np.empty((_ROWS, LANES), np.float32)
    offsets = np.empty(_ROWS * LANES, np.int64)
    for lane in range(len(offsets)):
        offsets[lane] = lane // LANES * step + lane % LANES

    for block in range(len(table)):
        corner, matched, detailed = table[block, 0], table[block, 2], table[block, 3]
        first_candidate = table[block, 1] - _ROWS // 2 * (step + 1)
        distances, variance = filled(_LEAST_DISTANCE, _ROWS), np.float32(0)
        for channel in range(channels):
            if matched >> channel & 1:
                values = load(ranges, channel * range_rows * range_step + corner, range_step, SIDE)
                shares = load(metric, 0, LANES, SIDE)
                values -= total(values * shares)
                store(template, 0, LANES, values * shares * -2)
                at = channel * domain_rows * step + first_candidate
                variance += total(values * values * shares)
                distances += load(variances, at, step, _ROWS)
                distances += _correlations(template, domains, at, step)

        distances += variance
        best = max(least(distances), _LEAST_DISTANCE)
        likeness = _likeness(distances - best, tolerance * best)
        store(weights, 0, LANES, likeness)
        useful = lanes_below(0 - likeness, 0)
        scale = gain * variance / ((variance + doubt * best) * total(likeness))
        for channel in range(channels):
            if detailed >> channel & 1:
                at = channel * domain_rows * step + first_candidate
                copied, remaining = filled(0, SIDE), useful
                while remaining:
                    lane, remaining = pop_lane(remaining)
                    candidate = load(detail, at + offsets[np.uint64(lane)], step, SIDE)
                    copied += candidate * spread(weights, lane, 0, 1)
                at = channel * range_rows * range_step + corner
                copied *= load(window, 0, LANES, SIDE) * scale
                store(out, at, range_step, load(out, at, range_step, SIDE) + copied)


@inlined
def _correlations(template: Planes, domains: Planes, at: int, step: int) -> Any:
    sums = filled(0, _ROWS)
    for x in range(SIDE):
        for y in range(SIDE):  # Innermost, so that once unrolled it loads each row only once.
            value = spread(template, y * LANES + x, 0, 1)
            sums += load(domains, at + y * step + x, step, _ROWS) * value
    return sums


@inlined
def _likeness(excess: Any, tolerance: np.float32) -> Any:
    """(1 - x/8)^8, which stands in for exp(-x), less a floor that lets most blocks be skipped."""
    likeness = greater(1 - excess * (np.float32(0.125) / tolerance), 0.25)
    for _ in range(3):
        likeness *= likeness
    return greater(likeness - _NEGLIGIBLE_WEIGHT, 0)
