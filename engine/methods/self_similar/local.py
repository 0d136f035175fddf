"""Local means and slopes of planes, for measures that are then written in plain numpy.

A result has its input's shape. Rows and planes run on into each other, so the pixels within a
filter's radius of the border hold finite nonsense: callers bring a margin.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from engine.core.right_of_way import give_way
from engine.jit.decorators import kernel
from engine.jit.vectors import full, item, load, store
from engine.methods.self_similar.planes import Planes

_RUN = 64
_DIFFERENCE = np.array([-0.5, 0, 0.5], np.float32)
_SCHARR = np.array([3 / 16, 10 / 16, 3 / 16], np.float32)
"""Smoothing across a difference by this makes the slope's direction true at any angle."""


def blurred(planes: Planes, sigma: float) -> Planes:
    """By a Gaussian whose radius is 2.5 sigma, rounded up."""
    return _filtered(planes, _gaussian(sigma), _gaussian(sigma))


def slopes(planes: Planes) -> tuple[Planes, Planes]:
    """Along x and along y, in levels per pixel. The radius is 1."""
    return _filtered(planes, _DIFFERENCE, _SCHARR), _filtered(planes, _SCHARR, _DIFFERENCE)


def ramp(values: NDArray[np.floating], span: tuple[float, float]) -> Planes:
    """0 up to the span's start, rising to 1 at its end."""
    start, end = span
    rising = np.asarray((values - start) * (1 / (end - start)), np.float32)
    return np.clip(rising, 0, 1, out=rising)


@cache
def _gaussian(sigma: float) -> Planes:
    radius = math.ceil(2.5 * sigma)
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    return np.asarray(weights / weights.sum(), np.float32)


def _filtered(planes: Planes, across: Planes, down: Planes) -> Planes:
    give_way()
    values = np.ascontiguousarray(planes).reshape(-1)
    for weights, step in ((across, 1), (down, planes.shape[-1])):
        reach, out = len(weights) // 2 * step, np.empty_like(values)
        assert len(values) >= 2 * reach + _RUN
        out[:reach], out[-reach:] = values[:reach], values[-reach:]
        _correlate(values, weights, step, out)
        values = out
    return values.reshape(planes.shape)


@kernel
def _correlate(values: Planes, weights: Planes, step: int, out: Planes) -> None:
    """With taps `step` apart. The last run overlaps the one before it."""
    reach = len(weights) // 2 * step
    last = len(values) - 2 * reach - _RUN
    for start in range(0, last + _RUN, _RUN):
        at, sums = min(start, last), full(0, 1, _RUN)
        for tap in range(len(weights)):
            sums += load(values, at + tap * step, _RUN) * item(weights, tap)
        store(out, at + reach, sums)
