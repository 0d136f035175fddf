"""Getting close on a large photo, and staying there."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.core.geometry import Point
from tests.pictures import noise, waves
from tests.viewer.driver import LEFT, PLAIN, RIGHT


def with_detail_at(x, y, width=1200, height=900):
    pixels = np.full((height, width), 40, np.uint8)
    pixels[y - 30 : y + 30, x - 40 : x + 40] = noise(60, 80)
    return pixels


def shape(user):
    return user.state.view.region.width / user.state.view.region.height


def test_each_photo_opens_on_its_own_sharpest_detail(launch, save):
    user, spots = launch(), [(300, 650), (900, 200)]
    paths = [save(with_detail_at(*spot), f"{n}.png") for n, spot in enumerate(spots)]
    for path, spot in zip(paths, spots, strict=True):
        user.open(path)
        assert user.state.view.region.centre == pytest.approx(spot, abs=20)
        assert user.state.view.magnification == 4


@pytest.mark.parametrize("size", [(3000, 4000), (6144, 8160)])
@pytest.mark.parametrize("box", [QPoint(30, 18), QPoint(130, 90)])
def test_two_plain_drags_reach_4x_and_say_so_on_the_way(launch, save, size, box):
    user = launch()
    user.open(save(np.zeros(size, np.uint8), "large.bmp"))
    start = user.photo.rect().center() + QPoint(20, 20)
    user.drag(user.photo, start, start + box)
    pane = user.panes[0]
    QTest.mouseMove(pane, QPoint(100, 100))
    assert (pane.hint, pane.cursor().shape()) == (
        "Drag a box here to zoom in",
        Qt.CursorShape.CrossCursor,
    )
    QTest.mousePress(pane, LEFT, PLAIN, QPoint(100, 100))
    QTest.mouseMove(pane, QPoint(100, 100) + box)
    promised = float(pane.band_caption.rstrip("×"))
    QTest.mouseRelease(pane, LEFT, PLAIN, QPoint(100, 100) + box)
    assert user.state.view.magnification == pytest.approx(promised, rel=0.05)
    assert user.state.view.magnification >= 4
    reached = user.state.view.magnification
    user.drag(pane, QPoint(100, 60), QPoint(200, 120))  # The same gesture goes on zooming.
    assert user.state.view.magnification > 2 * reached
    user.wheel(pane, QPoint(90, 90), 1)
    QTest.mouseMove(pane, QPoint(90, 90))
    assert (pane.hint, pane.cursor().shape()) == ("", Qt.CursorShape.OpenHandCursor)


def test_after_a_box_in_a_pane_a_drag_zooms_until_the_view_is_moved(user):
    user.press("Ctrl+A")
    user.drag(user.panes[0], QPoint(100, 60), QPoint(150, 100))
    assert user.state.drag_zooms
    user.drag(user.panes[0], QPoint(100, 60), QPoint(110, 70), button=RIGHT)
    assert not user.state.drag_zooms


def test_resizing_the_view_that_a_photo_opens_on_makes_a_locked_selection(user, save):
    user.lock_shape("1:1")
    user.open(save(with_detail_at(600, 450), "z.png"))
    assert shape(user) != pytest.approx(1)
    user.press("Ctrl+Right")
    assert shape(user) == pytest.approx(1)


@pytest.fixture
def looking(launch, save):
    """At a photo larger than the window, fitted in One picture."""
    user = launch()
    user.open(save(waves(1500, 2000), "a.bmp"))
    user.press("V", "Ctrl+0")
    return user


@pytest.mark.parametrize("by_key", [False, True])
def test_100_percent_comes_at_the_pointer_and_a_click_goes_back(looking, by_key):
    (pane,), pointer = looking.panes, QPoint(420, 200)
    pointed_at = pane.placement.to_source(Point(420, 200))
    QCursor.setPos(pane.mapToGlobal(pointer))
    looking.key("Ctrl+1") if by_key else QTest.mouseClick(pane, LEFT, PLAIN, pointer)
    assert looking.state.view.magnification == 1
    assert pane.placement.to_source(Point(420, 200)) == pytest.approx(pointed_at, abs=2)
    QTest.mouseClick(pane, LEFT, PLAIN, pointer)
    assert looking.state.view.fitted


def test_a_double_click_leaves_one_picture_without_zooming(user):
    user.press("V")
    QTest.mouseClick(user.panes[0], LEFT)
    QTest.mouseDClick(user.panes[0], LEFT)
    assert (len(user.panes), user.state.view.region) == (4, (40, 30, 80, 60))


def test_100_percent_survives_a_step_to_a_photo_of_any_size(looking, save):
    save(noise(2000, 1300), "b.bmp")
    save(noise(9, 9), "c.bmp")
    looking.press("Ctrl+1")
    centre = looking.state.view.region.centre
    for key in ("PgDown", "PgDown", "PgUp", "PgUp"):
        looking.press(key)
        assert looking.state.view.magnification == 1
    assert looking.state.view.region.centre == pytest.approx(centre, abs=1)


@pytest.mark.parametrize("layout", ["4", "V"])
def test_each_photo_keeps_its_selection(user, save, layout):
    save(waves(90, 70), "z.png")
    user.press(layout, "PgDown")
    user.window.navigator.select(user.state.view.region._make((5, 6, 30, 40)))
    user.press("PgUp")
    assert user.state.view.region == (40, 30, 80, 60)
    user.press("PgDown")
    assert user.state.view.region == (5, 6, 30, 40)


@pytest.mark.parametrize("keys", [["+"], ["-"] * 9, ["Ctrl+1"], ["Ctrl+A"], ["N"], []])
def test_no_way_of_zooming_breaks_a_ratio_lock(user, keys):
    user.lock_shape("16:9")
    user.wheel(user.panes[0], QPoint(90, 90), 3)
    user.press(*keys)
    assert shape(user) == pytest.approx(16 / 9, rel=0.005)


def test_a_tall_drag_turns_the_locked_ratio_and_the_wheel_keeps_it_so(user):
    user.lock_shape("3:2")
    assert user.window.sidebar.selection.shape.currentText() == "3:2 or 2:3"
    user.select(10, 10, 30, 70)
    assert user.state.view.region == (10, 10, 50, 70)
    user.wheel(user.panes[0], user.panes[0].rect().center(), 4)
    assert shape(user) == pytest.approx(2 / 3)
    assert "." not in user.window.sidebar.selection.figures.text()


def test_a_right_click_opens_a_menu_and_a_right_drag_does_not(user):
    user.drag(user.panes[0], QPoint(50, 50), QPoint(90, 70), button=RIGHT)
    assert QApplication.activePopupWidget() is None
    QTest.mouseClick(user.panes[1], RIGHT)
    menu = QApplication.activePopupWidget()
    assert user.window.menus.actions["copy"] in menu.actions()
    assert user.state.panes.active == "fif-linear"
    menu.close()


def test_the_hint_gives_way_to_the_name_of_a_swapped_picture(launch, save):
    user = launch()
    user.open(save(waves(900, 1200), "a.bmp"))
    user.press("Ctrl+A")
    assert user.panes[0].hint
    QTest.keyPress(user.photo, Qt.Key.Key_X)
    assert (user.state.tools.swapped, user.panes[0].hint) == (True, "")
    QTest.keyRelease(user.photo, Qt.Key.Key_X)


def test_the_list_of_methods_says_which_fractal_zoom_to_start_with(user):
    user.bars[0].chooser.showPopup()
    menu = QApplication.activePopupWidget()
    texts = [action.text() for action in menu.actions()]
    menu.close()
    assert "Fractal zoom, detail\tstart here: the crispest" in texts
