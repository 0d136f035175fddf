"""Each kernel of the restoration against a slow, obvious version."""

import numpy as np
import pytest
from scipy import fft, ndimage

from engine.core.geometry import Rect
from engine.methods.self_similar.planes import Piece
from engine.methods.self_similar.restoration.camera_model import gaussian_response
from engine.methods.self_similar.restoration.convolution import convolved, designed
from engine.methods.self_similar.restoration.dct import spectra
from engine.methods.self_similar.restoration.denoise import Denoiser
from engine.methods.self_similar.restoration.edge_smoothing import (
    NEIGHBOURS,
    NOISE_FLOOR,
    smoothed_along_edges,
)
from tests.pictures import random_planes

WHOLE, INNER = Rect(0, 0, 40, 40), Rect(8, 8, 32, 32)


def test_spectra_are_the_orthonormal_dct():
    plane = random_planes(16, 24)
    expected = fft.dctn(plane[3:11, 5:13], norm="ortho")
    assert np.allclose(spectra(plane, np.array([3 * 24 + 5]))[0], expected, atol=1e-3)


def thresholded(plane, guide, stride_x, stride_y):
    sums, weights = np.zeros((2, 40, 40))
    for y in range(0, 33, stride_y):
        for x in range(3 * y % stride_x, 33, stride_x):
            block = np.s_[y : y + 8, x : x + 8]
            spectrum, guiding = (fft.dctn(each[block], norm="ortho") for each in (plane, guide))
            keep = np.hypot(spectrum, guiding) > 60
            sums[block] += fft.idctn(spectrum * keep, norm="ortho") / keep.sum()
            weights[block] += 1 / keep.sum()
    return sums / np.maximum(weights, 1e-30)


def test_denoising_averages_the_thresholded_blocks_and_luma_guides_chroma():
    planes = random_planes(3, 40, 40)
    luma = thresholded(planes[0], np.zeros((40, 40)), 4, 1)
    expected = np.array([luma, *(thresholded(plane, luma, 8, 2) for plane in planes[1:])])
    cleaned = Denoiser(60).apply(Piece(planes, WHOLE), INNER).part(INNER)
    assert np.allclose(cleaned, expected[:, *INNER.slices], atol=1e-2)


def test_denoising_keeps_a_jpeg_within_its_quantisation():
    decoded = random_planes(1, 40, 40)
    cleaned, _ = Denoiser(500, (3, 5), max_change=2).apply(Piece(decoded.copy(), WHOLE), INNER)
    moves = np.abs(fft.dctn((cleaned - decoded)[0, 13:21, 11:19], norm="ortho"))
    assert 1.9 < moves[:2, :2].max() < 2.2


def test_convolving_is_scipys_correlation():
    planes, weights = random_planes(2, 40, 40), random_planes(5, 5, seed=1) / 3000
    expected = ndimage.correlate(planes, weights[np.newaxis])[:, *INNER.slices]
    assert np.allclose(convolved(Piece(planes, WHOLE), weights, INNER).planes, expected, atol=1e-3)


@pytest.mark.parametrize("sigma", [0.3, 0.8, 1.2])
def test_a_designed_filter_has_its_response(sigma):
    weights = designed(lambda f: gaussian_response(sigma, f), 4)
    measured = np.abs(np.fft.fft(weights.sum(axis=0), 20))[:9]
    assert np.allclose(measured, gaussian_response(sigma, np.arange(9) / 20), atol=0.02)


@pytest.mark.parametrize(("depth", "neighbours"), [(1, 20), (2, 8)])
def test_smoothing_is_non_local_means_scaled_to_the_contrast(depth, neighbours):
    planes = ndimage.gaussian_filter(random_planes(depth, 40, 40), (0, 1, 1))
    shifted = np.array([np.roll(planes, -offset, (1, 2)) for offset in NEIGHBOURS[:neighbours]])
    window = np.outer([1, 2, 1], [1, 2, 1])[np.newaxis] / 16
    distances = ndimage.correlate(((shifted - planes) ** 2).sum(axis=1), window)
    contrast = NOISE_FLOOR + distances[:4].sum(axis=0) / 2
    weights = np.maximum(1 - distances / (8 * 0.3 * contrast), 0)[:, np.newaxis] ** 8
    expected = (planes + (weights * shifted).sum(axis=0)) / (1 + weights.sum(axis=0))
    smoothed = smoothed_along_edges(Piece(planes, WHOLE), 0.3, neighbours, INNER)
    assert np.allclose(smoothed.planes, expected[:, *INNER.slices], atol=1e-2)
