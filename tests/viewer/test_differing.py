"""Finding and telling where two panes differ."""

import sys

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.pictures import noise, waves
from tests.viewer.driver import LEFT, PLAIN
from viewer.work import differing, progressive

STRONG, WEAK = (1100, 200), (250, 700)


@pytest.fixture
def scene():
    """A slope on which all methods agree, with two patches of noise on which they do not."""
    pixels = np.tile(np.linspace(90, 160, 1400), (900, 1))
    for (x, y), amount in ((STRONG, 0.7), (WEAK, 0.3)):
        pixels[y - 20 : y + 20, x - 14 : x + 14] += amount * (noise(40, 28) - 127.5)
    return pixels.round().astype(np.uint8)


@pytest.fixture
def user(launch, save, scene):
    driver = launch()
    driver.open(save(scene))
    driver.press("Ctrl+A")
    return driver


def verdict(user):
    return user.window.pane_area.verdict.line.text()


def test_n_goes_to_the_largest_difference_at_12x_and_then_to_the_next(user):
    user.press("2")
    assert "only when they enlarge" in verdict(user)
    for spot in (STRONG, WEAK):
        user.press("N")
        assert user.state.view.region.centre == pytest.approx(spot, abs=8)
        assert user.state.view.magnification == pytest.approx(12)
        linear, quadratic = (user.screen(pane).astype(int) for pane in user.panes)
        rms, largest = np.sqrt(np.mean((linear - quadratic) ** 2)), np.abs(linear - quadratic).max()
        assert "by straight pieces, quadratic by parabolas" in verdict(user)
        assert f"{rms:.1f}".removesuffix(".0") + f" levels of 255, at most {largest}" in verdict(
            user
        )


def test_the_button_compares_the_marked_pane_of_the_grid_with_the_reference(user):
    QTest.mouseClick(user.window.pane_area.verdict.button, LEFT)
    user.settle()
    assert user.state.view.region.centre == pytest.approx(STRONG, abs=20)
    assert verdict(user).startswith("“Fractal zoom, detail” and “Bilinear” differ by")
    assert not any(word in verdict(user) for word in ("sharp", "crisp", "soft", "parabola"))


def test_a_smooth_retouching_in_another_file_is_found(user, save, scene, out):
    y, x = np.ogrid[:900, :1400]
    retouched = scene + 60 * np.exp(-((x - 600) ** 2 + (y - 400) ** 2) / 800)
    user.press("1")
    user.choose_method(0, "bicubic")
    user.drop(user.panes[1], save(retouched.astype(np.uint8), out / "retouched.png"))
    user.press("N")
    assert user.state.view.region.centre == pytest.approx((600, 400), abs=8)


def test_two_panes_that_are_the_same_picture_say_so(user):
    user.press("2", "N")
    user.choose_method(1, "bilinear")
    before = user.state.view.region
    user.press("N")
    assert "same picture" in verdict(user)
    assert ("same picture" in user.message, user.state.view.region) == (True, before)


def test_a_flat_photo_has_no_spot(launch, save):
    user = launch()
    user.open(save(np.full((50, 60), 90, np.uint8)))
    user.press("2", "N")
    assert "No spot" in user.message


def test_a_held_button_or_key_swaps_the_two(user):
    user.press("2", "N")
    below_the_tag, button = np.s_[50:], user.window.pane_area.verdict.swap

    def screens():
        return [user.screen(pane)[below_the_tag].tobytes() for pane in user.panes]

    before = screens()
    for hold, release, *what in (
        (QTest.mousePress, QTest.mouseRelease, button, LEFT),
        (QTest.keyPress, QTest.keyRelease, user.photo, Qt.Key.Key_X),
    ):
        hold(*what)
        assert screens() == before[::-1] != before
        release(*what)
        assert screens() == before


def test_no_difference_is_promised_where_none_can_be_seen(user):
    user.press("2")
    user.select(150, 620, 350, 780)
    user.settle()
    assert "look alike here" in verdict(user)


def test_n_begins_anew_once_a_slider_has_moved(user):
    user.press("N")
    user.click_on(user.window.sidebar.options["detail"].slider, 30)
    user.press("N")
    assert user.state.view.region.centre == pytest.approx(STRONG, abs=20)


def test_the_line_is_empty_until_a_new_pair_is_measured(user, gate):
    user.press("2", "N")
    slow = gate(progressive, "render")
    user.key("1")
    assert verdict(user) == ""
    slow.opened.set()
    user.settle()
    assert "Bilinear" in verdict(user)


def test_n_forgets_its_spots_with_the_photo(user, save, scene):
    user.press("2", "N")
    user.open(save(scene[:, ::-1], "mirrored.png"))
    user.press("N")
    assert user.state.view.region.centre == pytest.approx((1400 - STRONG[0], STRONG[1]), abs=8)


def test_with_no_time_to_measure_every_spot_n_still_goes_only_where_they_differ(
    user, save, scene, out, monkeypatch
):
    monkeypatch.setattr(differing, "_PROCESSOR_SECONDS", -1)
    user.press("1")
    user.choose_method(0, "bicubic")
    user.drop(user.panes[1], save(scene, out / "copy.png"))
    user.press("N")
    assert ("No spot" in user.message, user.state.view.fitted) == (True, True)
    user.press("2", "N", "N")
    assert user.state.view.region.centre == pytest.approx(WEAK, abs=8)


@pytest.mark.parametrize(
    ("command", "field", "letter"), [("swap", "swapped", "Ч"), ("flip", "flipped", "Φ")]
)
def test_a_held_key_is_let_go_under_any_keyboard_layout(user, command, field, letter):
    def send(kind, key, place):
        QApplication.sendEvent(user.photo, QKeyEvent(kind, key, PLAIN, place, 0, 0))

    # Qt finds the shortcut by the key's Latin letter, and the events carry the layout's own.
    send(QEvent.Type.ShortcutOverride, ord(letter), 53)
    user.window.menus.actions[command].trigger()
    send(QEvent.Type.KeyRelease, Qt.Key.Key_N, 57)
    assert getattr(user.state.tools, field)
    send(QEvent.Type.KeyRelease, ord(letter), 53)
    assert not getattr(user.state.tools, field)


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere Qt finds the Latin letter.")
def test_keys_act_by_their_place_where_the_layout_has_no_latin_letters(user):
    def send(kind, letter, place):
        QApplication.sendEvent(user.photo, QKeyEvent(kind, ord(letter), PLAIN, place, 0, 0))

    send(QEvent.Type.KeyPress, "Ч", 53)
    assert user.state.tools.swapped
    send(QEvent.Type.KeyRelease, "Ч", 53)
    send(QEvent.Type.KeyPress, "Q", 53)  # Dvorak's letter in that place keeps its own meaning.
    assert not user.state.tools.swapped
    send(QEvent.Type.KeyPress, "Ъ", 35)
    assert user.state.edits.turns == 1


def test_the_verdict_offers_the_difference_map_only_while_it_is_hidden(launch, save):
    user = launch()
    user.open(save(waves(120, 160)))
    line = user.window.pane_area.verdict.line
    user.press("2")
    assert "look alike" in line.text()
    assert line.text().endswith("Press D to see it.")
    user.press("D")
    assert "look alike" in line.text()
    assert "Press D" not in line.text()
