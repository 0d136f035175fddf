"""PBM, PGM, PPM, PAM and PFM."""

import numpy as np
import pytest

from tests.engine.formats.specimens import pam
from tests.pictures import noise


@pytest.mark.parametrize("white", [1, 15, 255, 256, 1023, 65535])
@pytest.mark.parametrize("kind", "2356")
def test_any_maximum_becomes_full_scale(kind, white, opened):
    values = np.random.default_rng(0).integers(white + 1, size=(4, 5, 3 if kind in "36" else 1))
    binary = values.astype(">u1" if white < 256 else ">u2").tobytes()
    body = binary if kind in "56" else " \n".join(map(str, values.flat)).encode()
    photo = opened(f"P{kind}\n5 4\n{white}\n".encode() + body)
    full = 255 if white < 256 else 65535
    assert np.array_equal(photo.pixels, np.rint(values * (full / white)).squeeze())
    assert photo.notices == ()


@pytest.mark.parametrize(
    "data",
    [
        b"P1\n3 2\n1 0 1\n0 1 0\n",
        b"P1 3 2 101#a note\n010",
        b"P4\n3 2\n\xa0\x40",
        b"P2#a\n3#b\n#c\n2 9#d\n0 9 0 # 7\n9 0 9\n\n",
        b"P5\r\n3 2\r\n255\r\n\0\xff\0\xff\0\xff",
        pam(np.array([[[0], [1], [0]], [[1], [0], [1]]]), "BLACKANDWHITE", 1),
    ],
)
def test_spellings_of_one_checkerboard(data, opened):
    assert opened(data).pixels.tolist() == [[0, 255, 0], [255, 0, 255]]


def test_a_first_pixel_that_looks_like_a_space_is_a_pixel(opened):
    assert opened(b"P5 3 1 255\n\n #").pixels.tolist() == [[10, 32, 35]]


@pytest.mark.parametrize(("meaning", "depth"), [("GRAYSCALE_ALPHA", 2), ("RGB_ALPHA", 4), ("X", 3)])
def test_pam_keeps_16_bits_and_alpha(meaning, depth, opened):
    pixels = noise(4, 5, depth, np.uint16)
    assert np.array_equal(opened(pam(pixels, meaning, 65535)).pixels, pixels)


def test_pam_in_cmyk_is_not_taken_for_rgba(opened):
    assert opened(pam(np.array([[[255, 0, 0, 0]]]), "CMYK")).pixels.tolist() == [[[0, 255, 255]]]


@pytest.mark.parametrize(("scale", "dtype"), [("-1.0", "<f4"), ("1", ">f4")])
@pytest.mark.parametrize(("kind", "channels"), [("F", 3), ("f", None)])
def test_pfm_is_bottom_up_in_either_byte_order(kind, channels, scale, dtype, opened):
    pixels = noise(4, 5, channels, np.float32)
    data = f"P{kind}\n5 4\n{scale}\n".encode() + pixels[::-1].astype(dtype).tobytes()
    assert np.array_equal(opened(data).pixels, pixels)


def test_a_second_picture_gets_a_notice(opened):
    assert "several pictures" in opened(b"P5 1 1 255\na" * 2).notices[0]
