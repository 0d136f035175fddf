import numpy as np
import pytest

from tests.pictures import noise
from viewer.images import as_photo, as_qimage


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_an_image_shares_the_arrays_memory(channels):
    pixels = np.full((13, 7, channels), 255, np.uint8)
    image = as_qimage(pixels)
    pixels[12, 6, 0] = 42
    assert image.pixelColor(6, 12).red() == 42


def test_a_strided_array_is_refused():
    with pytest.raises(ValueError, match="contiguous"):
        as_qimage(noise(4, 8, 3)[:, ::2])


@pytest.mark.parametrize("channels", [3, 4])
def test_pixels_survive_the_round_trip(channels):
    pixels = noise(13, 7, channels)
    assert np.array_equal(as_photo(as_qimage(pixels)).pixels, pixels)
