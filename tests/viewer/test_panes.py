"""What the panes show, and moving about in them."""

import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QNativeGestureEvent, QPointingDevice
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

import engine
from engine.core.geometry import Point
from engine.methods.table import METHODS
from tests.pictures import largest_difference, noise
from tests.viewer.driver import LEFT, SHIFT, wait_until
from viewer.work import progressive


def test_the_first_launch_shows_four_methods_on_the_sample(launch):
    user = launch()
    user.window.opening.open_sample()
    user.settle()
    methods = [bar.chooser.method for bar in user.bars]
    assert methods == ["bilinear", "fif-linear", "fif-quadratic", "self-similar-detail"]
    assert user.state.view.magnification > 3
    assert user.window.windowTitle().endswith("FIF Zoom")
    assert "Drag on the photo" in user.window.status.hint.text()
    assert "converges to bilinear" in user.bars[1].chooser.toolTip()
    user.assert_panes_are_final()


def test_each_pane_shows_its_method_on_the_stated_region(user, pixels):
    for pane, method in zip(user.panes, user.state.panes.methods, strict=True):
        shown = user.screen(pane)
        height, width = shown.shape[:2]
        assert width / height == pytest.approx(4 / 3, abs=0.005)
        expected = engine.zoom(pixels, size=(width, height), region=(40, 30, 80, 60), method=method)
        assert np.array_equal(shown, expected)


@pytest.mark.parametrize(
    ("key", "methods"),
    [("1", ["self-similar-detail", "bilinear"]), ("2", ["fif-linear", "fif-quadratic"])],
)
def test_one_key_changes_the_layout(user, key, methods):
    user.key(key)
    user.settle()
    assert [bar.chooser.method for bar in user.bars] == methods
    assert all(pane.isVisible() for pane in user.panes)
    user.assert_panes_are_final()


def test_a_pane_has_its_own_method(user, pixels):
    user.choose_method(0, "lanczos")
    user.settle()
    assert user.state.panes.methods[:2] == ("lanczos", "fif-linear")
    assert np.array_equal(user.screen(user.panes[0]), user.fresh_render("lanczos"))


def test_the_wheel_zooms_at_the_cursor_up_to_256(user):
    pane, cursor = user.panes[2], QPoint(120, 90)
    under_cursor, before = pane.placement.to_source(Point(120, 90)), user.state.view.magnification
    user.wheel(pane, cursor, 8)
    assert user.state.view.magnification == pytest.approx(2 * before)
    assert pane.placement.to_source(Point(120, 90)) == pytest.approx(under_cursor)
    for _ in range(10):
        user.wheel(pane, cursor, 8)
    assert user.state.view.magnification == pytest.approx(256)
    for _ in range(12):
        user.wheel(pane, cursor, -8)
    assert user.state.view.region == (0, 0, 160, 120)


def test_a_pinch_zooms(user):
    before, at = user.state.view.magnification, QPointF(100, 100)
    kind, device = Qt.NativeGestureType.ZoomNativeGesture, QPointingDevice.primaryPointingDevice()
    QApplication.sendEvent(
        user.panes[0], QNativeGestureEvent(kind, device, 2, at, at, at, 0.25, QPointF())
    )
    assert user.state.view.magnification == pytest.approx(1.25 * before)


def test_dragging_pans_with_the_exact_image_at_once(user):
    pane, before = user.panes[2], user.screen(user.panes[2])
    seen = user.record_pictures("fif-quadratic")
    user.drag(pane, QPoint(150, 100), QPoint(120, 90))
    user.settle()
    assert all(picture.finished and not picture.iterated for picture in seen)
    assert largest_difference(user.screen(pane)[:-10, :-30], before[10:, 30:]) <= 1


def test_shift_drag_zooms_further_in_and_history_retraces(user):
    pane = user.panes[1]
    user.drag(pane, user.at(pane, 50, 40), user.at(pane, 60, 48), SHIFT)
    assert user.state.view.region == (50, 40, 60, 48)
    for _ in range(3):
        user.wheel(pane, QPoint(100, 100), 1)
    wheeled = user.state.view.region
    for keys, region in [
        ("Alt+Left", (50, 40, 60, 48)),
        ("Alt+Left", (40, 30, 80, 60)),
        ("Alt+Right", (50, 40, 60, 48)),
        ("Alt+Right", wheeled),
    ]:
        user.key(keys)
        assert user.state.view.region == region


def test_zoom_keys_act_on_the_panes_once_one_is_clicked(user, pixels):
    before = user.state.view.magnification
    QTest.mouseClick(user.panes[0], LEFT)
    user.key("+")
    assert user.state.view.magnification == pytest.approx(before * 2**0.5)
    user.key("Ctrl+1")
    user.settle()
    assert np.array_equal(user.screen(user.panes[0]), pixels)
    user.key("Ctrl+0")
    assert user.state.view.magnification > 2


def test_each_layout_keeps_its_methods_until_they_are_reset(user):
    chosen = {"4": "lanczos", "1": "fif-3", "2": "nearest"}
    for key, method in chosen.items():
        user.key(key)
        user.choose_method(0, method)
    for key, method in chosen.items():
        user.key(key)
        assert user.bars[0].chooser.method == method
    user.window.menus.actions["standard-methods"].trigger()
    assert [bar.chooser.method for bar in user.bars] == ["fif-linear", "fif-quadratic"]


def test_a_layouts_button_is_lit_only_over_its_own_methods_and_brings_them_back(user):
    button = user.window.menus.actions["linear-quadratic"]
    user.press("2")
    assert button.isChecked()
    user.choose_method(0, "nearest")
    assert not button.isChecked()
    user.press("2")
    assert (button.isChecked(), user.state.panes.shown) == (True, ("fif-linear", "fif-quadratic"))


def test_the_method_list_starts_with_self_similar_and_folds_the_higher_degrees(user):
    QTest.mouseClick(user.bars[0].chooser, LEFT)
    menu = QApplication.activePopupWidget()
    entries = [each.text() for each in menu.actions() if not each.isSeparator()]
    assert all(text.startswith("Fractal zoom") for text in entries[:3])
    (higher,) = menu.findChildren(QMenu)
    assert [each.text() for each in higher.actions()] == [f"Degree {n} FIF" for n in range(3, 10)]
    assert len(entries) == len(METHODS) - 7 + 2  # With the submenu and "Another file…".
    higher.actions()[2].trigger()
    menu.close()
    assert (user.state.panes.methods[0], user.bars[0].chooser.method) == ("fif-5", "fif-5")


def test_a_slow_method_shows_a_preview_and_never_a_stale_result(user, monkeypatch):
    real, started, release = progressive.render, threading.Event(), threading.Event()

    def held(request, **options):
        if METHODS[request.method].preview and request.grid.region.left == 90:
            started.set()
            release.wait(60)
            return real(request)  # Deaf to its cancel, as a job that has just finished would be.
        return real(request, **options)

    monkeypatch.setattr(progressive, "render", held)
    user.select(90, 10, 130, 40)
    wait_until(started.is_set)
    assert user.bars[3].status.text() == "sharpening…"
    assert np.array_equal(user.screen(user.panes[3]), user.fresh_render("lanczos"))
    user.select(100, 70, 140, 100)
    assert user.window.scheduler.finished("self-similar-detail") is None
    release.set()
    user.settle()
    user.assert_panes_are_final()


@pytest.mark.parametrize("failing", ["bilinear", "self-similar-detail"])
def test_a_failed_allocation_is_reported_and_the_window_goes_on(user, monkeypatch, failing):
    real = progressive.render

    def short_of_memory(request, **options):
        if request.method == failing:
            raise MemoryError
        return real(request, **options)

    with monkeypatch.context() as patch:
        patch.setattr(progressive, "render", short_of_memory)
        user.select(10, 10, 50, 40)
        user.settle()
    assert "not enough memory" in user.message
    assert user.window.scheduler.finished(failing) is None
    user.select(20, 10, 50, 40)
    user.settle()
    user.assert_panes_are_final()


def test_a_large_selection_ends_as_the_true_reduction(launch, save):
    user, pixels = launch(), noise(1500, 2000, 3)
    user.open(save(pixels, "large.bmp"))
    user.key("Ctrl+A")
    user.settle()
    shown = user.screen(user.panes[3])
    expected = Image.fromarray(pixels).resize(shown.shape[1::-1], Image.BICUBIC)
    assert largest_difference(shown, np.asarray(expected)) <= 1


@pytest.mark.parametrize("shape", [(13, 7), (1, 1), (1, 900)])
def test_odd_grey_photos_are_drawn_without_shear(launch, save, shape):
    user = launch()
    user.open(save(noise(*shape)))
    user.key("Ctrl+A")
    user.settle()
    assert np.array_equal(user.screen(user.panes[0])[:, :, :1], user.fresh_render("bilinear"))
