"""Finding the parts of a picture that are worth a close look.

Enlarging methods agree wherever a picture is flat or slopes evenly, and part where it bends: the
quadratic FIF differs from the linear one by a multiple of the second difference. So the spots
with the largest second differences are the best for comparing methods.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Point, Size
from engine.core.pixels import Pixels, bands, converted, has_alpha, size_of
from engine.core.right_of_way import give_way

_CELL = 8
"""The least side of a map's cell, in pixels."""
_SAMPLES_FOR_A_GLANCE = 3_000_000
_OPENING_VIEW = Size(112, 80)
"""About what a pane shows at 4x."""
_REACH_OF_THE_MIDDLE = 0.45
"""The sigma of the weight that favours the middle, where the picture's edges are at 1."""


@dataclass(frozen=True, eq=False)
class ScoreMap:
    """How much there is to see in each cell of an even grid over a picture."""

    scores: NDArray[np.float32]
    size: Size
    """Of the picture."""

    def best(self, view: Size, count: int) -> list[Point]:
        """The centres of up to `count` views that hold the most and do not overlap, best first."""
        rows, columns = self.scores.shape
        cell_width, cell_height = self.size.width / columns, self.size.height / rows
        across = min(max(round(view.width / cell_width), 1), columns)
        down = min(max(round(view.height / cell_height), 1), rows)
        totals = _running_sums(_running_sums(self.scores.T, across).T, down).copy()
        centres: list[Point] = []
        while len(centres) < count and totals.flat[peak := int(totals.argmax())] > 0:
            top, left = divmod(peak, totals.shape[1])
            centres.append(Point((left + across / 2) * cell_width, (top + down / 2) * cell_height))
            totals[
                max(top - down, 0) : top + down + 1, max(left - across, 0) : left + across + 1
            ] = 0
        return centres


def detail_map(pixels: Pixels, most_samples: int) -> ScoreMap:
    """Squared second differences, on as many rows as allowed.

    `pixels` are (rows, columns, channels).
    """
    (bends,) = _cell_sums(pixels, most_samples, 1, with_slopes=False)
    return ScoreMap(bends, size_of(pixels))


def sharpest_spot(pixels: Pixels) -> Point:
    """Where to look first, in some milliseconds at any size. In a flat picture, the centre.

    A thing has outlines in many directions, where a frame or a horizon has them in one. So sharp
    detail counts as far as the eigenvalues of the structure tensor around it are alike.
    """
    # Two pixels apart, since between neighbours noise outweighs soft edges.
    bends, *products = _cell_sums(pixels, _SAMPLES_FOR_A_GLANCE, 2, with_slopes=True)
    size = size_of(pixels)
    reach = round(_OPENING_VIEW.height / 2 * len(bends) / max(size.height, _CELL))
    xx, yy, xy = (_sums_around(each, reach) for each in products)
    variety = 1 - np.hypot(xx - yy, 2 * xy) / np.maximum(xx + yy, 1e-12)
    y, x = (np.linspace(-1, 1, cells, dtype=np.float32) for cells in bends.shape)
    weights = np.outer(*(np.exp(-((place / _REACH_OF_THE_MIDDLE) ** 2) / 2) for place in (y, x)))
    spots = ScoreMap(np.nan_to_num(bends * variety**2 * weights).astype(np.float32), size).best(
        _OPENING_VIEW, 1
    )
    return spots[0] if spots else Point(size.width / 2, size.height / 2)


def _cell_sums(
    pixels: Pixels, most_samples: int, spacing: int, *, with_slopes: bool
) -> NDArray[np.float32]:
    """Maps of the squared bends, and of the slopes' products, between pixels `spacing` apart."""
    height, width, channels = pixels.shape
    step, gap = math.ceil(pixels.size / most_samples), spacing * channels
    rows_a_cell = math.ceil(_CELL / step)
    rows = np.arange(step // 2 if step <= height else height // 2, height, step)
    starts = np.arange(0, width, min(step * rows_a_cell, width)) * channels
    sums = np.empty((4 if with_slopes else 1, len(rows), len(starts)), np.float32)
    for band in bands(len(rows), 8 * width * channels):  # Small enough for the processor's cache.
        give_way()
        above, row, below = (
            _visible(pixels[np.clip(rows[band] + offset, 0, height - 1)])
            for offset in (-spacing, 0, spacing)
        )
        left, right, inner = row[:, : -2 * gap], row[:, 2 * gap :], np.s_[:, gap:-gap]
        measures = [np.square(above + below - 2 * row)]
        measures[0][inner] += np.square(left + right - 2 * row[inner])
        if with_slopes:
            across, down = np.zeros_like(row), below - above
            across[inner] = right - left
            measures += [across * across, down * down, across * down]
        sums[:, band] = [np.add.reduceat(each, starts, axis=1) for each in measures]
    return np.nan_to_num(np.add.reduceat(sums, np.arange(0, len(rows), rows_a_cell), axis=1))


def _visible(rows: Pixels) -> NDArray[np.float32]:
    """Each row as one run of values, with colour counted as far as alpha shows it."""
    values = converted(rows, np.float32)
    if has_alpha(values):
        values[:, :, :-1] *= values[:, :, -1:]
    return values.reshape(len(values), -1)


def _sums_around(values: NDArray[np.float32], reach: int) -> NDArray[np.float64]:
    side = 2 * reach + 1
    return _running_sums(_running_sums(np.pad(values, reach).T, side).T, side)


def _running_sums(values: NDArray[np.floating], length: int) -> NDArray[np.float64]:
    """Of each `length` consecutive rows."""
    sums = np.cumsum(np.pad(values, ((1, 0), (0, 0))), axis=0, dtype=np.float64)
    return sums[length:] - sums[:-length]
