"""Truevision TGA."""

import numpy as np
import pytest
from PIL import Image

from tests.engine.formats.makers import saved
from tests.engine.formats.specimens import tga
from tests.pictures import noise


@pytest.mark.parametrize("rle", [False, True])
@pytest.mark.parametrize("mode", ["L", "LA", "P", "RGB", "RGBA"])
def test_what_pillow_writes(mode, rle, opened):
    image = Image.fromarray(noise(5, 4, 4).repeat(3, axis=1))
    image = image.convert("RGB").quantize() if mode == "P" else image.convert(mode)
    expected = image.convert("RGB") if mode == "P" else image
    assert np.array_equal(opened(saved(image, "TGA", rle=rle)).pixels, expected)


@pytest.mark.parametrize(
    ("flags", "expected"),
    [(0, [[3, 4], [1, 2]]), (16, [[4, 3], [2, 1]]), (32, [[1, 2], [3, 4]]), (48, [[2, 1], [4, 3]])],
)
def test_each_starting_corner(flags, expected, opened):
    assert opened(tga(b"\1\2\3\4", (2, 2), 3, 8, flags)).pixels.tolist() == expected


def test_packets_may_cross_rows(opened):
    data = tga(b"\x82\7\2\1\2\3", (2, 3), 11, 8)
    assert opened(data).pixels.tolist() == [[7, 7], [7, 1], [2, 3]]


def test_a_palette_of_15_bits_that_begins_at_an_offset(opened):
    data = tga(b"\5\4", (2, 1), 1, 8, palette=b"\0\x7c\x1f\0", entry_bits=15, first=4)
    assert opened(data).pixels.tolist() == [[[0, 0, 255], [255, 0, 0]]]


@pytest.mark.parametrize(
    ("alpha", "declared_bits", "alpha_kind", "expected"),
    [
        (51, 8, None, [30, 20, 10, 51]),
        (51, 0, None, [30, 20, 10, 51]),
        (0, 8, None, [30, 20, 10, 255]),
        (51, 0, 0, [30, 20, 10]),
        (51, 8, 2, [30, 20, 10]),
        (51, 8, 4, [150, 100, 50, 51]),
    ],
)
def test_what_the_fourth_byte_means(alpha, declared_bits, alpha_kind, expected, opened):
    data = tga(bytes([10, 20, 30, alpha]), (1, 1), 2, 32, declared_bits, alpha_kind=alpha_kind)
    assert opened(data).pixels.tolist() == [[expected]]
