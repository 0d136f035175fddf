"""PSNR and SSIM against values worked out by hand, scikit-image and figures from the literature."""

import math

import numpy as np
import pytest
from PIL import Image
from skimage import color, data, metrics

from engine.compare.scores import score
from engine.core.pixels import converted


def noise(*shape):
    return np.random.default_rng(0).integers(0, 256, shape, np.uint8)


@pytest.mark.parametrize("shape", [(20, 30), (20, 30, 2), (20, 30, 3), (20, 30, 4), (1, 2), (4, 9)])
def test_a_perfect_result_scores_infinity_and_one(shape):
    assert score(noise(*shape), noise(*shape)) == (math.inf, pytest.approx(1))


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("channels", [1, 3])
def test_flat_pictures_score_as_worked_out_by_hand(dtype, channels):
    truth, result = (converted(np.full((16, 16, channels), v, np.uint8), dtype) for v in (51, 102))
    a, b, c1 = 16 + 219 * 0.2, 16 + 219 * 0.4, 2.55**2
    expected = 20 * math.log10(255 / (b - a)), (2 * a * b + c1) / (a * a + b * b + c1)
    assert score(truth, result) == pytest.approx(expected, rel=1e-5)


def test_the_border_is_left_out():
    result = noise(20, 20)
    result[1] ^= 255
    assert score(noise(20, 20), result, 2).psnr == math.inf
    assert score(noise(20, 20), result, 1).psnr < 30


def test_hidden_colour_does_not_count():
    truth, result = noise(16, 16, 4), 255 - noise(16, 16, 4)
    truth[..., 3] = result[..., 3] = 0
    assert score(truth, result).psnr == math.inf


@pytest.mark.parametrize("colour", [0, 128, 255])
def test_wrong_alpha_counts_whatever_the_colour(colour):
    truth = np.full((16, 16, 2), (colour, 255), np.uint8)
    result = np.full((16, 16, 2), (colour, 128), np.uint8)
    assert score(truth, result).psnr < 15


def test_opaque_alpha_changes_nothing():
    truth, result = noise(16, 16, 4), noise(16, 16, 4) // 2
    truth[..., 3] = result[..., 3] = 255
    assert score(truth, result) == pytest.approx(score(truth[..., :3], result[..., :3]))


def test_values_that_are_not_numbers_still_give_a_score():
    truth = np.full((16, 16), 0.5, np.float32)
    result = truth.copy()
    result[3, 3:6] = np.nan, np.inf, -np.inf
    assert np.isfinite(score(truth, result)).all()


@pytest.mark.parametrize(("shape", "border"), [((8, 9), 0), ((8, 8), 4), ((8, 8), -1)])
def test_pictures_that_cannot_be_compared_are_refused(shape, border):
    with pytest.raises(ValueError, match=r"shape|border"):
        score(noise(8, 8), noise(*shape), border)


def test_bicubic_on_set5_scores_as_published(shared_data):
    scores = []
    for path in (shared_data / "sr").glob("[Ss]et5/x2/*_LR.png"):
        truth = Image.open(path.with_name(path.name.replace("_LR", "_HR")))
        result = Image.open(path).resize(truth.size, Image.Resampling.BICUBIC)
        scores.append(score(np.asarray(truth), np.asarray(result), 2))
    psnr, ssim = np.mean(scores, axis=0)
    assert (psnr, ssim) == (pytest.approx(33.66, abs=0.05), pytest.approx(0.930, abs=0.002))


@pytest.mark.parametrize("shape", [(300, 451), (43, 20), (11, 11)])
@pytest.mark.parametrize("damage", [np.flipud, lambda a: a // 16 * 16, lambda a: np.roll(a, 1, 1)])
def test_the_scores_are_scikit_images(shape, damage):
    truth = data.chelsea()[: shape[0], : shape[1]]
    pair = [color.rgb2ycbcr(picture)[:, :, 0] for picture in (truth, damage(truth))]
    psnr = metrics.peak_signal_noise_ratio(*pair, data_range=255)
    ssim = metrics.structural_similarity(
        *pair, data_range=255, gaussian_weights=True, use_sample_covariance=False
    )
    assert score(truth, damage(truth)) == pytest.approx((psnr, ssim), abs=1e-5)


def test_pictures_of_different_kinds_are_scored_by_their_luma():
    grey = noise(16, 16)
    opaque = np.dstack([grey, grey, grey, np.full_like(grey, 255)])
    assert score(grey, converted(opaque, np.uint16)).psnr > 100
