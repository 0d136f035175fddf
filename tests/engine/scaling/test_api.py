"""What holds for every method."""

import math

import numpy as np
import pytest

import engine
from engine.methods.table import METHODS
from tests.pictures import largest_difference, noise

EVERY_METHOD = pytest.mark.parametrize("method", METHODS)


@EVERY_METHOD
def test_a_bright_centre_pixel_stays_centred(method):
    pixels = np.zeros((9, 9), np.uint8)
    pixels[4, 4] = 255
    big = engine.zoom(pixels, 8, method=method).astype(float)
    for profile in (big.sum(axis=0), big.sum(axis=1)):
        assert np.average(np.arange(72), weights=profile) == pytest.approx(35.5, abs=0.25)


@EVERY_METHOD
def test_a_region_equals_that_part_of_the_whole(method):
    y, x = np.mgrid[:40, :50]
    pixels = (2 * x + y + 90 * (x > y)).astype(np.uint8)
    whole = engine.zoom(pixels, 4, method=method)
    part = engine.zoom(pixels, 4, region=(10.25, 7.5, 31.75, 40), method=method)
    assert largest_difference(part, whole[30:, 41:127]) <= 1


@EVERY_METHOD
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1, 3), (2, 2, 1)])
def test_a_flat_picture_of_any_size_stays_flat(method, shape):
    big = engine.zoom(np.full(shape, 99, np.uint8), (3, 5), method=method)
    assert big.shape == (shape[0] * 5, shape[1] * 3, *shape[2:])
    assert (big == 99).all()


@EVERY_METHOD
def test_a_white_disc_on_transparent_black_has_no_dark_halo(method):
    y, x = np.mgrid[-10:11, -10:11]
    pixels = np.repeat((np.hypot(x, y) < 7)[..., None], 4, axis=2).astype(np.uint8) * 255
    big = engine.zoom(pixels, 4, method=method)
    assert big[big[..., 3] > 0, :3].min() >= 254


@EVERY_METHOD
def test_a_scale_of_one_changes_nothing(method):
    pixels = noise(12, 13, 3)
    assert np.array_equal(engine.zoom(pixels, 1, method=method), pixels)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "either a scale or a size"),
        ({"scale": 2, "size": (4, 4)}, "either a scale or a size"),
        ({"scale": 0}, "above 0"),
        ({"scale": math.nan}, "finite"),
        ({"scale": (2, math.inf)}, "finite"),
        ({"scale": "2"}, "scale"),
        ({"scale": (1, 2, 3)}, "scale"),
        ({"scale": 1e12}, "limit"),
        ({"size": (0, 4)}, "size"),
        ({"size": (2.5, 4)}, "whole"),
        ({"size": 4}, "width, height"),
        ({"scale": 2, "region": (3, 0, 1, 4)}, "reversed"),
        ({"scale": 2, "region": (1, 1, 1, 4)}, "empty"),
        ({"scale": 2, "region": (0, 0, 5, 4)}, "outside"),
        ({"scale": 2, "region": (0, 0, math.nan, 4)}, "finite"),
        ({"scale": 2, "method": "magic"}, "unknown method"),
        ({"scale": 2, "denoise": -1}, "denoise"),
        ({"scale": 2, "denoise": "lots"}, "denoise"),
    ],
)
def test_bad_options_name_the_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        engine.zoom(noise(4, 4), **options)


@pytest.mark.parametrize(
    ("pixels", "cause"),
    [
        ([[1]], "numpy array"),
        (np.zeros((2, 2)), "float64"),
        (np.zeros((0, 2), np.uint8), "empty"),
        (np.zeros(4, np.uint8), "shape"),
        (np.zeros((2, 2, 5), np.uint8), "shape"),
    ],
)
def test_bad_pixels_name_the_cause(pixels, cause):
    with pytest.raises(ValueError, match=cause):
        engine.zoom(pixels, 2)
