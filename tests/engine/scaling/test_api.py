"""What holds for every method."""

import inspect
import math

import numpy as np
import pytest
import tifffile

import engine
from engine.core.geometry import Rect
from engine.core.options import OPTIONS, ZoomOptions
from engine.core.request import Source
from engine.methods.table import METHODS, acting_method
from engine.scaling.arguments import make_request
from engine.scaling.render import render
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
        (np.float32([[0, np.inf], [np.nan, 1]]), "NaN"),
        (np.float32([[0, 1], [-np.inf, 1]]), "infinity"),
        (np.zeros(4, np.uint8), "shape"),
        (np.zeros((2, 2, 5), np.uint8), "shape"),
    ],
)
@pytest.mark.parametrize("function", [engine.zoom, engine.random_iteration])
def test_bad_pixels_name_the_cause(function, pixels, cause):
    with pytest.raises(ValueError, match=cause):
        function(pixels, 2)


@pytest.mark.parametrize("function", [engine.zoom, engine.random_iteration])
@pytest.mark.parametrize(
    ("side", "options", "cause"),
    [
        (32, {"scale": (800, 600)}, r"25,600 x 19,200 .* size=\(width, height\)"),
        (400, {"scale": 800}, r"size=\(width, height\)"),
        (4, {"size": (70_000, 70_000)}, "limit"),
    ],
)
def test_an_absurd_size_is_refused_at_once(function, side, options, cause):
    with pytest.raises(ValueError, match=cause):
        function(noise(side, side), **options)


def test_a_deep_zoom_and_a_streamed_one_are_not_absurd():
    deep = engine.zoom(noise(32, 32), (800, 600), region=(4, 4, 5, 5), method="bicubic")
    assert deep.shape == (600, 800)
    streamed = make_request(Source(noise(400, 400)), 200, method="bicubic")
    assert render(streamed, Rect(79_990, 79_990, 80_000, 80_000)).shape == (10, 10, 1)


def test_a_file_with_nan_opens_and_zooms(tmp_path):
    samples = noise(12, 12, dtype=np.float32)
    samples[3, 3:5] = np.nan, np.inf
    tifffile.imwrite(tmp_path / "holes.tif", samples)
    assert np.isfinite(engine.zoom(engine.open_photo(tmp_path / "holes.tif").pixels, 2)).all()


@pytest.mark.parametrize("method", [name for name, row in METHODS.items() if not row.restores])
@pytest.mark.parametrize(("black", "span"), [(0, 255), (-1, 2), (-4e30, 3e30), (0, 1e-20)])
@pytest.mark.parametrize("channels", [1, 4])
@pytest.mark.parametrize("scale", [0.4, 2.5])
def test_floats_of_any_range_are_scaled_in_that_range(method, black, span, channels, scale):
    def drawn(pixels):
        yield engine.zoom(pixels, scale, method=method)
        if METHODS[method].degree:
            yield list(engine.random_iteration(pixels, scale, method=method))[-1].pixels

    unit = noise(20, 20, channels, np.float32)
    unit[..., 3:] = 0.9 + unit[..., 3:] / 20
    ranged = unit.copy()
    ranged[..., :3] = black + span * unit[..., :3]
    for result, expected in zip(drawn(ranged), drawn(unit), strict=True):
        result[..., :3] = (result[..., :3] - black) / span
        visible = (expected[..., 3:] > 0).all(axis=2)  # Degree 9 can ripple alpha down to 0.
        assert largest_difference(result[visible], expected[visible]) < 1e-3


@pytest.mark.parametrize(
    ("method", "scale", "options", "acting"),
    [
        ("self-similar", 1, {}, "lanczos"),
        ("self-similar", 1, {"denoise": 0, "deblur": 0}, "lanczos"),
        ("self-similar-detail", 0.5, {"detail": 2}, "lanczos"),
        ("self-similar", 1, {"denoise": 5}, "self-similar"),
        ("self-similar-best", 0.5, {"deblur": -0.3}, "self-similar-best"),
        ("self-similar", (1, 1.1), {}, "self-similar"),
        ("bicubic", 1, {"dehalo": 1}, "bicubic"),
    ],
)
def test_a_slow_method_acts_only_to_enlarge_or_to_restore_by_hand(method, scale, options, acting):
    source, options = Source(noise(20, 20)), ZoomOptions(**options)
    assert acting_method(make_request(source, scale, method=method, options=options)).name == acting


def test_every_option_is_a_keyword_of_zoom():
    keywords = inspect.signature(engine.zoom).parameters
    for name, option in OPTIONS.items():
        assert keywords[name].default == option.default
        with pytest.raises(ValueError, match=f"{name} must be {option.range_text}"):
            engine.zoom(noise(4, 4), 2, **{name: option.limits[0] - 1})
