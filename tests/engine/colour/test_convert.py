"""Conversion to sRGB, judged by Pillow's LittleCMS and by published values."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from engine.colour import lcms
from engine.colour.convert import as_rgb, for_display, is_usable, to_srgb
from engine.colour.curves import light_to_srgb, srgb_to_light
from engine.colour.profiles import SRGB_GAMUT, adobe_rgb_profile, build_profile, srgb_profile
from engine.core.pixels import converted
from tests.engine.colour.samples import (
    DISPLAY_P3,
    LINEAR_GREY,
    PRESS,
    SCANNER,
    WARM_MONITOR,
    pillow_srgb,
)
from tests.pictures import largest_difference, noise

every_type = pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])


@every_type
@pytest.mark.parametrize("profile", [DISPLAY_P3, adobe_rgb_profile()], ids=["P3", "Adobe RGB"])
def test_wide_gamut_colours_match_littlecms(profile, dtype):
    colours = noise(64, 64, 3)
    expected, pixels = pillow_srgb(colours, profile), converted(colours, dtype)
    assert largest_difference(colours, expected) > 20
    assert largest_difference(for_display(pixels, profile), expected) <= 1
    assert largest_difference(converted(to_srgb(pixels, profile), np.uint8), expected) <= 1


@every_type
def test_a_profile_that_is_a_table_is_applied(dtype):
    colours = noise(64, 64, 3)
    expected, pixels = pillow_srgb(colours, SCANNER).astype(int), converted(colours, dtype)
    assert np.abs(colours - expected).mean() > 20
    assert np.abs(for_display(pixels, SCANNER) - expected).mean() < 0.5
    assert np.abs(converted(to_srgb(pixels, SCANNER), np.uint8) - expected).mean() < 0.5


def test_srgb_red_has_its_published_place_in_display_p3():
    red = np.array([[[0.9175, 0.2003, 0.1386]]], np.float32)
    assert for_display(red, DISPLAY_P3).tolist() == [[[255, 0, 0]]]


def test_16_bit_colours_keep_their_precision():
    pixels = noise(64, 64, 3, np.uint16)
    exact = lcms.transform(converted(pixels, np.float32), DISPLAY_P3, srgb_profile(), np.float32)
    assert largest_difference(to_srgb(pixels, DISPLAY_P3), converted(exact, np.uint16)) <= 2


@every_type
def test_linear_grey_is_encoded(dtype):
    pixels = noise(20, 30, dtype=dtype)
    expected = converted(light_to_srgb(converted(pixels, np.float32)), dtype)
    tolerance = {np.uint8: 1, np.uint16: 4, np.float32: 1e-4}[dtype]
    assert largest_difference(to_srgb(pixels, LINEAR_GREY), expected) <= tolerance


@every_type
@pytest.mark.parametrize(
    ("channels", "profile"), [(2, LINEAR_GREY), (4, DISPLAY_P3)], ids=["2", "4"]
)
def test_alpha_and_the_source_are_untouched(channels, profile, dtype):
    pixels = noise(9, 7, channels, dtype)
    result = to_srgb(pixels, profile)
    assert (result.shape, result.dtype) == (pixels.shape, pixels.dtype)
    assert np.array_equal(result[..., -1], pixels[..., -1])
    assert np.array_equal(
        for_display(pixels, profile)[..., 3], converted(pixels[..., -1], np.uint8)
    )
    assert np.array_equal(pixels, noise(9, 7, channels, dtype))


@pytest.mark.parametrize(
    "profile",
    [None, srgb_profile(), build_profile(SRGB_GAMUT, srgb_to_light)],
    ids=["none", "formula", "table"],
)
def test_srgb_comes_back_as_the_same_array(profile):
    pixels = noise(4, 4, 3)
    assert to_srgb(pixels, profile) is pixels


@every_type
@pytest.mark.parametrize("managed", [False, True])
@pytest.mark.parametrize(("channels", "shown"), [(None, 1), (1, 1), (2, 4), (3, 3), (4, 4)])
def test_any_view_is_displayed_contiguous(channels, shown, managed, dtype):
    profile = (DISPLAY_P3 if channels in (3, 4) else LINEAR_GREY) if managed else None
    view = noise(26, 13, channels, dtype)[::-2, 3:10].swapaxes(0, 1)
    result = for_display(view, profile)
    assert (result.shape, result.dtype, result.flags.c_contiguous) == ((7, 13, shown), "u1", True)
    assert np.array_equal(result, for_display(view.copy(), profile))


def test_bands_do_not_show(monkeypatch):
    pixels = noise(50, 10, 4)
    whole = to_srgb(pixels, DISPLAY_P3)
    monkeypatch.setattr("engine.core.pixels._BAND_PIXELS", 70)
    assert np.array_equal(to_srgb(pixels, DISPLAY_P3), whole)


def test_floats_out_of_range_are_shown_clipped():
    pixels = np.array([[[np.nan] * 3, [-1] * 3, [np.inf] * 3]], np.float32)
    assert for_display(pixels, DISPLAY_P3)[0, :, 1].tolist() == [0, 0, 255]


def test_threads_agree():
    pixels, profiles = noise(200, 200, 3), [DISPLAY_P3, SCANNER] * 8
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda profile: for_display(pixels, profile), profiles))
    assert all(map(np.array_equal, results, (for_display(pixels, each) for each in profiles)))


@pytest.mark.parametrize(("channels", "order"), [(1, [0] * 3), (2, [0, 0, 0, 1]), (3, [0, 1, 2])])
def test_as_rgb_repeats_grey_and_keeps_alpha(channels, order):
    pixels = noise(5, 6, channels)
    assert np.array_equal(as_rgb(pixels), pixels[..., order])


@every_type
@pytest.mark.parametrize("monitor", [DISPLAY_P3, WARM_MONITOR], ids=["P3", "warm"])
@pytest.mark.parametrize("profile", [None, adobe_rgb_profile(), SCANNER], ids=range(3))
def test_colours_are_converted_to_the_monitor(profile, monitor, dtype):
    colours = noise(64, 64, 3)
    expected = pillow_srgb(colours, profile or srgb_profile(), monitor).astype(int)
    assert np.abs(for_display(colours, profile) - expected).mean() > 3
    error = np.abs(for_display(converted(colours, dtype), profile, monitor) - expected)
    assert error.mean() < 0.6
    assert profile is SCANNER or error.max() <= 2


@pytest.mark.parametrize("channels", [1, 2])
def test_grey_takes_the_monitors_curves(channels):
    grey = noise(9, 9, channels)
    expected = for_display(as_rgb(grey), None, WARM_MONITOR)
    assert largest_difference(expected, as_rgb(grey)) > 10
    assert largest_difference(for_display(grey, None, WARM_MONITOR), expected) <= 2


def test_a_photo_in_the_monitors_own_colours_is_not_touched():
    pixels = noise(9, 9, 3)
    assert for_display(pixels, DISPLAY_P3, DISPLAY_P3) is pixels
    assert for_display(pixels, None, srgb_profile()) is pixels


@pytest.mark.parametrize("profile", [b"junk", DISPLAY_P3[:300], LINEAR_GREY, PRESS], ids=range(4))
def test_a_profile_that_cannot_apply_is_a_value_error(profile):
    with pytest.raises(ValueError, match="colour profile"):
        to_srgb(noise(2, 2, 3), profile)


def test_a_profile_that_makes_everything_black_is_not_usable():
    assert not is_usable(build_profile(SRGB_GAMUT, np.zeros_like))
    assert all(map(is_usable, [DISPLAY_P3, LINEAR_GREY, SCANNER, PRESS]))
