"""The kernel against the same chaos game played one point at a time, in plain Python."""

import itertools
import math

import numpy as np
import pytest

import engine
from engine.core.geometry import Axis
from engine.methods.random_iteration.systems import TILE, AxisSystem, axis_run
from tests.pictures import noise

WORD = 2**32


def murmur(bits):
    bits %= WORD
    bits = (bits ^ bits >> 16) * 0x85EBCA6B % WORD
    bits = (bits ^ bits >> 13) * 0xC2B2AE35 % WORD
    return bits ^ bits >> 16


def orbit(system, seed):
    """Each point's pixel, and the weight of each source sample in its value."""
    degree, last_map = system.degree, system.samples - 1 - system.degree
    point = murmur(seed)
    for drawn in itertools.count():
        k, spare = divmod((murmur(drawn * 0x9E3779B9 + seed) >> 8) * system.cells, 2**24)
        cell_width, before = WORD // system.cells, point / WORD
        point = (k * cell_width + point * degree * cell_width // WORD) % WORD
        t = system.index_origin + point / WORD * system.index_span
        t = min(max(t, 0), system.samples - 1)
        first = math.floor(t) - math.floor(before * degree)
        if not 0 <= first <= last_map:
            covering = [k for k in range(last_map, -1, -1) if k <= t < k + degree] or [last_map]
            first = covering[spare * len(covering) // 2**24]
        knots = range(first, first + degree + 1)
        weights = {
            system.first_sample + i: math.prod((t - j) / (i - j) for j in knots if j != i)
            for i in knots
        }
        yield math.floor(system.pixel_origin + point / WORD * system.pixel_span), weights


def tile_system(source_count, count, tile, degree):
    taps, run = axis_run(Axis(0, source_count, count), source_count, range(count), degree)
    assert taps.reach.start == 0
    return AxisSystem(*run.systems[tile].item())


def iterate(pixels, size, degree, per_pixel, seed):
    """The mean of each pixel's hits, or NaN."""
    (width, height), (source_height, source_width, channels) = size, pixels.shape
    sums, counts = np.zeros((height, width, channels)), np.zeros((height, width, 1))
    for row, column in np.ndindex(math.ceil(height / TILE), math.ceil(width / TILE)):
        x = tile_system(source_width, width, column, degree)
        y = tile_system(source_height, height, row, degree)
        x_seed = 0
        for part in (seed // WORD, seed, column, row):
            x_seed = murmur(x_seed + part + 1)
        hits = (
            (row * TILE + j, column * TILE + i, y_weights, x_weights)
            for (i, x_weights), (j, y_weights) in zip(
                orbit(x, x_seed), orbit(y, murmur(x_seed + 1)), strict=True
            )
            if 0 <= i < x.pixels and 0 <= j < y.pixels
        )
        wanted = round(per_pixel * x.pixels * y.pixels)
        for j, i, y_weights, x_weights in itertools.islice(hits, wanted):
            samples = pixels[np.ix_(list(y_weights), list(x_weights))]
            sums[j, i] += np.einsum(
                "j,i,jic", [*y_weights.values()], [*x_weights.values()], samples
            )
            counts[j, i] += 1
    return sums / np.where(counts, counts, np.nan)


@pytest.mark.parametrize(
    ("method", "degree"), [("fif-linear", 1), ("fif-quadratic", 2), ("fif-5", 5)]
)
@pytest.mark.parametrize(("shape", "size"), [((7, 41), (150, 11)), ((9, 8), (9, 141))])
def test_the_kernel_plots_the_points_of_the_plain_iteration(method, degree, shape, size):
    pixels, seed = noise(*shape, 3, np.float32), 5 * WORD + 7
    *_, frame = engine.random_iteration(
        pixels, size=size, method=method, iterations=1.5, seed=seed, mark_unhit=True
    )
    expected = iterate(pixels, size, degree, 1.5, seed)
    unhit = np.isnan(expected[..., 0])
    expected[unhit] = (1, 0, 1)
    np.testing.assert_allclose(frame.pixels, expected, atol=2e-4)
    assert frame.coverage == pytest.approx(1 - unhit.mean())
