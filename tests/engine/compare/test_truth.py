"""The truth test, against Pillow and scikit-image."""

import math

import numpy as np
import pytest
from PIL import Image
from skimage import color, data, metrics

from engine.compare import truth
from engine.compare.truth import truth_test
from engine.core.workers import Cancel, Cancelled
from engine.methods.table import METHODS
from tests.pictures import coordinates, noise, waves

PILLOW = {"nearest": Image.NEAREST, "bicubic": Image.BICUBIC, "lanczos": Image.LANCZOS}


@pytest.mark.parametrize("factor", [2, 3, 4])
def test_the_ranking_is_that_of_an_independent_calculation(factor):
    photo, region = data.chelsea(), (120, 60, 240, 156)
    real = Image.fromarray(photo).crop(region)
    shrunk = real.resize((120 // factor, 96 // factor), Image.BICUBIC)

    def luma(image):
        return color.rgb2ycbcr(np.asarray(image))[factor:-factor, factor:-factor, 0]

    test = truth_test(photo, region, factor, list(PILLOW))
    assert [result.method for result in test.results] == ["lanczos", "bicubic", "nearest"]
    assert np.array_equal(test.truth, real)
    for result in test.results:
        pair = luma(real), luma(shrunk.resize(real.size, PILLOW[result.method]))
        psnr = metrics.peak_signal_noise_ratio(*pair, data_range=255)
        ssim = metrics.structural_similarity(
            *pair, data_range=255, gaussian_weights=True, use_sample_covariance=False
        )
        assert result.psnr == pytest.approx(psnr, abs=0.05)
        assert result.ssim == pytest.approx(ssim, abs=0.002)
        assert result.seconds > 0


def test_no_method_sees_the_real_pixels():
    # The shrinking wipes out a one-pixel checker, so these two differ only in the truth.
    plain = waves(48, 48)
    checker = np.zeros((48, 48, 1), int)
    checker[8:40, 8:40, 0] = np.indices((32, 32)).sum(axis=0) % 2 * 40 - 20
    first, second = (
        {result.method: result for result in truth_test(pixels, None, 4, list(METHODS)).results}
        for pixels in (plain, (plain + checker).astype(np.uint8))
    )
    for name in METHODS:
        assert np.abs(first[name].pixels.astype(int) - second[name].pixels).mean() < 0.2
        assert first[name].psnr > second[name].psnr


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
@pytest.mark.parametrize("channels", [None, 2, 4])
def test_any_kind_of_picture_is_tested_in_its_own_type(dtype, channels):
    (result,) = truth_test(noise(17, 16, channels, dtype), None, 2, ["bicubic"] * 2).results
    assert (result.pixels.shape, result.pixels.dtype) == ((16, 16, channels or 1), dtype)
    assert 5 < result.psnr < 25


def test_a_flat_picture_scores_perfectly():
    (result,) = truth_test(np.full((20, 20), 90, np.uint8), None, 2, ["lanczos"]).results
    assert (result.psnr, result.ssim) == (math.inf, pytest.approx(1))


def test_a_fractional_region_becomes_whole_multiples_of_the_factor():
    test = truth_test(coordinates(80, 80), (10.5, 20.2, 41.5, 50.9), 3, ["nearest"])
    assert test.area == (11, 20, 41, 50)
    assert (tuple(test.truth[0, 0, :2]), test.notices) == ((11, 20), ())


@pytest.mark.parametrize(
    ("shape", "area"), [((100, 200), (80, 30, 120, 70)), ((20, 200), (60, 0, 140, 20))]
)
def test_only_the_centre_of_a_large_selection_is_tested(monkeypatch, shape, area):
    monkeypatch.setattr(truth, "MAX_TESTED_PIXELS", 1600)
    test = truth_test(noise(*shape), None, 2, ["nearest"])
    assert test.area == area
    assert "Only the central" in test.notices[0]


@pytest.mark.parametrize(
    ("region", "factor", "methods", "cause"),
    [
        ((0, 0, 40, 31), 4, ["nearest"], "40 x 31 pixels is too small.*at least 32 x 32"),
        ((0, 0, 90, 40), 2, ["nearest"], "outside"),
        (None, 5, ["nearest"], "2, 3 or 4"),
        (None, 2, ["magic"], "unknown method"),
        (None, 2, [], "at least one"),
    ],
)
def test_bad_arguments_are_explained(region, factor, methods, cause):
    with pytest.raises(ValueError, match=cause):
        truth_test(noise(40, 40), region, factor, methods)


def test_progress_rises_to_one_and_a_cancel_stops_the_test():
    shares, cancel, methods = [], Cancel(), ["nearest", "bicubic"]
    truth_test(noise(40, 40), None, 2, methods, progress=shares.append)
    assert (shares == sorted(shares), 0.5 in shares, shares[-1]) == (True, True, 1)
    with pytest.raises(Cancelled):
        truth_test(noise(40, 40), None, 2, methods, cancel=cancel, progress=lambda _: cancel.set())


def test_each_reduction_is_a_harder_test_than_the_ideal_one():
    photo = data.chelsea()[60:156, 120:240]
    psnr = {
        name: truth_test(photo, None, 3, ["lanczos"], reduce=name).results[0].psnr
        for name in ("bicubic", "camera", "nearest")
    }
    assert psnr["bicubic"] > max(psnr["camera"], psnr["nearest"]) + 0.2
    with pytest.raises(ValueError, match="choose from bicubic, camera, nearest"):
        truth_test(photo, None, 3, ["lanczos"], reduce="box")
