"""Whatever the gesture, the region stays a part of the photo, and the view shows some of it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.geometry import Point, Rect, Region, Size
from engine.scaling.arguments import checked_region
from viewer.model import regions
from viewer.model.ratios import typed_ratio
from viewer.model.view import Framing, View

SIZES = st.builds(Size, st.integers(1, 20_000), st.integers(1, 20_000))
DISTANCES = st.floats(-30_000, 30_000)
RATIOS = st.floats(0.01, 100)
PANES = st.builds(Size, st.integers(80, 4000), st.integers(80, 2500))
POINTS = st.builds(Point, DISTANCES, DISTANCES)


@given(SIZES, POINTS, POINTS, POINTS, st.sampled_from(regions.HANDLES), st.none() | RATIOS)
def test_every_change_leaves_a_valid_region(photo, first, second, shift, handle, ratio):
    region = regions.spanning(first, second, photo, ratio)
    for changed in (
        region,
        regions.moved(region, *shift, photo),
        regions.resized(region, handle, *shift, photo, ratio),
        regions.largest_within(regions.spanning(first, second, photo), ratio or 1),
    ):
        assert checked_region(changed, photo) == changed
        assert not ratio or changed.width / changed.height == pytest.approx(ratio)


@given(SIZES, POINTS, POINTS, PANES, st.floats(0.1, 50))
def test_a_zoom_fills_the_pane_as_far_as_the_photo_reaches(photo, first, second, pane, factor):
    before = View(Framing(regions.spanning(first, second, photo)), pane, photo)
    rect = before.placement.device_rect
    assert before.region == before.framing.region
    assert rect.clipped_to(Rect.whole(pane)) == rect
    after = View(before.zoomed(factor, before.region.centre), pane, photo)
    for view in (before, after):
        assert checked_region(view.seen.region, photo) == view.seen.region
        if view.framing.fills:
            room = np.minimum(pane, np.multiply(photo, view.magnification))
            assert view.grid.size == pytest.approx(tuple(room), abs=1)


@pytest.mark.parametrize(
    ("text", "ratio"),
    [("5:4", 1.25), (" 8.5 x 17 ", 0.5), ("2,35", 2.35), ("3/2", 1.5)]
    + [(text, None) for text in ("", "0:1", "1:0", "1:500", "-1", "a:b", "nan", "9" * 400)],
)
def test_a_typed_ratio(text, ratio):
    assert typed_ratio(text) == ratio


@given(SIZES, POINTS, POINTS, st.floats(1e-3, 1e3))
def test_a_view_always_shows_part_of_the_photo(photo, anchor, shift, factor):
    view = View(Framing(Region.whole(photo)), Size(400, 300), photo)
    view = replace(view, framing=view.zoomed(factor, anchor))
    grid = replace(view, framing=view.moved(view.region, *shift)).grid
    assert checked_region(grid.region, photo) == grid.region
    assert 0 < grid.size.width <= 400
    assert 0 < grid.size.height <= 300
