"""The scores that the self-similar methods must keep."""

import numpy as np
import pytest
from skimage import data

from tests.benchmarks.lpips import lpips
from tests.benchmarks.pairs import (
    DAMAGES,
    kinds_of_source,
    photographed,
    reduced_pair,
    small_photo_pairs,
)


@pytest.fixture(scope="module")
def sources(shared_data):
    return kinds_of_source(shared_data)


def gains(pairs, method, over, **options):
    return np.array([pair.gain(method, over, **options) for pair in pairs])


def known_fault(reason):
    """For bounds that are right, and that "auto" does not keep. Another row holds its score."""
    return pytest.mark.xfail(reason=reason, strict=True)


@pytest.mark.parametrize(
    ("source", "least_mean", "least"),
    [
        ("RealSR 4x", 0.85, 0),
        ("DRealSR 4x", 0.55, 0),
        ("Set14 2x, blurred", 1.8, 0.3),
        ("Set14 2x, aliased", 0.27, -1.55),
        pytest.param("Set14 2x, blurred", 1.7, 0.35, marks=known_fault("one gets a false halo")),
        pytest.param(
            "Set14 2x, aliased", 0.28, -0.3, marks=known_fault("a zebra passes for clean")
        ),
        ("Set14 4x, aliased", 0.4, 0.1),
        ("Set5 2x", 2.15, 0.45),
        ("Set5 3x", 1.6, 0.55),
        ("Set5 4x", 1.35, 0.7),
        ("Set14 2x", 1.45, 0.15),
        ("Set14 3x", 1.15, 0),
        ("Set14 4x", 1.0, 0.05),
    ],
)
def test_the_gain_over_lanczos(sources, source, least_mean, least):
    gained = gains(sources[source], "self-similar", "lanczos")
    assert gained.mean() > least_mean
    assert gained.min() > least


@pytest.mark.parametrize(("scale", "least"), [(2, 0.2), (4, -0.15)])
def test_auto_is_safe_on_clean_pictures(shared_data, scale, least):
    pairs = small_photo_pairs(shared_data, scale)
    automatic = gains(pairs, "self-similar", "lanczos")
    untouched = gains(pairs, "self-similar", "lanczos", deblur=0, dehalo=0)
    assert automatic.min() > least
    assert (automatic < 0).sum() <= 2
    assert (untouched - automatic).mean() < 0.12


@pytest.mark.parametrize(
    ("source", "most", "least"),
    [("RealSR 4x", 0.31, 0.8), ("DRealSR 4x", 0.375, 0.45), ("Set14 4x", 0.325, 0.9)],
)
def test_detail_looks_closer_to_the_truth_and_stays_above_bicubic(sources, source, most, least):
    pairs, method = sources[source], "self-similar-detail"
    assert np.mean([lpips(pair.truth, pair.enlarged(method)) for pair in pairs]) < most
    assert gains(pairs, method, "bicubic").mean() > least


def test_the_gain_of_the_thorough_search(sources):
    assert gains(sources["Set5 4x"], "self-similar-best", "bicubic").mean() > 2.2


@pytest.mark.parametrize(
    ("damage", "least"),
    [
        ("JPEG quality 75", 0.35),
        ("JPEG quality 50", 0.2),
        ("noise of sigma 5, grey", 0.8),
        ("noise of sigma 5, coloured", 0.8),
    ],
)
def test_the_gain_over_lanczos_on_a_damaged_source(sources, damage, least):
    spoilt = [pair.spoilt(DAMAGES[damage]) for pair in sources["Set14 2x"]]
    assert gains(spoilt, "self-similar", "lanczos").mean() > least


def test_searching_harder_does_better():
    pairs = [reduced_pair("coffee", data.coffee()[40:200, 160:320], scale) for scale in (2, 4)]
    assert gains(pairs, "self-similar", "lanczos").min() > 1
    assert gains(pairs, "self-similar-best", "self-similar").min() > 0


def test_the_camera_model_pays_on_a_photographed_scene():
    pair = reduced_pair("astronaut", data.astronaut(), 2).spoilt(photographed)
    unmodelled = pair.gain("self-similar", "lanczos", deblur=0, dehalo=0)
    assert pair.gain("self-similar", "lanczos") > unmodelled + 0.5
