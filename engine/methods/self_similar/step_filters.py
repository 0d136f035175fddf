"""The filters that link the levels, designed once for each ratio."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import NDArray

from engine.methods.self_similar.filtering import Cycle

Floats = NDArray[np.float64]

_SAME = Cycle(np.zeros(1, np.int64), np.ones((1, 1), np.float32), 1)

# Reducing what Lanczos enlarged halves the finest detail. Filtering the residual with this first
# undoes the loss, so that one back-projection does the work of many.
_BOOST = (0.08, -0.24, 1.32, -0.24, 0.08)


def _lanczos(offsets: Floats) -> Floats:
    return np.where(np.abs(offsets) < 3, np.sinc(offsets) * np.sinc(offsets / 3), 0)


def _cubic(offsets: Floats) -> Floats:
    distance = np.abs(offsets)
    near = (1.5 * distance - 2.5) * distance**2 + 1
    far = -0.5 * (distance - 1) * np.maximum(2 - distance, 0) ** 2
    weights: Floats = np.where(distance < 1, near, far)
    return weights


@cache
def reduction(ratio: Fraction) -> Cycle:
    """Shrink by `ratio`: the model of how a level arises from a finer one."""
    if ratio == 1:
        return _SAME
    return _sampled(lambda offsets: _cubic(offsets / float(ratio)), 2 * ratio, 1 / ratio)


@cache
def soft_enlargement(ratio: Fraction, blur: float) -> Cycle:
    """Enlarge by `ratio` and blur by a Gaussian of `blur` output pixels."""
    if ratio == 1:
        return _SAME
    shifts = np.arange(-4, 5)
    shape = _shifted_lanczos(shifts / float(ratio), np.exp(-0.5 * (shifts / blur) ** 2))
    return _sampled(shape, 3, ratio)


@cache
def softening(ratio: Fraction, blur: float) -> Cycle:
    """A reduction and then a soft enlargement, which loses what one step must put back."""
    down, up = reduction(ratio), soft_enlargement(ratio, blur)
    spans = [down.reach(first, first + up.weights.shape[1]) for first in up.first]
    weights = np.zeros((len(spans), max(stop - start for start, stop in spans)), np.float32)
    for phase, (origin, _) in enumerate(spans):
        for middle, share in enumerate(up.weights[phase], int(up.first[phase])):
            start, stop = down.reach(middle, middle + 1)
            inner = down.weights[middle % len(down.first)]
            weights[phase, start - origin : stop - origin] += share * inner
    return Cycle(np.array([start for start, _ in spans], np.int64), weights, len(spans))


@cache
def back_projection(ratio: Fraction) -> Cycle:
    """Enlarge by `ratio` so that `reduction` nearly gives the input back."""
    if ratio == 1:
        return _SAME
    if ratio > 2:  # Little is left to put right by now, and ringing would be sharpened.
        return _sampled(_cubic, 2, ratio)
    return _sampled(_shifted_lanczos(np.arange(-2.0, 3.0), np.array(_BOOST)), 4, ratio)


@cache
def bilinear(ratio: Fraction) -> Cycle:
    if ratio == 1:
        return _SAME
    return _sampled(lambda offsets: 1 - np.abs(offsets), 1, ratio)


def _shifted_lanczos(shifts: Floats, shares: Floats) -> Callable[[Floats], Floats]:
    return lambda offsets: (_lanczos(offsets[..., np.newaxis] - shifts) * shares).sum(axis=-1)


def _sampled(shape: Callable[[Floats], Floats], radius: Fraction | int, scale: Fraction) -> Cycle:
    """Taps of `shape` for `scale` outputs per input, corrected to keep flats and ramps exact."""
    centres = (np.arange(scale.numerator) + 0.5) / float(scale) - 0.5
    first = np.floor(centres - float(radius)).astype(np.int64) + 1
    offsets = (first - centres)[:, np.newaxis] + np.arange(math.ceil(2 * radius))
    weights = shape(offsets)
    weights /= weights.sum(axis=1, keepdims=True)
    shares = np.abs(weights)
    tilt = shares * (offsets - np.average(offsets, axis=1, weights=shares, keepdims=True))
    drift = (weights * offsets).sum(axis=1, keepdims=True)
    weights -= tilt * drift / ((tilt * offsets).sum(axis=1, keepdims=True) + 1e-12)
    return Cycle(first, weights.astype(np.float32), scale.denominator)
