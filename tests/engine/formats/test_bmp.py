"""BMP in its many layouts, and the icons that hold it."""

import numpy as np
import pytest
from PIL import Image

from tests.engine.formats.makers import blocks, saved
from tests.engine.formats.specimens import bmp
from tests.pictures import noise


@pytest.mark.parametrize("header_bytes", [40, 56, 124])
@pytest.mark.parametrize(
    ("bits", "fields"),
    [
        (16, [(11, 5), (5, 6), (0, 5)]),
        (16, [(4, 2), (1, 3), (0, 1)]),
        (16, [(8, 4), (4, 4), (0, 4), (12, 4)]),
        (32, [(24, 8), (4, 8), (16, 8)]),
        (32, [(0, 8), (8, 8), (16, 8), (24, 8)]),
        (32, [(20, 10), (10, 10), (0, 10), (30, 2)]),
        (32, [(25, 7), (7, 18), (0, 7)]),
    ],
)
def test_any_bit_fields_are_scaled_to_full_range(bits, fields, header_bytes, opened):
    words = np.random.default_rng(0).integers(2**bits, size=(3, 5)).astype(f"<u{bits // 8}")
    masks = [(2**width - 1) << shift for shift, width in fields]
    data = bmp([row.tobytes() for row in words], 5, bits, masks=masks, header_bytes=header_bytes)
    white = 65535 if max(width for _, width in fields) > 8 else 255
    shares = [(words >> shift & 2**width - 1) / (2**width - 1) for shift, width in fields]
    assert np.array_equal(opened(data).pixels, np.rint(np.dstack(shares) * white))


def test_two_bits_a_pixel_with_a_short_palette(opened):
    data = bmp([bytes([0b00011000])], 3, 2, palette=b"\0\0\xff\0\0\xff\0\0\xff\0\0\0")
    assert opened(data).pixels.tolist() == [[[255, 0, 0], [0, 255, 0], [0, 0, 255]]]


def test_64_bits_a_pixel_are_linear_light(opened):
    data = bmp([np.array([0, 1753, 8192, 4096], "<i2").tobytes()], 1, 64)
    np.testing.assert_allclose(opened(data).pixels[0, 0] / 65535, [1, 0.5, 0, 0.5], atol=1e-3)


def test_an_embedded_png_is_read(opened):
    data = bmp([saved(blocks(), "PNG")], 48, 0, compression=5)
    assert np.array_equal(opened(data).pixels, blocks())


def test_neither_the_file_header_nor_the_last_padding_is_needed(opened):
    pixels = noise(4, 5, 3)
    for data in (saved(pixels, "DIB"), saved(pixels, "BMP")[:-1]):
        photo = opened(data)
        assert np.array_equal(photo.pixels, pixels)
        assert photo.notices == ()


@pytest.mark.parametrize("kind", ["png", "bmp"])
def test_of_an_icon_the_largest_picture_is_shown(kind, opened):
    pixels = noise(256, 256, 4)
    photo = opened(saved(pixels, "ICO", sizes=[(16, 16), (256, 256), (48, 48)], bitmap_format=kind))
    assert np.array_equal(photo.pixels, pixels)
    assert photo.notices == ("The file has 3 pictures; the largest one is shown.",)


def test_an_icons_mask_is_its_transparency(opened):
    image = Image.fromarray(noise(32, 32, 3))
    data = bytearray(saved(image, "ICO", sizes=[(32, 32)], bitmap_format="bmp"))
    data[-4] = 0x80  # The mask's last row is the top one.
    pixels = opened(data).pixels
    assert np.array_equal(pixels[..., :3], image)
    assert np.argwhere(pixels[..., 3] != 255).tolist() == [[0, 0]]
