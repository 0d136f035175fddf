"""Values along a line: the source's samples, a zoom's pixels, and the paper's curve.

Positions are source coordinates: x along a row, y along a column, and otherwise the distance from
the line's start. Values are at the photo's own depth.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.core.geometry import Grid, Point
from engine.core.pixels import Pixels, size_of
from engine.fif.functions import curve
from engine.fif.maps import Floats, Indices

CHANNELS = {
    "Luma": (0.299, 0.587, 0.114),
    "Red": (1.0, 0.0, 0.0),
    "Green": (0.0, 1.0, 0.0),
    "Blue": (0.0, 0.0, 1.0),
}
"""What can be plotted, as weights of red, green and blue."""

_CURVE_POINTS = 3000
_CURVE_MARGIN = 3


class Line(NamedTuple):
    start: Point
    end: Point

    @property
    def is_row(self) -> bool:
        return self.start.y == self.end.y

    @property
    def is_column(self) -> bool:
        return self.start.x == self.end.x

    def position_of(self, x: Floats, y: Floats) -> Floats:
        if self.is_row or self.is_column:
            return x if self.is_row else y
        dx, dy = self.end.x - self.start.x, self.end.y - self.start.y
        return ((x - self.start.x) * dx + (y - self.start.y) * dy) / math.hypot(dx, dy)


class Series(NamedTuple):
    positions: Floats
    values: Floats


def source_samples(source: Pixels, line: Line, channel: str) -> Series:
    """The source pixels that the line runs through, one per row or column, whichever are more."""
    start, end = np.array(line.start), np.array(line.end)
    major = int(np.abs(end - start).argmax())
    low, high = sorted((start[major], end[major]))
    centres = np.arange(math.ceil(low - 0.5), math.floor(high - 0.5) + 1) + 0.5
    shares = (centres - start[major]) / (end[major] - start[major] or 1)
    points = start + shares[:, np.newaxis] * (end - start)
    columns, rows = np.clip(points.astype(np.int64), 0, np.array(size_of(source)) - 1).T
    positions = line.position_of(columns + 0.5, rows + 0.5)
    return Series(positions, _values(source, rows, columns, channel))


def zoom_samples(zoomed: Pixels, grid: Grid, line: Line, channel: str) -> Series:
    """A zoom's values along the part of the line that it shows, one per output pixel."""
    length = math.dist(line.start, line.end) / min(grid.x.pitch, grid.y.pitch)
    x, y = np.linspace(line.start, line.end, min(max(round(length), 2), 50_000)).T
    left, top, right, bottom = grid.region
    shown = (left <= x) & (x <= right) & (top <= y) & (y <= bottom)
    x, y = x[shown], y[shown]
    # The line seldom runs through output pixels' centres, so the four around it are blended.
    columns = _neighbours((x - left) / grid.x.pitch - 0.5, grid.size.width)
    rows = _neighbours((y - top) / grid.y.pitch - 0.5, grid.size.height)
    corners = [
        row_weight * column_weight * _values(zoomed, row, column, channel)
        for row, row_weight in rows
        for column, column_weight in columns
    ]
    return Series(line.position_of(x, y), np.sum(corners, axis=0))


def curve_points(source: Pixels, line: Line, channel: str, degree: int) -> Series | None:
    """Random iteration of the one-variable function through a row's or a column's samples."""
    if not (line.is_row or line.is_column):
        return None
    along = 0 if line.is_row else 1
    low, high = sorted((line.start[along], line.end[along]))
    first = max(low - _CURVE_MARGIN, 0)
    last = min(high + _CURVE_MARGIN, size_of(source)[along])
    ends = [
        Point(t, line.start.y) if line.is_row else Point(line.start.x, t) for t in (first, last)
    ]
    knots, samples = source_samples(source, Line(*ends), channel)
    if len(knots) <= degree:
        return None
    positions, values = curve(knots, samples, degree).sample(_CURVE_POINTS)
    within = (low <= positions) & (positions <= high)
    return Series(positions[within], values[within])


def _neighbours(indices: Floats, count: int) -> list[tuple[Indices, Floats]]:
    indices = np.clip(indices, 0, count - 1)
    before = indices.astype(np.int64)
    fraction = indices - before
    return [(before, 1 - fraction), (np.minimum(before + 1, count - 1), fraction)]


def _values(pixels: Pixels, rows: Indices, columns: Indices, channel: str) -> Floats:
    picked = pixels[rows, columns].astype(np.float64)
    values: Floats = picked[:, 0] if pixels.shape[2] < 3 else picked[:, :3] @ CHANNELS[channel]
    return values
