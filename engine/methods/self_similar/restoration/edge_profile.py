"""The shape of a picture's edges, from profiles taken across them."""

import numpy as np
from numpy.typing import NDArray

from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.restoration.sampling import Floats, Measures, named

_DISTANCES = np.array([0.5, 1, 1.5, 2, 2.5, 3, 4, 5], np.float32)
"""From the middle of an edge, in pixels."""
_PLAIN_EDGE = np.array([0.6, 0.92, 0.98, 0.96, 0.96, 1, 1, 1], np.float32)
"""That of a bicubic reduction. It joins the edges found, and prevails if they are few."""
_CREST = slice(2, 4)
_PLATEAU = slice(5, None)

_LEAST_GRADIENT = 4.0
_ENOUGH_EDGES = 32
_MOST_EDGES = 1024
_LEAST_CLUTTER = 0.15
"""Keeps a few spotless edges from outweighing all the rest."""


def measure_edges(tiles: Planes) -> Measures:
    """In (n, rows, columns) tiles of luma. Edges with clean plateaus count most."""
    ahead, behind = _profiles(tiles)
    ahead, behind = np.vstack([ahead, _PLAIN_EDGE]), np.vstack([behind, -_PLAIN_EDGE])
    heights, middles = (ahead - behind) / 2, (ahead + behind) / 2
    plateaus, peaks = heights[:, _PLATEAU].mean(axis=1), np.abs(heights).max(axis=1)
    steps = plateaus > peaks / 2  # The rest are lines.
    clutter = np.ptp(ahead[:, _PLATEAU], axis=1) + np.ptp(behind[:, _PLATEAU], axis=1)
    clutter += np.abs(middles[:, _PLATEAU].mean(axis=1) - middles[:, 0])
    peaks = peaks[steps, np.newaxis]
    weights = (clutter[steps] / peaks[:, 0] + _LEAST_CLUTTER) ** -2
    heights, sides = heights[steps] / peaks, np.stack([ahead[steps], -behind[steps]]) / peaks

    steepness = [_quantile(heights[:, 0], share, weights) for share in (0.5, 0.85, 0.97)]
    sharper = weights * (heights[:, 0] >= steepness[0])
    overshoots = sides[..., _CREST].mean(axis=2) - sides[..., _PLATEAU.start]
    return named(
        evidence=min((steps.sum() - 1) / _ENOUGH_EDGES, 1),
        clean=[steps.mean(), np.log(weights.mean())],
        # As shares of an edge's height: what it gains in its middle pixel, what the sharper half
        # have gained a little further out, and how far each side's crest passes its plateau.
        steepness=steepness,
        rise=[_quantile(heights[:, index], 0.5, sharper) for index in (1, 2)],
        overshoot=[_quantile(side, 0.5, w) for w in (weights, sharper) for side in overshoots],
    )


def _profiles(tiles: Planes) -> tuple[Floats, Floats]:
    """[edge, distance]: values on the bright side of the strongest edges, and on the dark."""
    along_x = _smoothed(tiles[:, 1:-1, 2:] - tiles[:, 1:-1, :-2]) / 2
    along_y = _smoothed(tiles[:, 2:, 1:-1] - tiles[:, :-2, 1:-1]) / 2
    gradient, inner = np.sqrt(along_x**2 + along_y**2), np.s_[:, 4:-4, 4:-4]
    upright = np.abs(along_x[inner]) > np.abs(along_y[inner])
    before = np.where(upright, gradient[:, 4:-4, 3:-5], gradient[:, 3:-5, 4:-4])
    after = np.where(upright, gradient[:, 4:-4, 5:-3], gradient[:, 5:-3, 4:-4])
    gradient = gradient[inner]
    ridges = np.argwhere((gradient > before) & (gradient >= after) & (gradient > _LEAST_GRADIENT))
    ranked = np.argsort(-gradient[*ridges.T], kind="stable")[: len(ridges) // 2]
    at = tile, row, column = tuple(ridges[ranked[:: len(ranked) // _MOST_EDGES + 1]].T[..., None])

    # A parabola through the gradient places the edge between pixels.
    shift = (before[at] - after[at]) / (2 * (before[at] + after[at] - 2 * gradient[at]))
    x, y = column + 6 + shift * upright[at], row + 6 + shift * ~upright[at]
    dx, dy = (along[inner][at] / gradient[at] * _DISTANCES for along in (along_x, along_y))
    return _sampled(tiles, tile, y + dy, x + dx), _sampled(tiles, tile, y - dy, x - dx)


def _smoothed(tiles: Planes) -> Planes:
    tiles = tiles[:, 2:] + 2 * tiles[:, 1:-1] + tiles[:, :-2]
    return np.asarray((tiles[:, :, 2:] + 2 * tiles[:, :, 1:-1] + tiles[:, :, :-2]) / 16)


def _sampled(tiles: Planes, tile: NDArray[np.int64], y: Floats, x: Floats) -> Floats:
    (down, top), (across, left), (_, rows, columns) = np.modf(y), np.modf(x), tiles.shape
    at, values = ((tile * rows + top) * columns + left).astype(np.intp), tiles.ravel()
    upper, lower = (
        values[start] * (1 - across) + values[start + 1] * across for start in (at, at + columns)
    )
    return np.asarray(upper * (1 - down) + lower * down)


def _quantile(values: Floats, share: float, weights: Floats) -> float:
    order = values.argsort()
    below = weights[order].cumsum()
    return float(values[order[below.searchsorted(share * below[-1])]])
