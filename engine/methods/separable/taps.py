"""Separable filters: which source samples each output pixel blends, along one axis."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Axis
from engine.fif.maps import Floats, Indices, Maps


class Taps(NamedTuple):
    """Output pixel j is the sum of weights[j, t] times sample first[j] + t. `first` never falls."""

    first: Indices
    """(output pixels,)"""
    weights: NDArray[np.float32]
    """(output pixels, taps)"""

    def part(self, span: slice) -> "Taps":
        return Taps(self.first[span], self.weights[span])

    @property
    def reach(self) -> slice:
        """The source samples that are read."""
        return slice(int(self.first[0]), int(self.first[-1]) + self.weights.shape[1])


Filter = Callable[[Floats, int], Taps]
"""An interpolating filter: its taps, from the (output pixels,) fractional source indices to sample
and the number of source samples."""


def taps_along(axis: Axis, source_count: int, first: int, end: int, enlarge: Filter) -> Taps:
    """The taps of output pixels [first, end): `enlarge`, or anti-aliased bicubic to downsample."""
    indices = axis.indices(source_count, first, end)
    if axis.shrinks:
        return _convolution(_cubic, 2, indices, source_count, stretch=axis.pitch)
    return enlarge(indices, source_count)


def nearest_samples(indices: Floats) -> Indices:
    """The source sample nearest to each fractional index."""
    # The nudge settles exact ties the same way however the index was rounded.
    return np.floor(indices + (0.5 + 1e-9)).astype(np.int64)


def bilinear(indices: Floats, source_count: int) -> Taps:
    return _convolution(_triangle, 1, indices, source_count)


def bicubic(indices: Floats, source_count: int) -> Taps:
    return _convolution(_cubic, 2, indices, source_count)


def lanczos(indices: Floats, source_count: int) -> Taps:
    return _convolution(_windowed_sinc, 3, indices, source_count)


def attractor(degree: int, indices: Floats, source_count: int) -> Taps:
    """The exact fractal interpolating function, of a lower degree where samples are too few."""
    low = max(int(indices[0]) - degree, 0)
    knots = np.arange(low, min(int(indices[-1]) + degree + 2, source_count), dtype=np.float64)
    first, weights = Maps(knots, min(degree, source_count - 1)).attractor_weights(indices)
    return Taps(first + low, weights.astype(np.float32))


def unchanged(samples: slice) -> Taps:
    """Taps that copy a run of samples."""
    first = np.arange(samples.start, samples.stop, dtype=np.int64)
    return Taps(first, np.ones((len(first), 1), np.float32))


def _triangle(distance: Floats) -> Floats:
    return np.maximum(1 - distance, 0)


def _cubic(distance: Floats) -> Floats:
    """Keys's kernel with a = -0.5."""
    near = (1.5 * distance - 2.5) * distance**2 + 1
    far = -0.5 * (distance - 1) * np.maximum(2 - distance, 0) ** 2
    return np.where(distance < 1, near, far)


def _windowed_sinc(distance: Floats) -> Floats:
    return np.where(distance < 3, np.sinc(distance) * np.sinc(distance / 3), 0)


def _convolution(
    shape: Callable[[Floats], Floats],
    radius: int,
    indices: Floats,
    source_count: int,
    stretch: float = 1.0,
) -> Taps:
    """A kernel centred on each index, truncated at the image's edge and normalised to sum to 1.

    `shape` maps a distance to a weight. It and `radius` are in units of `stretch` source samples.
    """
    support = radius * stretch
    count = min(math.ceil(2 * support), source_count)
    first = np.clip(np.floor(indices - support).astype(np.int64) + 1, 0, source_count - count)
    weights = shape(np.abs(np.arange(count)[:, np.newaxis] + (first - indices)) / stretch)
    return Taps(first, (weights / weights.sum(axis=0)).T.astype(np.float32, order="C"))
