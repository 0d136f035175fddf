"""The truth test's reductions."""

import numpy as np
import pytest

from engine.compare.reductions import REDUCTIONS
from engine.compare.shrinking import shrunk
from engine.core.workers import Cancel
from tests.pictures import noise


def small(truth, factor, name):
    return shrunk(truth, factor, REDUCTIONS[name], Cancel())


@pytest.mark.parametrize("frequency", [1 / 16, 1 / 8, 1 / 4, 3 / 8])
def test_the_camera_has_the_response_of_a_blur_and_an_unsharp_mask(frequency):
    def amplitude(name):
        row = small(truth, 2, name)[:, 16:80, 0].mean(axis=0)
        return abs(np.fft.rfft(row)[round(64 * frequency)])

    wave = 128 + 80 * np.sin(np.pi * frequency * np.arange(192))
    truth = np.tile(wave.round().astype(np.uint8)[:, np.newaxis], (64, 1, 1))
    blur, mask = (np.exp(-2 * (np.pi * sigma * frequency) ** 2) for sigma in (0.9, 1))
    expected = blur * (1 + 1.5 * (1 - mask))
    assert amplitude("camera") / amplitude("bicubic") == pytest.approx(expected, abs=0.01)


def test_the_cameras_noise_is_slight_and_the_same_every_time():
    flat = np.full((128, 128, 3), 100, np.uint8)
    first, second = small(flat, 2, "camera"), small(flat, 2, "camera")
    assert np.array_equal(first, second)
    assert (first.mean(), first.std()) == pytest.approx((100, 1), abs=0.1)


def test_the_camera_brings_no_hidden_colour_into_view():
    truth = np.zeros((32, 32, 2), np.uint8)
    truth[:, :16] = 200, 255
    grey, alpha = small(truth, 2, "camera").T
    assert np.abs(grey[alpha > 0].astype(int) - 200).max() < 6


@pytest.mark.parametrize(("factor", "shift"), [(2, 0.5), (3, 0), (4, 0.5)])
def test_nearest_takes_the_pixel_closest_to_each_blocks_centre(factor, shift):
    truth = np.dstack(np.indices((24, 24), np.uint8))
    centres = np.dstack(np.indices((24 // factor,) * 2)) * factor + (factor - 1) / 2
    assert np.all(np.abs(small(truth, factor, "nearest") - centres) == shift)


@pytest.mark.parametrize("name", REDUCTIONS)
@pytest.mark.parametrize(("channels", "dtype"), [(1, "u2"), (4, "f4")])
def test_the_type_and_the_channels_are_kept(name, channels, dtype):
    result = small(noise(16, 20, channels, dtype), 2, name)
    assert (result.shape, result.dtype) == ((8, 10, channels), dtype)
