"""Slow, obvious versions of what the kernels compute."""

import numpy as np
from numpy.polynomial import Polynomial


def branches(knots, values, degree, t):
    """The value at t of each polynomial through degree + 1 neighbouring points that spans t."""
    return [
        Polynomial.fit(knots[k : k + degree + 1], values[k : k + degree + 1], degree)(t)
        for k in range(len(knots) - degree)
        if knots[k] <= t <= knots[k + degree]
    ]


def attractor_matrix(degree, source_count, start, stop, count):
    """The matrix that takes a row of samples to a row of the exact image."""
    knots = np.arange(source_count, dtype=float)
    indices = np.clip(start + (np.arange(count) + 0.5) * (stop - start) / count - 0.5, 0, knots[-1])
    return np.array(
        [
            [np.mean(branches(knots, unit, degree, t)) for unit in np.eye(source_count)]
            for t in indices
        ]
    )
