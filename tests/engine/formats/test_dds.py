"""DirectDraw surfaces."""

import io

import numpy as np
import pytest
from PIL import Image

from engine.core.photo import PhotoError
from tests.engine.formats.makers import saved
from tests.engine.formats.specimens import dds
from tests.pictures import noise


@pytest.mark.parametrize("channels", [None, 2, 3, 4])
def test_what_pillow_writes(channels, opened):
    pixels = noise(5, 7, channels)
    assert np.array_equal(opened(saved(pixels, "DDS")).pixels, pixels)


@pytest.mark.parametrize("code", [b"DXT1", b"DXT3", b"DXT5", b"ATI1", b"ATI2", b"BC5S", 71, 98])
def test_blocks_that_overhang_the_picture_in_any_bands(code, opened, monkeypatch):
    monkeypatch.setattr("engine.core.pixels._BAND_PIXELS", 100)
    data = dds(noise(12, 16).tobytes(), (10, 13), code)
    assert np.array_equal(opened(data).pixels, Image.open(io.BytesIO(data)))


def test_bc6h_stays_in_floating_point(opened):
    # Mode 11 has two 10-bit end points, here the same grey.
    block = (3 | sum(400 << 5 + 10 * field for field in range(6))).to_bytes(16, "little")
    pixels = opened(dds(block, (4, 4), 95)).pixels
    assert pixels.dtype == np.float32
    assert np.all(pixels == np.uint16((400 * 64 + 32) * 31 // 64).view(np.float16))


@pytest.mark.parametrize(("code", "dtype"), [(11, "u2"), (b"\x24", "u2"), (2, "f4")])
def test_deep_samples_keep_their_depth(code, dtype, opened):
    pixels = noise(3, 5, 4, dtype)
    assert np.array_equal(opened(dds(pixels.tobytes(), (5, 3), code)).pixels, pixels)


def test_bit_fields_and_further_layers(opened):
    masked = dds(b"\xe0\x07", (1, 1), flags=0x40, bits=16, masks=(0xF800, 0x7E0, 0x1F, 0))
    layered = opened(dds(b"\xe0\x07" * 3, (1, 1), 85, layers=3))
    assert opened(masked).pixels.tolist() == layered.pixels.tolist() == [[[0, 255, 0]]]
    assert " 3 " in layered.notices[0]


def test_an_unknown_pixel_format_is_named(opened):
    with pytest.raises(PhotoError, match="'UYVY' is not supported"):
        opened(dds(bytes(8), (2, 2), b"UYVY"))
