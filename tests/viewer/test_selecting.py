"""The rubber band on the original photo, and the photo's own zoom."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from engine.core.geometry import Point
from tests.pictures import noise
from tests.viewer.driver import LEFT, PLAIN, RIGHT


def drag(user, start, end):
    user.drag(user.photo, user.at(user.photo, *start), user.at(user.photo, *end))


@pytest.mark.parametrize(
    ("start", "end"),
    [((100, 70), (140, 100)), ((140, 100), (100, 70)), ((140, 70), (100, 100))],
)
def test_a_band_can_be_dragged_in_any_direction(user, start, end):
    drag(user, start, end)
    assert user.state.view.region == (100, 70, 140, 100)
    assert user.window.sidebar.selection.figures.text() == "40 × 30 px at (100, 70)"
    shown = float(user.window.sidebar.selection.magnification.text().rstrip("×"))
    assert shown == pytest.approx(user.screen(user.panes[0]).shape[1] / 40, abs=0.02)


def test_a_band_stops_at_the_edge_of_the_photo(user):
    drag(user, (120, 90), (400, 300))
    assert user.state.view.region == (120, 90, 160, 120)


def test_dragging_inside_moves_the_selection_and_keeps_its_size(user):
    drag(user, (60, 45), (70, 40))
    assert user.state.view.region == (50, 25, 90, 55)
    drag(user, (70, 40), (-50, 40))
    assert user.state.view.region == (0, 25, 40, 55)


@pytest.mark.parametrize(
    ("handle", "to", "region"),
    [
        ((80, 60), (100, 70), (40, 30, 100, 70)),
        ((40, 45), (20, 10), (20, 30, 80, 60)),
        ((60, 30), (60, 90), (40, 60, 80, 90)),
    ],
)
def test_handles_resize_the_selection(user, handle, to, region):
    drag(user, handle, to)
    assert user.state.view.region == region


def test_a_click_brings_the_selection_there(user):
    QTest.mouseClick(user.photo, LEFT, PLAIN, user.at(user.photo, 120, 90))
    assert user.state.view.region == (100, 75, 140, 105)


def test_a_new_band_can_begin_inside_a_selection_of_everything(user):
    user.key("Ctrl+A")
    drag(user, (50, 50), (70, 70))
    assert user.state.view.region == (50, 50, 70, 70)


def test_escape_drops_the_band(user):
    QTest.mousePress(user.photo, LEFT, PLAIN, user.at(user.photo, 100, 80))
    QTest.mouseMove(user.photo, user.at(user.photo, 130, 100))
    user.key("Esc")
    QTest.mouseRelease(user.photo, LEFT, PLAIN, user.at(user.photo, 130, 100))
    assert user.state.view.region == (40, 30, 80, 60)


@pytest.mark.parametrize(
    ("keys", "region"),
    [
        ("Right", (41, 30, 81, 60)),
        ("Shift+Up", (40, 20, 80, 50)),
        ("Ctrl+Down", (40, 30, 80, 61)),
    ],
)
def test_arrow_keys_nudge_and_resize(user, keys, region):
    user.key(keys)
    assert user.state.view.region == region


def test_the_photo_zooms_at_the_cursor_and_pans(user):
    cursor = user.at(user.photo, 100, 60)
    fitting = user.photo.view.magnification
    user.wheel(user.photo, cursor, 24)
    assert user.photo.view.magnification == pytest.approx(8 * fitting)
    assert (user.at(user.photo, 100, 60) - cursor).manhattanLength() <= 8
    before = user.at(user.photo, 100, 60)
    user.drag(user.photo, cursor, cursor + QPoint(30, -20), button=RIGHT)
    assert user.at(user.photo, 100, 60) == before + QPoint(30, -20)
    assert user.state.view.region == (40, 30, 80, 60)


def test_a_zoomed_original_follows_a_selection_that_leaves_it(user):
    user.wheel(user.photo, user.at(user.photo, 150, 110), 24)
    assert not user.photo.view.region.contains(user.state.view.region.centre)
    user.key("Right")
    assert user.photo.view.region.centre == pytest.approx((61, 45))


def test_actual_size_shows_the_photos_own_pixels_and_fit_returns(user, pixels):
    user.key("Ctrl+A")
    user.key("Ctrl+1")
    user.settle()
    assert np.array_equal(user.screen(user.photo)[8:-8, 8:-8], pixels[8:-8, 8:-8])
    user.key("+")
    assert user.photo.view.magnification == pytest.approx(2**0.5)
    user.key("Ctrl+0")
    assert user.photo.view.fitted


def test_single_pixels_of_a_large_photo_can_be_picked(launch, save):
    user = launch()
    user.open(save(np.tile(noise(100, 100), (40, 60)), "large.tif"))
    for _ in range(7):
        user.wheel(user.photo, user.at(user.photo, 4321, 1234), 8)
    centre = user.photo.view.region.centre
    x, y = round(centre.x), round(centre.y)
    user.select(x, y, x + 5, y + 3)
    assert user.state.view.region == (x, y, x + 5, y + 3)
    assert user.state.view.region.contains(Point(x + 1, y + 1))
