"""The gains in PSNR that the self-similar methods must keep."""

import numpy as np
import pytest
from skimage import data

from tests.benchmarks.quality import DAMAGES, pairs_in, reduced_pair


def gains(pairs, method, over):
    return np.array(
        [
            pair.score(pair.enlarged(method)).psnr - pair.score(pair.enlarged(over)).psnr
            for pair in pairs
        ]
    )


@pytest.mark.parametrize(
    ("method", "folder", "least"),
    [
        ("self-similar", "Set5/x2", 2.4),
        ("self-similar", "Set5/x4", 1.5),
        ("self-similar", "Set14/x2", 1.7),
        ("self-similar", "Set14/x4", 1.0),
        ("self-similar-best", "Set5/x4", 1.91),
    ],
)
def test_the_mean_gain_over_bicubic(shared_data, method, folder, least):
    assert gains(pairs_in(shared_data / "sr" / folder), method, "bicubic").mean() > least


@pytest.mark.parametrize("scale", [2, 3, 4])
def test_no_picture_scores_below_lanczos(shared_data, scale):
    pairs = [
        pair
        for name in ("Set5", "Set14")
        for pair in pairs_in(shared_data / "sr" / name / f"x{scale}")
    ]
    assert gains(pairs, "self-similar", "lanczos").min() > 0


@pytest.mark.parametrize(
    ("damage", "least"),
    [
        ("JPEG quality 75", 0.35),
        ("JPEG quality 50", 0.2),
        ("noise of sigma 5, grey", 0.8),
        ("noise of sigma 5, coloured", 0.8),
    ],
)
def test_the_gain_over_lanczos_on_a_damaged_source(shared_data, damage, least):
    pairs = pairs_in(shared_data / "sr" / "Set14" / "x2")
    spoilt = [pair._replace(small=DAMAGES[damage](pair.small)) for pair in pairs]
    assert gains(spoilt, "self-similar", "lanczos").mean() > least


def test_searching_harder_does_better():
    pairs = [reduced_pair("coffee", data.coffee()[40:200, 160:320], scale) for scale in (2, 4)]
    assert gains(pairs, "self-similar", "lanczos").min() > 1
    assert gains(pairs, "self-similar-best", "self-similar").min() > 0
