"""Radiance HDR."""

import numpy as np
import pytest

from engine.colour.convert import for_display
from tests.engine.formats.specimens import radiance

# Powers of two, which the format holds exactly.
GREYS = np.exp2(-np.arange(1.0, 19).reshape(2, 9, 1)).repeat(3, axis=2)


def test_light_within_range_is_kept_and_shown_as_linear(opened):
    photo = opened(radiance(GREYS))
    assert np.array_equal(photo.pixels, GREYS)
    assert for_display(photo.pixels, photo.icc_profile)[0, 0].tolist() == [188] * 3
    assert photo.notices == ()


def test_highlights_roll_off_and_the_rest_stays(opened):
    photo = opened(radiance(GREYS * 64))
    values = photo.pixels[..., 0].ravel()
    assert values[0] == 1
    assert np.all(np.diff(values) < 0)
    assert np.array_equal(values[6:], GREYS[..., 0].ravel()[6:] * 64)
    assert "tone-mapped" in photo.notices[0]


def test_light_in_physical_units_is_exposed_for_mid_grey(opened):
    assert np.median(opened(radiance(GREYS * 2**20)).pixels) == pytest.approx(0.18)


@pytest.mark.parametrize(
    ("directions", "upright"),
    [
        ("+Y {} +X {}", GREYS[::-1]),
        ("-Y {} -X {}", GREYS[:, ::-1]),
        ("+X {} -Y {}", GREYS.swapaxes(0, 1)),
        ("+X {} +Y {}", GREYS.swapaxes(0, 1)[::-1]),
        ("-X {} -Y {}", GREYS.swapaxes(0, 1)[:, ::-1]),
    ],
)
def test_rows_in_any_direction(directions, upright, opened):
    assert np.array_equal(opened(radiance(GREYS, directions)).pixels, upright)


def test_stated_primaries_count_and_a_row_of_zeros_does_not(opened):
    wide, zeros, plain = (
        opened(radiance(GREYS, header=header)).icc_profile
        for header in (
            b"PRIMARIES= .708 .292 .17 .797 .131 .046 .3127 .329\n",
            b"PRIMARIES=0 0 0 0 0 0 0 0\n",
            b"",
        )
    )
    assert wide != plain == zeros
