"""The sidebar's controls: which are there, and what mouse and keys do to a slider."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import engine
from engine.core.options import OPTIONS, ZoomOptions
from tests.pictures import noise
from tests.viewer.driver import LEFT, PLAIN, run_events
from viewer.images import as_photo
from viewer.work import progressive


def in_sight(user):
    sidebar = user.window.sidebar
    controls = {**sidebar.options, "fold": sidebar.fold, "iteration": sidebar.iteration}
    return [name for name, control in controls.items() if control.isVisible()]


def test_only_the_controls_of_the_panes_in_sight_are_shown(user):
    assert in_sight(user) == ["detail", "fold", "iteration"]
    user.window.sidebar.fold.click()
    assert in_sight(user) == ["detail", "denoise", "deblur", "dehalo", "fold", "iteration"]
    user.press("2")
    assert in_sight(user) == ["iteration"]


@pytest.mark.parametrize("keys", [["V"], ["V", "F11"]])
def test_the_controls_can_be_reached_in_one_picture(user, keys):
    user.press(*keys)
    assert in_sight(user) == []
    user.press("A")
    assert (in_sight(user), len(user.panes)) == (["detail", "fold"], 1)


@pytest.mark.parametrize("name", ["detail", "denoise", "deblur", "dehalo"])
def test_each_slider_reaches_the_self_similar_pane_and_the_export(user, pixels, name):
    user.window.sidebar.fold.click()
    controls, grid = user.window.sidebar.options[name], user.state.view.grid
    lowest, highest = OPTIONS[name].slider_limits
    view = {"size": grid.size, "region": grid.region, "method": "self-similar-detail"}
    for key, level in ((Qt.Key.Key_End, highest), (Qt.Key.Key_Home, lowest)):
        QTest.keyClick(controls.slider, key)
        user.settle()
        assert user.state.edits.options == ZoomOptions(**{name: level})
        expected = engine.zoom(pixels, **view, **{name: level})
        assert np.array_equal(user.screen(user.panes[3]), expected)
    dialog = user.dialog("Ctrl+S")
    assert dialog.request.options == ZoomOptions(**{name: lowest})
    dialog.reject()
    QTest.mouseDClick(controls.slider, LEFT)
    assert user.state.edits.options == ZoomOptions()


def test_a_click_jumps_and_a_drag_or_a_double_click_is_undone_as_one(user):
    slider = user.window.sidebar.options["detail"].slider
    start, end = (QPoint(slider.x_of(position), 2) for position in (4, 36))
    user.click_on(slider, 30)
    assert user.state.edits.options.detail == 1.5
    user.drag(slider, start, end)
    assert user.state.edits.options.detail == 1.8
    QTest.mouseClick(slider, LEFT, PLAIN, start)
    QTest.mouseDClick(slider, LEFT, PLAIN, start)
    levels = [user.state.edits.options.detail]
    for keys in ("Ctrl+Z", "Ctrl+Z", "Ctrl+Z", "Ctrl+Shift+Z"):
        user.key(keys)
        levels.append(user.state.edits.options.detail)
    assert levels == [1, 1.8, 1.5, 1, 1.5]


def test_added_texture_is_called_plausible_wherever_it_is_added(user):
    assert "plausible" not in user.bars[3].status.text()
    user.click_on(user.window.sidebar.options["detail"].slider, 30)
    user.settle()
    assert "plausible, not recorded" in user.bars[3].status.text()
    for keys in ("Ctrl+S", "Ctrl+B"):
        dialog = user.dialog(keys)
        if keys == "Ctrl+B":
            dialog.sliders.click()
        assert "plausible, not recorded" in dialog.notices.text()
        user.choose_text(dialog.fields.method, "Fractal zoom")
        assert "plausible" not in dialog.notices.text()
        dialog.reject()


@pytest.mark.parametrize(
    ("found", "caption", "levels"),
    [
        ((3, 0.83, 1.5), "cleaned, sharpened, halos removed", ["3", "0.83", "1.5"]),
        ((0, -0.35, 0), "softened", ["off", "-0.35", "off"]),
    ],
)
def test_the_caption_says_what_auto_did_and_the_sliders_how_much(
    user, monkeypatch, found, caption, levels
):
    chosen = dict(zip(("denoise", "deblur", "dehalo"), found, strict=True))
    monkeypatch.setattr(
        progressive, "chosen_by_auto", lambda ask: chosen if "self" in ask.method else {}
    )
    user.choose_method(3, "self-similar")
    user.settle()
    _, *sliders = user.window.sidebar.options.values()
    assert user.bars[3].status.text() == caption
    assert [each.level.text() for each in sliders] == levels
    sliders[1].auto.click()
    assert user.state.edits.options == ZoomOptions(deblur=found[1])
    sliders[1].auto.click()
    assert user.state.edits.options == ZoomOptions()


def test_a_disabled_slider_is_grey(user):
    def colourfulness():
        shown = as_photo(user.window.sidebar.iteration.slider.grab().toImage()).pixels[:, :, :3]
        return np.ptp(shown, axis=2).max()

    assert colourfulness() > 60
    user.window.store.update(compiling=True)
    assert colourfulness() < 8


def test_a_narrow_window_clips_no_figure(launch, save):
    user = launch()
    user.open(save(noise(900, 1200)))
    user.press("Ctrl+A")
    user.window.resize(500, 500)
    run_events(20)
    for label in (user.window.sidebar.selection.magnification, user.window.sidebar.zoom):
        assert label.width() >= label.fontMetrics().horizontalAdvance(label.text()) > 30
