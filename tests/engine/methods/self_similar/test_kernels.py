"""Each kernel of the self-similar zoom against a slow, obvious version."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from engine.core.geometry import Rect
from engine.methods.self_similar import filter_design
from engine.methods.self_similar.blocks import METRIC, SIDE, Blocks
from engine.methods.self_similar.envelope import envelope
from engine.methods.self_similar.polyphase import Filter, Piece, padded
from engine.methods.self_similar.restoration.denoise import Cleaning, spectra
from engine.methods.self_similar.search_best import Regression
from engine.methods.self_similar.search_fast import Blend

RATIOS = [Fraction(1), Fraction(5, 4), Fraction(32, 25), Fraction(3, 2), Fraction(8)]
SHARES = METRIC[:, :SIDE].astype(np.float64)


def random_planes(*shape, seed=0):
    return np.random.default_rng(seed).random(shape, np.float32) * 255


def matrix(cycle, outputs, inputs):
    dense = np.zeros((len(outputs), len(inputs)))
    for row, output in enumerate(outputs):
        start, stop = (end - inputs.start for end in cycle.reach(output, output + 1))
        dense[row, start:stop] = cycle.weights[output % len(cycle.first)]
    return dense


@pytest.mark.parametrize("ratio", RATIOS)
def test_a_filter_is_the_product_of_its_matrices(ratio):
    separable = Filter(filter_design.reduction(ratio), filter_design.soft_enlargement(ratio, 0.7))
    rect = Rect(-13, 5, 27, 21)
    around = padded(separable.reach(rect).grown(3))
    planes = random_planes(2, around.height, around.width)
    x = matrix(separable.x, range(rect.left, rect.right), range(around.left, around.right))
    y = matrix(separable.y, range(rect.top, rect.bottom), range(around.top, around.bottom))
    assert np.allclose(
        separable.apply(Piece(planes, around), rect).planes, y @ planes @ x.T, atol=1e-3
    )


@pytest.mark.parametrize("ratio", RATIOS)
def test_the_filter_design_keep_a_ramp(ratio):
    centres = np.arange(-100, 500) + 0.5
    for cycle, scale in [
        (filter_design.reduction(ratio), 1 / ratio),
        (filter_design.soft_enlargement(ratio, 0.7), ratio),
        (filter_design.softening(ratio, 0.7), 1),
        (filter_design.back_projection(ratio), ratio),
        (filter_design.bilinear(ratio), ratio),
    ]:
        sampled = matrix(cycle, range(40), range(-100, 500)) @ centres
        assert np.allclose(sampled, (np.arange(40) + 0.5) / float(scale), atol=1e-3)


def test_the_envelope_is_the_local_range_plus_a_share_of_each_peak():
    planes = random_planes(2, 16, 24)
    signed = np.concatenate([-planes, planes])
    peaks = signed - ndimage.grey_opening(signed, (1, 3, 3))
    expected = ndimage.grey_dilation(signed + 0.33 * peaks, (1, 3, 3))
    expected[:2] *= -1
    assert np.allclose(envelope(planes)[:, 3:-3, 3:-3], expected[:, 3:-3, 3:-3], atol=1e-3)


def test_spectra_are_the_orthonormal_dct():
    plane = random_planes(16, 24)
    expected = fft.dctn(plane[3:11, 5:13], norm="ortho")
    assert np.allclose(spectra(plane, np.array([3 * 24 + 5]))[0], expected, atol=1e-3)


def test_cleaning_averages_the_thresholded_blocks():
    plane = random_planes(40, 40)
    sums, weights = np.zeros((2, 40, 40))
    for y in range(33):
        for x in range(3 * y % 4, 33, 4):
            spectrum = fft.dctn(plane[y : y + 8, x : x + 8], norm="ortho")
            keep = np.abs(spectrum) > 60
            sums[y : y + 8, x : x + 8] += fft.idctn(spectrum * keep, norm="ortho") / keep.sum()
            weights[y : y + 8, x : x + 8] += 1 / keep.sum()
    Cleaning(60).apply(plane[np.newaxis])
    assert np.allclose(plane[8:-8, 8:-8], sums[8:-8, 8:-8] / weights[8:-8, 8:-8], atol=1e-2)


def test_cleaning_moves_a_jpeg_no_further_than_its_leeway():
    decoded = random_planes(40, 40)
    plane = decoded.copy()
    Cleaning(500, lattice=(3, 5), leeway=2).apply(plane[np.newaxis])
    moves = np.abs(fft.dctn((plane - decoded)[13:21, 11:19], norm="ortho"))
    assert 1.9 < moves[:2, :2].max() < 2.2


def one_block():
    """Random planes, with just one of their blocks listed."""
    ranges = Piece(random_planes(1, 24, 24), Rect(0, 0, 24, 24))
    domains = Piece(random_planes(1, 48, 48, seed=1), Rect(-16, -16, 32, 32))
    ratio = Fraction(3, 2), Fraction(3, 2)
    blocks = Blocks.between(ranges, domains, random_planes(1, 48, 48, seed=2), ratio, 3, flat=1.0)
    return blocks._replace(table=blocks.table[5:6])


def centred(block):
    return block - (block * SHARES).sum()


def block_and_candidates(blocks, ys, xs):
    y, x = divmod(blocks.table[0, 0], 24)
    home_y, home_x = divmod(blocks.table[0, 1], 48)
    domains, details = (
        sliding_window_view(p[0], (SIDE, SIDE)) for p in (blocks.domains, blocks.detail)
    )
    places = {(dy, dx): (home_y + dy, home_x + dx) for dy in ys for dx in xs}
    candidates = {shift: (centred(domains[at]), details[at]) for shift, at in places.items()}
    return np.s_[0, y : y + SIDE, x : x + SIDE], candidates


def assert_adds(search, blocks, where, detail):
    expected = blocks.ranges.astype(np.float64)
    expected[where] += detail * blocks.window[:, :SIDE]
    assert np.allclose(search.add_detail(blocks), expected, atol=0.05)


def test_blending_weighs_each_neighbour_by_its_distance():
    blocks = one_block()
    where, candidates = block_and_candidates(blocks, range(-3, 4), range(-3, 5))
    block = centred(blocks.ranges[where])
    domains, details = map(np.array, zip(*candidates.values(), strict=True))
    distances = ((domains - block) ** 2 * SHARES).sum(axis=(1, 2)) + 0.4
    best, variance = distances.min(), (block**2 * SHARES).sum()
    weights = np.maximum(np.maximum(1 - (distances / best - 1) / (8 * 0.3), 0) ** 8 - 0.03, 0)
    detail = np.average(details, axis=0, weights=weights) * 0.9 * variance / (variance + 2 * best)
    assert_adds(Blend(tolerance=0.3, gain=0.9, doubt=2), blocks, where, detail)


def test_regression_solves_for_the_nearest_of_all_turned_blocks():
    blocks = one_block()
    where, candidates = block_and_candidates(blocks, range(-7, 9), range(-7, 9))
    block, scored = centred(blocks.ranges[where]), []
    for shift, pair in candidates.items():
        for turn in range(8):
            domain, detail = (np.rot90(part.T if turn >= 4 else part, turn) for part in pair)
            handicap = (1 + 0.005 * np.hypot(*shift)) * (1.7 if turn else 1)
            for sign, sign_handicap in ((1, 1), (-1, 1.1)):
                distance = ((sign * domain - block) ** 2 * SHARES).sum() + 0.3
                scored.append((distance * handicap * sign_handicap, sign * domain, sign * detail))
    nearest = sorted(scored, key=lambda entry: entry[0])[:32]
    distances, domains, details = map(np.array, zip(*nearest, strict=True))
    features = (domains * np.sqrt(SHARES)).reshape(32, -1)
    target, pull = (block * np.sqrt(SHARES)).ravel(), 40 * distances[0]
    ridge = np.diag(0.5 * distances + 1e-3 * target @ target)
    weights = np.linalg.solve(features @ features.T + pull + ridge, features @ target + pull)
    detail = 0.9 * np.tensordot(weights, details, 1)
    assert_adds(Regression(0.9, radius=8, turned_radius=8), blocks, where, detail)


@pytest.mark.parametrize("stride", [2, 3])
def test_the_windows_of_overlapping_blocks_sum_to_one(stride):
    ranges = Piece(random_planes(1, 32, 40), Rect(-8, 16, 32, 48))
    domains = Piece(random_planes(1, 48, 56, seed=1), Rect(-16, 0, 40, 48))
    ratio = Fraction(5, 4), Fraction(5, 4)
    blocks = Blocks.between(ranges, domains, np.ones_like(domains.planes), ratio, stride, flat=1.0)
    added = Blend(tolerance=2, gain=1, doubt=0).add_detail(blocks) - ranges.planes
    assert np.allclose(added[0, 8:-8, 8:-8], 1, atol=1e-3)
