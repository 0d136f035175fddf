"""The truth test against a real larger picture."""

import numpy as np
import pytest
from PIL import Image

import engine
from engine.colour.convert import to_srgb
from engine.colour.profiles import linear_srgb_profile
from engine.compare.real_truth import real_factor, real_truth_test
from engine.compare.scores import score
from engine.core.geometry import Size
from engine.core.photo import Photo
from tests.pictures import largest_difference, waves

LARGE = waves(90, 120)


def reduced(size):
    return np.asarray(Image.fromarray(LARGE).resize(size, Image.Resampling.BICUBIC))


def test_a_method_and_a_file_with_its_pixels_score_alike():
    small = reduced((40, 30))
    enlarged = engine.zoom(small, 3, method="lanczos")
    test = real_truth_test(Photo(small), Photo(LARGE), None, ["lanczos"], {"x": Photo(enlarged)})
    assert [(r.psnr, r.ssim) for r in test.results] == 2 * [score(LARGE, enlarged, 3)]


@pytest.mark.parametrize(
    ("size", "area"), [((40, 30), (30, 12, 93, 60)), ((48, 36), (25, 10, 78, 50))]
)
def test_a_region_is_in_the_small_pictures_pixels_at_any_factor(size, area):
    small = reduced(size)
    test = real_truth_test(Photo(small), Photo(LARGE), (10, 4, 31, 20), ["bicubic"], {})
    whole = engine.zoom(small, size=(120, 90), method="bicubic")
    assert (test.area, np.array_equal(test.truth, LARGE[test.area.slices])) == (area, True)
    assert largest_difference(test.results[0].pixels, whole[test.area.slices]) <= 1


def test_the_same_colours_under_another_profile_score_as_the_same():
    linear = Photo(waves(90, 120, dtype=np.uint16), linear_srgb_profile())
    large = Photo(to_srgb(linear.pixels, linear.icc_profile))
    test = real_truth_test(Photo(reduced((40, 30))), large, None, ["nearest"], {"x": linear})
    assert (test.results[0].method, test.results[0].psnr > 60) == ("x", True)
    assert "sRGB" in test.notices[0]


@pytest.mark.parametrize("large", [(513, 512), (512, 511), (128, 128), (64, 64), (512, 128)])
def test_a_truth_that_would_not_line_up_is_refused_with_both_sizes(large):
    with pytest.raises(ValueError, match=f"128 x 128 .* {large[0]} x {large[1]}"):
        real_factor(Size(128, 128), Size(*large))


def test_a_side_that_was_rounded_still_fits():
    assert real_factor(Size(100, 33), Size(250, 82)) == 2.5
