"""The quick search: blend the detail of the blocks beside the pre-image, by how well they match."""

from dataclasses import dataclass
from typing import Any

import numpy as np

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
from engine.methods.self_similar.blocks import (
    CORNER,
    DETAILED,
    HOME,
    LEADING,
    SIDE,
    Blocks,
    BlockShape,
    variances,
)
from engine.methods.self_similar.planes import Planes

# The candidates of one block make a sheet, of this many rows of eight.
_DENSE_ROWS = 7
_SPARSE_ROWS = 3
_LEFT = 3
_LEAST_DISTANCE = np.float32(0.4)
_NEGLIGIBLE_WEIGHT = np.float32(0.1)

Weighting = tuple[np.float32, np.float32, np.float32]


@dataclass(frozen=True)
class Blend:
    shape: BlockShape
    tolerance: float
    """A block that lies this many times the best distance beyond the best has weight 1/e."""
    gain: float
    """Under 1, since a copied detail is only likely."""
    shrinkage: float = 0.0
    """As in a Wiener filter, detail is scaled by variance / (variance + this * best distance)."""
    reach = 8

    def wary(self) -> "Blend":
        return self  # A mean cannot overfit.

    def add_detail(self, blocks: Blocks) -> Planes:
        shape, out = self.shape, blocks.ranges.copy()
        domain_variances = variances(blocks.domains, shape, np.arange(blocks.domains.shape[1]))
        weighting = np.float32(self.tolerance), np.float32(self.gain), np.float32(self.shrinkage)
        scratch = np.empty((_DENSE_ROWS, LANES), np.float32)
        _blend(blocks, domain_variances, (shape.metric, shape.window, scratch), weighting, out)
        return out


@kernel
def _blend(
    blocks: Blocks,
    variances: Planes,
    sheets: tuple[Planes, Planes, Planes],
    weighting: Weighting,
    out: Planes,
) -> None:
    # With the sizes as constants, each shape of block is compiled unrolled.
    if len(sheets[1]) == SIDE:
        _blend_shape(blocks, variances, sheets, weighting, out, _DENSE_ROWS, 1, 5)
    else:
        _blend_shape(blocks, variances, sheets, weighting, out, _SPARSE_ROWS, 2, 7)


@inlined
def _blend_shape(
    blocks: Blocks,
    variances: Planes,
    sheets: tuple[Planes, Planes, Planes],
    weighting: Weighting,
    out: Planes,
    rows: int,
    pitch: int,
    pasted_side: int,
) -> None:
    """Search `rows` rows, compare pixels `pitch` apart, and paste squares of `pasted_side`."""
    ranges, domains, detail, table = blocks
    (metric, window, scratch), (tolerance, gain, shrinkage) = sheets, weighting
    depth, range_rows, range_stride = ranges.shape
    _, domain_rows, stride = domains.shape
    overhang = (pasted_side - SIDE) // 2

    for block in range(len(table)):
        corner, leading = table[block, CORNER], table[block, LEADING]
        first_candidate = table[block, HOME] - rows // 2 * stride - _LEFT
        values = load(ranges, leading * range_rows * range_stride + corner, range_stride, SIDE)
        shares = load(metric, 0, LANES, SIDE)
        values -= total(values * shares)
        store(scratch, 0, LANES, values * shares * -2)
        variance = total(values * values * shares)

        at = leading * domain_rows * stride + first_candidate
        distances = load(variances, at, stride, rows) + (variance + _LEAST_DISTANCE)
        for x in range(0, SIDE, pitch):
            for y in range(0, SIDE, pitch):  # Innermost, so that unrolled it loads each row once.
                value = spread(scratch, y * LANES + x, 0, 1)
                distances += load(domains, at + y * stride + x, stride, rows) * value

        best = max(least(distances), _LEAST_DISTANCE)
        weights = _likeness(distances - best, tolerance * best)
        store(scratch, 0, LANES, weights)
        useful = lanes_below(0 - weights, 0)
        scale = gain * variance / ((variance + shrinkage * best) * total(weights))
        for plane in range(depth):
            if table[block, DETAILED] >> plane & 1:
                at = (plane * domain_rows - overhang) * stride + first_candidate - overhang
                copied, remaining = filled(0, pasted_side), useful
                while remaining:
                    lane, remaining = pop_lane(remaining)
                    candidate = at + (lane >> 3) * stride + (lane & 7)
                    weight = spread(scratch, lane, 0, 1)
                    copied += load(detail, candidate, stride, pasted_side) * weight
                at = (plane * range_rows - overhang) * range_stride + corner - overhang
                copied *= load(window, 0, LANES, pasted_side) * scale
                store(out, at, range_stride, load(out, at, range_stride, pasted_side) + copied)


@inlined
def _likeness(excess: Any, tolerance: np.float32) -> Any:
    """(1 - x/8)^8, which stands in for exp(-x), less a floor that lets most blocks be skipped."""
    likeness = greater(1 - excess * (np.float32(0.125) / tolerance), 0.25)
    likeness *= likeness
    likeness *= likeness
    return greater(likeness * likeness - _NEGLIGIBLE_WEIGHT, 0)
