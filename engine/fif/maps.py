"""The paper's iterated function system along one variable, for any degree.

With knots t_0 < ... < t_N, map k of degree d sends the whole domain onto [t_k, t_(k+d)], and its
value there is the Lagrange polynomial through samples k to k + d. (The paper numbers the same map
n = k + d.) Degree 1 is its equation (4), degree 2 its quadratic, and a map of two variables is
the product of two of these.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.jit.decorators import inlined, kernel

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Maps:
    """The maps of one degree on increasing knots, of which there are more than `degree`."""

    knots: Floats
    """(N + 1,)"""
    degree: int

    @property
    def count(self) -> int:
        return len(self.knots) - self.degree

    def move(self, k: int, t: float) -> float:
        """t' = W_k(t)."""
        return _move(self.knots, self.degree, k, t)

    def branch_weights(self, k: Indices, moved: Floats) -> Floats:
        """For each map k and its t', the weights of samples k to k + degree in x' = W_k(x).

        `k` and `moved` are (points,), and the result is (points, degree + 1).
        """
        weights = np.zeros((len(k), self.degree + 1))
        _branch_weights(self.knots, self.degree, k, moved, weights)
        return weights

    def attractor_weights(self, t: Floats) -> tuple[Indices, Floats]:
        """The exact function at each t: a first sample, and the weights of those from it on.

        From degree 2 up the maps overlap, so this is the mean of the branches that cover t.
        `t` is (points,), within the knots. The results are (points,) and (points, up to 2 degree).
        """
        first = np.empty(len(t), np.int64)
        weights = np.zeros((len(t), max(min(2 * self.degree, len(self.knots)), 1)))
        intervals = np.searchsorted(self.knots, t, side="right") - 1
        _attractor_weights(self.knots, self.degree, t, intervals, first, weights)
        return first, weights

    def orbit(self, length: int, random: np.random.Generator) -> tuple[Indices, Floats]:
        """Random iteration: the (length,) maps that are drawn, and the t that each gives."""
        drawn = random.integers(self.count, size=length)
        start, end = self.knots[0], self.knots[-1]
        if self.count == 1:
            # A lone map is the identity: no point ever moves, and all are on the attractor.
            return drawn, random.uniform(start, end, length)
        points = np.empty(length)
        _orbit(self.knots, self.degree, drawn, random.uniform(start, end), points)
        return drawn, points


@kernel
def _move(knots: Floats, degree: int, k: int, t: float) -> float:
    share = (t - knots[0]) / (knots[-1] - knots[0])
    moved: float = knots[k] + share * (knots[k + degree] - knots[k])
    return moved


@inlined
def _lagrange(knots: Floats, degree: int, k: int, sample: int, t: float) -> float:
    """At t, the Lagrange basis polynomial of `sample` among those of map k."""
    weight = 1.0
    for other in range(k, k + degree + 1):
        if other != sample:
            weight *= (t - knots[other]) / (knots[sample] - knots[other])
    return weight


@kernel
def _branch_weights(knots: Floats, degree: int, k: Indices, t: Floats, weights: Floats) -> None:
    for point in range(len(t)):
        for offset in range(degree + 1):
            weights[point, offset] = _lagrange(knots, degree, k[point], k[point] + offset, t[point])


@kernel
def _attractor_weights(
    knots: Floats, degree: int, t: Floats, intervals: Indices, first: Indices, weights: Floats
) -> None:
    last_map = len(knots) - 1 - degree
    for point in range(len(t)):
        lowest = min(max(intervals[point] - degree + 1, 0), last_map)
        highest = max(min(intervals[point], last_map), lowest)
        first[point] = min(lowest, len(knots) - weights.shape[1])
        share = 1.0 / (highest - lowest + 1)
        for k in range(lowest, highest + 1):
            for sample in range(k, k + degree + 1):
                weight = _lagrange(knots, degree, k, sample, t[point])
                weights[point, sample - first[point]] += share * weight


@kernel
def _orbit(knots: Floats, degree: int, drawn: Indices, t: float, points: Floats) -> None:
    for point in range(len(drawn)):
        t = _move(knots, degree, drawn[point], t)
        points[point] = t
