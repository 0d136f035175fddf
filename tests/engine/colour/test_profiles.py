"""The profiles made from code points."""

import numpy as np
import pytest

from engine.colour.convert import to_srgb
from engine.colour.curves import srgb_to_light
from engine.colour.profiles import CodePoints, describe_profile, srgb_profile


def light_of(colour, codes):
    pixels = np.full((1, 1, 3), colour, np.float32)
    return srgb_to_light(to_srgb(pixels, codes.profile(grey=False)))[0, 0]


@pytest.mark.parametrize("codes", [(1, 13), (1, 1), (2, 2), (200, 200)])
def test_srgb_video_and_unknown_codes_need_no_profile(codes):
    assert CodePoints(*codes).profile(grey=False) is None


def test_bt2020_primaries_follow_the_matrix_of_bt2087():
    bt709_red_in_bt2020 = (0.6274, 0.0691, 0.0164)
    assert light_of(bt709_red_in_bt2020, CodePoints(9, 8)) == pytest.approx((1, 0, 0), abs=1e-3)


@pytest.mark.parametrize(("transfer", "white"), [(16, 0.58), (18, 0.75)], ids=["PQ", "HLG"])
def test_hdr_keeps_its_mid_tones_and_rolls_off_its_highlights(transfer, white):
    """ITU-R BT.2408 puts a grey card of 26 nits at 38% of either signal, and white at 203."""
    codes = CodePoints(9, transfer)
    assert light_of(0.38, codes) == pytest.approx(26 / 203, abs=0.005)
    assert 0.7 < light_of(white, codes)[1] < light_of(0.9, codes)[1] < light_of(1, codes)[1]
    assert light_of(1, codes) == pytest.approx(1, abs=1e-3)


def test_profiles_do_not_carry_the_time_of_their_making():
    date = slice(24, 36)
    assert srgb_profile()[date] == b"\x07\xea\0\1\0\1" + bytes(6)
    assert CodePoints(12, 13).profile(grey=False)[date] == srgb_profile()[date]


def test_a_profile_is_described_in_one_line():
    old, new = (text.encode("utf-16-be") for text in ("sRGB built-in", "<b>Zoë\n\1 écran"[:13]))
    assert describe_profile(srgb_profile().replace(old, new)) == "<b>Zoë \\x01 écra"
    assert describe_profile(b"junk") == ""
