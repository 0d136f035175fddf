"""The gains in PSNR that the self-similar methods must keep."""

import numpy as np
import pytest
from skimage import data

from tests.benchmarks.pairs import DAMAGES, kinds_of_source, photographed, reduced_pair


@pytest.fixture(scope="module")
def sources(shared_data):
    return kinds_of_source(shared_data)


def gains(pairs, method, over):
    return np.array([pair.gain(method, over) for pair in pairs])


@pytest.mark.parametrize(
    ("source", "least_mean", "least"),
    [
        ("RealSR 4x", 0.8, -0.3),
        ("DRealSR 4x", 0.5, -0.3),
        ("Set14 2x, blurred", 1.7, 0),
        ("Set14 2x, aliased", 0.1, -1),
        ("Set14 4x, aliased", 0.1, -2),
        ("Set5 2x", 2.1, 0),
        ("Set5 4x", 1.35, 0),
        ("Set14 2x", 1.4, -0.5),
        ("Set14 4x", 1.0, 0),
    ],
)
def test_the_gain_over_lanczos(sources, source, least_mean, least):
    gained = gains(sources[source], "self-similar", "lanczos")
    assert gained.mean() > least_mean
    assert gained.min() > least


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
