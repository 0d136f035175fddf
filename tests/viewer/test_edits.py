"""What is done to a photo stays with that photo, and one Undo goes back through all of it."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import engine
from engine.core.options import ZoomOptions
from tests.pictures import noise, waves
from tests.viewer.driver import LEFT
from viewer.model.edits import History


def denoise(user, level):
    if not user.window.sidebar.options["denoise"].isVisible():
        user.window.sidebar.fold.click()
    slider = user.window.sidebar.options["denoise"].slider
    QTest.keyClick(slider, Qt.Key.Key_Home)
    user.click_on(slider, level)
    assert user.state.edits.options.denoise == level


def test_one_undo_goes_back_through_zooms_turns_and_sliders(user):
    def now():
        return user.state.view.region, user.state.photo_size, user.state.edits.options.detail

    steps = [now()]
    for act in (
        lambda: user.click_on(user.window.sidebar.options["detail"].slider, 30),
        lambda: user.key("]"),
        lambda: [user.wheel(user.panes[0], QPoint(90, 90), 1) for _ in range(3)],
        lambda: user.click_on(user.window.sidebar.options["detail"].slider, 10),
    ):
        act()
        steps.append(now())
    assert len(set(steps)) == 5
    button = user.window.menus.toolbar.widgetForAction(user.window.menus.actions["undo"])
    for step, undo in zip(
        steps[-2::-1], (button.click, lambda: user.key("Ctrl+Z")) * 2, strict=True
    ):
        undo()
        assert now() == step
    for step in steps[1:]:
        user.key("Ctrl+Shift+Z")
        assert now() == step
    user.settle()
    user.assert_panes_are_final()


def test_a_new_edit_ends_what_could_be_redone(user):
    redo = user.window.menus.actions["redo"]
    user.press("]", "Ctrl+Z")
    assert redo.isEnabled()
    user.click_on(user.window.sidebar.options["detail"].slider, 30)
    assert not redo.isEnabled()
    user.press("Ctrl+Shift+Z")
    assert (user.state.edits.turns, user.state.edits.options.detail) == (0, 1.5)


def test_a_gesture_is_one_step_and_none_if_it_ends_where_it_began():
    history = History().adjusted(stop_at=1).adjusted(stop_at=2)
    assert (len(history.done), len(history.at_rest().adjusted(stop_at=3).done)) == (1, 2)
    assert len(history.adjusted(turns=1).done) == 2
    assert history.adjusted(stop_at=None) == History()


def test_an_undone_slider_reads_what_auto_chose(user):
    controls = user.window.sidebar.options["denoise"]
    automatic = controls.level.text()
    user.window.sidebar.fold.click()
    user.click_on(controls.slider, 37)
    user.settle()
    assert controls.level.text() == "37" != automatic
    user.key("Ctrl+Z")
    assert (controls.level.text(), controls.auto.isChecked()) == (automatic, True)


def test_sliders_and_their_history_stay_with_their_photo(user, save, pixels):
    save(pixels, "z.png")  # Even one of the same burst, which takes over the region.
    denoise(user, 30)
    user.stop_at(1)
    user.press("PgDown")
    assert (user.state.edits.options, user.state.stop) == (ZoomOptions(), None)
    assert not user.window.menus.actions["undo"].isEnabled()
    user.press("PgUp")
    assert (user.state.edits.options.denoise, user.state.stop) == (30, 1)
    user.press("Ctrl+Z")
    assert (user.state.edits.options.denoise, user.state.stop) == (30, None)


def test_a_file_that_comes_back_smaller_keeps_its_sliders_but_no_step_outside_it(
    user, save, pixels
):
    denoise(user, 30)
    user.select(100, 80, 160, 120)
    save(pixels[::4, ::4])
    user.press("F5")
    user.press("Ctrl+Z")
    assert (user.state.view.region, user.state.edits.options.denoise) == ((25, 20, 40, 30), 30)


def test_a_batch_says_whose_sliders_it_offers_and_starts_without_them(user):
    dialog = user.dialog("Ctrl+B")
    assert not dialog.sliders.isVisible()
    dialog.reject()
    denoise(user, 30)
    dialog = user.dialog("Ctrl+B")
    assert dialog.whose.text() == "photo.png: Denoise 30"
    assert dialog.request.enlargement.options == ZoomOptions()
    dialog.sliders.click()
    assert dialog.request.enlargement.options == ZoomOptions(denoise=30)
    dialog.reject()


def test_edges_are_folded_away_and_belong_to_one_photo(user, launch, save):
    def edges():
        dialog = user.dialog("Ctrl+S")
        found = dialog.request.wrap, dialog.fields.wrap.isVisible()
        dialog.reject()
        user.activate()
        return found

    other = save(waves(90, 70), "z.png")
    assert edges() == ("none", False)
    dialog = user.dialog("Ctrl+S")
    dialog.fields.fold.click()
    user.choose_text(dialog.fields.wrap, "All four join, as in a tile")
    dialog.reject()
    assert edges() == ("both", True)
    user.press("PgDown")
    assert edges() == ("none", False)
    user.press("PgUp")
    assert edges() == ("both", True)
    user.window.shut_down()
    user = launch()
    user.open(other.with_name("photo.png"))
    assert edges() == ("none", False)


@pytest.mark.parametrize("size", [(1500, 2000), (1400, 2000)], ids=["a burst", "another"])
def test_a_ratio_lock_dims_no_later_photo(launch, save, size):
    user = launch()
    user.open(save(waves(1500, 2000), "a.bmp"))
    save(waves(*size), "b.bmp")
    user.lock_shape("1:1")
    user.press("V", "Ctrl+1")
    assert user.state.view.region.width == user.state.view.region.height
    user.press("PgDown")
    assert user.state.view.grid.size == user.state.pane_size
    user.press("Ctrl+0")
    QTest.mouseClick(user.panes[0], LEFT)
    user.wheel(user.panes[0], QPoint(300, 300), 3)
    assert user.state.view.grid.size == user.state.pane_size
    user.drag(user.panes[0], QPoint(50, 50), QPoint(300, 90), Qt.KeyboardModifier.ShiftModifier)
    assert user.state.view.region.width == user.state.view.region.height


@pytest.mark.parametrize("key", ["Ctrl+1", "Ctrl+0"])
def test_a_slider_that_is_set_by_hand_acts_at_100_percent_and_below(launch, save, key):
    user, pixels = launch(), noise(1300, 1500) // 8 + 100
    user.open(save(pixels))
    user.press("1")
    QTest.mouseClick(user.panes[0], LEFT)
    user.press(key)
    assert user.bars[0].status.text() == "not enlarged"
    plain = user.screen(user.panes[0])
    denoise(user, 30)
    user.settle()
    grid = user.state.view.grid
    view = {"size": grid.size, "region": grid.region, "method": "self-similar-detail"}
    assert np.array_equal(
        user.screen(user.panes[0])[:, :, 0], engine.zoom(pixels, **view, denoise=30)
    )
    assert user.screen(user.panes[0]).std() < 0.8 * plain.std()
    assert user.bars[0].status.text() == "cleaned"
    user.assert_panes_are_final()


def test_a_wheel_zoom_is_kept_with_its_photo(launch, save):
    user = launch()
    user.press("V")
    user.open(save(waves(900, 1200), "a.bmp"))
    save(noise(300, 200), "b.bmp")
    user.wheel(user.panes[0], QPoint(300, 200), 9)
    user.press("]")
    zoomed = user.state.view.region
    user.press("PgDown")
    assert user.state.view.fitted
    user.press("PgUp")
    assert user.state.view.region == zoomed != (0, 0, 900, 1200)


def test_undoing_a_slider_leaves_the_view_that_the_photo_came_back_on(launch, save, pixels):
    user = launch()
    save(pixels, "z.png")
    user.open(save(pixels))
    denoise(user, 30)
    user.press("PgDown")
    user.select(10, 10, 50, 40)
    user.press("PgUp")
    user.press("Ctrl+Z")
    assert user.state.edits.options.denoise != 30
    assert user.state.view.region == (10, 10, 50, 40)


def test_auto_does_not_read_off_merely_because_nothing_is_enlarged(launch, save):
    user = launch()
    user.press("V")
    user.open(save(noise(1300, 1500) // 8 + 100))
    controls = user.window.sidebar.options["denoise"]
    assert user.state.view.grid.shrinks
    assert (controls.level.text(), controls.auto.isChecked()) == ("", True)
