"""Averaging a level along its edges, which takes out their wobble and their stairs.

A neighbour's weight falls with the square of its distance from the edge's tangent. That square is
linear in the cosine and sine of twice the edge's angle, so no angle is ever worked out.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.jit.decorators import kernel
from engine.jit.vectors import full, item, load, maximum, store, total
from engine.methods.self_similar.detail.guides import RUN, Guide, guided
from engine.methods.self_similar.planes import Piece, Planes

REACH = 4
"""In the level's pixels."""


def straightened(strength: float, stretch: float, rect: Rect, edges: Guide, level: Piece) -> Piece:
    """The outputs in `rect`.

    `edges` has the survey's planes EDGE. `stretch` is the level's scale in x over that in y.
    """
    out, (offsets, terms) = Piece.empty(len(level.planes), rect), neighbours(stretch)
    start, flat = level.offset_of(rect), offsets @ (level.rect.width, 1)
    weights = np.empty((len(flat), RUN), np.float32)
    _straighten(level.planes, start, flat, terms, edges, np.float32(strength), weights, out.planes)
    return out


@cache
def neighbours(stretch: float) -> tuple[NDArray[np.int64], Planes]:
    """The (y, x) of one from each opposite pair, and its three terms for the planes of EDGE.

    Those sum to *edge* times (1 - distance²).
    """
    offsets = np.argwhere(np.ones((REACH + 1, 2 * REACH + 1)))[REACH + 1 :] - (0, REACH)
    offsets = offsets[np.square(offsets).sum(axis=1) <= REACH**2 + 1]
    y, x = (offsets * (max(stretch, 1), max(1 / stretch, 1))).T
    terms = np.stack([1 - (x * x + y * y) / 2, (y * y - x * x) / 2, -x * y], axis=1)
    return offsets, terms.astype(np.float32)


@kernel
def _straighten(
    planes: Planes,
    start: int,
    offsets: NDArray[np.int64],
    terms: Planes,
    edges: Guide,
    strength: np.float32,
    weights: Planes,
    out: Planes,
) -> None:
    (_, level_rows, stride), (depth, rows, columns) = planes.shape, out.shape
    for y in range(rows):
        for run in range(0, columns, RUN):
            x = min(run, columns - RUN)
            edge = guided(edges, 0, y, x)
            cosine, sine = guided(edges, 1, y, x), guided(edges, 2, y, x)
            count, weight_sum = len(offsets) if total(edge) else 0, edge * edge + 1e-9
            for k in range(count):
                weight = edge * item(terms, 3 * k) + cosine * item(terms, 3 * k + 1)
                weight = maximum(weight + sine * item(terms, 3 * k + 2), 0)
                weight *= weight
                store(weights, k * RUN, weight)
                weight_sum += 2 * weight
            share = edge * strength / weight_sum
            for plane in range(depth):
                at = start + (plane * level_rows + y) * stride + x
                values, change = load(planes, at, RUN), full(0, 1, RUN)
                for k in range(count):
                    pair = load(planes, at + offsets[k], RUN) + load(planes, at - offsets[k], RUN)
                    change += load(weights, k * RUN, RUN) * (pair - 2 * values)
                store(out, (plane * rows + y) * columns + x, values + change * share)
