"""The shape of a picture's edges, from profiles taken across them."""

import numpy as np
from numpy.typing import NDArray

from engine.methods.self_similar.planes import Planes

Floats = NDArray[np.floating]

_DISTANCES = np.array([0.5, 1, 1.5, 2, 2.5, 3, 4, 5], np.float32)
"""From the middle of an edge, in pixels."""
_CREST = slice(2, 4)
_PLATEAU = slice(5, None)

_LEAST_GRADIENT = 4.0
_LEAST_EDGES = 16
_MOST_EDGES = 1024


def edge_shape(tiles: Planes) -> tuple[float, float] | None:
    """The steepness and the overshoot of the edges in (n, rows, columns) tiles of luma.

    Steepness is the share of its height that one of the sharpest edges gains in its middle pixel.
    Overshoot is how far the bright side's crest stands above its plateau: blur makes it negative,
    and a halo positive. The dark side tells little, since light spreads into it.
    """
    ahead, behind = _profiles(tiles)
    heights, middles = (ahead - behind) / 2, (ahead + behind) / 2
    plateaus, peaks = heights[:, _PLATEAU].mean(axis=1), np.abs(heights).max(axis=1)
    steps = plateaus > peaks / 2  # The rest are lines.
    if steps.sum() < _LEAST_EDGES:
        return None
    clutter = np.ptp(ahead[:, _PLATEAU], axis=1) + np.ptp(behind[:, _PLATEAU], axis=1)
    clutter += np.abs(middles[:, _PLATEAU].mean(axis=1) - middles[:, 0])
    weights = (clutter[steps] / peaks[steps] + 0.15) ** -2
    heights, ahead, peaks = heights[steps], ahead[steps], peaks[steps]

    steepness = heights[:, 0] / peaks
    overshoot = (ahead[:, _CREST].mean(axis=1) - ahead[:, _PLATEAU.start]) / peaks
    sharper = steepness >= _quantile(steepness, 0.5, weights)
    overshoots = _quantile(overshoot, 0.5, weights), _quantile(overshoot, 0.5, weights * sharper)
    return _quantile(steepness, 0.85, weights), sum(overshoots) / 2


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
    return float(np.quantile(values, share, weights=weights, method="inverted_cdf"))
