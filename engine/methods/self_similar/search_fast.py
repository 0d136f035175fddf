"""The quick search: blend the detail of the blocks beside the pre-image, by how well they match.

Its plain twin is `test_blending_weighs_each_neighbour_by_its_distance` in `test_search.py`.
"""

from dataclasses import dataclass

import numpy as np

from engine.jit.decorators import inlined, kernel
from engine.jit.vectors import (
    LANES,
    Vector,
    full,
    item,
    lanes_below,
    least,
    load_rows,
    maximum,
    pop_lane,
    store,
    store_rows,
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

# A block's candidates lie in so many rows of eight, which begin _LEFT pixels left of its pre-image.
_DENSE_ROWS, _SPARSE_ROWS = 7, 3
_LEFT = 3
_SPARSE_SIDE = SIDE + 2
_LEAST_DISTANCE = np.float32(0.4)
_NEGLIGIBLE_WEIGHT = np.float32(0.1)

Weighting = tuple[np.float32, np.float32, np.float32]
"""The tolerance, gain and shrinkage of a `Blend`."""


@dataclass(frozen=True, kw_only=True)
class Blend:
    shape: BlockShape
    tolerance: float
    """A block that lies this many times the best distance beyond the best has weight 1/e."""
    gain: float
    """Under 1, since a copied detail is only likely."""
    shrinkage: float = 0.0
    """As in a Wiener filter, detail is scaled by variance / (variance + this * best distance)."""
    reach = 8

    def add_detail(self, blocks: Blocks) -> Planes:
        shape, rows = self.shape, _SPARSE_ROWS if self.shape.sparse else _DENSE_ROWS
        domain_variances = variances(blocks.domains, shape, np.arange(blocks.domains.shape[1]))
        weighting = np.float32(self.tolerance), np.float32(self.gain), np.float32(self.shrinkage)
        template = np.empty((SIDE, LANES), np.float32)
        weights = np.empty((len(blocks.table), rows, LANES), np.float32)
        _blend(blocks, domain_variances, shape.metric, shape.window, weighting, template, weights)
        return blocks.ranges


@kernel
def _blend(
    blocks: Blocks,
    variances: Planes,
    metric: Planes,
    window: Planes,
    weighting: Weighting,
    template: Planes,
    weights: Planes,
) -> None:
    """All blocks are weighed before any is changed, since they overlap."""
    # With the sizes as constants, each shape of block is compiled unrolled.
    if len(window) == SIDE:
        _weigh(blocks, variances, metric, weighting, template, weights, _DENSE_ROWS, 1)
        _paste(blocks, weights, window, _DENSE_ROWS, SIDE)
    else:
        _weigh(blocks, variances, metric, weighting, template, weights, _SPARSE_ROWS, 2)
        _paste(blocks, weights, window, _SPARSE_ROWS, _SPARSE_SIDE)


@inlined
def _weigh(
    blocks: Blocks,
    variances: Planes,
    metric: Planes,
    weighting: Weighting,
    template: Planes,
    weights: Planes,
    rows: int,
    pitch: int,
) -> None:
    """Give each block a weight for each of `rows` rows of candidates, by pixels `pitch` apart.

    A distance is the two blocks' variances, less twice their covariance.
    """
    (ranges, domains, _, table), (tolerance, gain, shrinkage) = blocks, weighting
    (_, range_rows, range_stride), (_, domain_rows, stride) = ranges.shape, domains.shape
    for block in range(len(table)):
        leading = table[block, LEADING]
        at = leading * range_rows * range_stride + table[block, CORNER]
        values = load_rows(ranges, at, range_stride, SIDE)
        shares = load_rows(metric, 0, LANES, SIDE)
        values -= total(values * shares)
        store(template, 0, values * shares * -2)
        variance = total(values * values * shares)

        at = (leading * domain_rows - rows // 2) * stride + table[block, HOME] - _LEFT
        distances = load_rows(variances, at, stride, rows) + (variance + _LEAST_DISTANCE)
        for x in range(0, SIDE, pitch):
            for y in range(0, SIDE, pitch):  # Innermost, so that unrolled it loads each row once.
                value = item(template, y * LANES + x)
                distances += load_rows(domains, at + y * stride + x, stride, rows) * value

        best = max(least(distances), _LEAST_DISTANCE)
        likeness = _likeness(distances - best, tolerance * best)
        scale = gain * variance / ((variance + shrinkage * best) * total(likeness))
        store(weights, block * rows * LANES, likeness * scale)


@inlined
def _paste(blocks: Blocks, weights: Planes, window: Planes, rows: int, side: int) -> None:
    """Add to each block the weighted detail of its candidates, in squares of `side`."""
    (out, _, detail, table), overhang = blocks, (side - SIDE) // 2
    (depth, out_rows, out_stride), (_, detail_rows, stride) = out.shape, detail.shape
    for block in range(len(table)):
        slot = block * rows * LANES
        useful = lanes_below(-load_rows(weights, slot, LANES, rows), 0)
        first_candidate = table[block, HOME] - (rows // 2 + overhang) * stride - _LEFT - overhang
        for plane in range(depth):
            if table[block, DETAILED] >> plane & 1:
                at = plane * detail_rows * stride + first_candidate
                copied, remaining = full(0, side), useful
                while remaining:
                    lane, remaining = pop_lane(remaining)
                    corner = at + lane // LANES * stride + lane % LANES
                    copied += load_rows(detail, corner, stride, side) * item(weights, slot + lane)
                at = (plane * out_rows - overhang) * out_stride + table[block, CORNER] - overhang
                copied *= load_rows(window, 0, LANES, side)
                store_rows(out, at, out_stride, load_rows(out, at, out_stride, side) + copied)


@inlined
def _likeness(excess: Vector, tolerance: np.float32) -> Vector:
    """(1 - x/8)^8, which stands in for exp(-x), less a floor that lets most blocks be skipped."""
    likeness = maximum(1 - excess * (np.float32(0.125) / tolerance), 0.25)
    likeness *= likeness
    likeness *= likeness
    return maximum(likeness * likeness - _NEGLIGIBLE_WEIGHT, 0)
