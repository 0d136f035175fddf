"""Whatever the gesture, the region stays a part of the photo, and the view shows some of it."""

from hypothesis import given
from hypothesis import strategies as st

from engine.core.geometry import Point, Size
from engine.scaling.arguments import checked_region
from viewer.model import regions
from viewer.model.placement import Viewport

SIZES = st.builds(Size, st.integers(1, 20_000), st.integers(1, 20_000))
DISTANCES = st.floats(-30_000, 30_000)
POINTS = st.builds(Point, DISTANCES, DISTANCES)


@given(SIZES, POINTS, POINTS, POINTS, st.sampled_from(regions.HANDLES), st.floats(0.01, 100))
def test_every_change_leaves_a_valid_region(photo, first, second, shift, handle, factor):
    region = regions.spanning(first, second, photo)
    for changed in (
        region,
        regions.moved(region, *shift, photo),
        regions.resized(region, handle, *shift, photo),
        regions.zoomed(region, factor, region.centre, photo),
    ):
        assert checked_region(changed, photo) == changed


@given(SIZES, POINTS, POINTS, st.floats(1e-3, 1e3))
def test_the_viewport_always_shows_part_of_the_photo(photo, source, device, scale):
    canvas = Size(400, 300)
    viewport = Viewport(photo, canvas).zoomed_to(scale, device)
    viewport = viewport.holding(source, device, viewport.chosen_scale)
    grid = viewport.placement.visible_in(canvas)
    assert checked_region(grid.region, photo) == grid.region
    assert 0 < grid.size.width <= 400
    assert 0 < grid.size.height <= 300
