"""The table of commands, and reaching everything without a mouse or a screen."""

import numpy as np
import pytest
from PySide6.QtCore import QSize
from PySide6.QtGui import QKeySequence, QScreen
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QLabel,
    QScrollBar,
    QTextBrowser,
    QToolBar,
    QWidget,
)

from tests.pictures import noise
from tests.viewer.driver import run_events, wait_until
from viewer.commands import COMMANDS, MENUS
from viewer.menus import plain_text
from viewer.model.settings import Settings
from viewer.widgets.canvas import Canvas
from viewer.window import Window


def controls(window):
    kinds = (QAbstractButton, QAbstractSlider, QAbstractSpinBox, QComboBox, Canvas)
    return [
        widget
        for widget in window.findChildren(QWidget)
        if isinstance(widget, kinds)
        and not isinstance(widget, QScrollBar)
        and not widget.objectName().startswith("qt_")
    ]


def test_no_key_has_two_meanings():
    keys = [QKeySequence(key).toString() for row in COMMANDS.values() for key in row.keys]
    assert all(keys)
    assert len(keys) == len(set(keys))


def test_the_question_mark_lists_every_shortcut(user):
    user.key("?")
    sheet = QApplication.activeModalWidget().findChild(QTextBrowser).toPlainText()
    assert all(plain_text(row) in sheet for row in COMMANDS.values() if row.keys)
    assert "Ctrl+Shift+Arrows" in sheet


def test_no_shortcut_changes_the_source(user, save, tmp_path):
    user.open(save(noise(120, 160, dtype=np.uint16) // 64))  # Dim, so that it can be brightened.
    user.stop_at(1)  # So that there is something to undo.
    before = (tmp_path / "photo.png").read_bytes()
    triggered = set()
    for name, row in sorted(COMMANDS.items(), key=lambda item: item[0] == "quit"):
        user.window.menus.actions[name].triggered.connect(lambda _, name=name: triggered.add(name))
        QApplication.clipboard().clear()
        for key in row.keys:
            user.activate()
            user.key("2")
            if name == "controls":
                user.key("V")
            user.key(key)
            for dialog in user.window.findChildren(QDialog):
                dialog.close()
    user.settle()
    assert triggered == {name for name, row in COMMANDS.items() if row.keys}
    assert not user.window.isVisible()
    assert (tmp_path / "photo.png").read_bytes() == before


def test_every_control_has_a_name(user):
    user.key("P")
    for control in controls(user.window):
        assert control.accessibleName() or control.text(), control


@pytest.mark.parametrize("keys", [["4"], ["2", "D", "P"]])
def test_tab_reaches_every_control_that_has_no_menu_entry(user, keys):
    for key in keys:
        user.key(key)
    reached = set()
    for _ in range(60):
        user.key("Tab")
        reached.add(QApplication.focusWidget())
    usable = {
        each for each in controls(user.window.workspace) if each.isVisible() and each.isEnabled()
    }
    assert usable <= reached


def test_both_themes_surround_the_pictures_with_neutral_grey(user):
    greys = []
    for theme in ("light", "dark"):
        user.window.set_theme(theme)
        colour = user.photo.grab().toImage().pixelColor(3, 3)
        assert colour.red() == colour.green() == colour.blue()
        greys.append(colour.red())
    assert greys[0] > 150 > 50 > greys[1]


def test_a_narrow_window_still_shows_every_tool(user):
    toolbar = user.window.findChild(QToolBar)
    buttons = [toolbar.widgetForAction(action) for action in toolbar.actions()]
    widths = []
    for width in (1400, 720, 1400):
        user.window.resize(width, 600)
        run_events(20)
        assert all(button.isVisible() for button in buttons)
        widths.append(buttons[0].width())
    assert widths[0] == widths[2] > widths[1]


def test_the_toolbar_leaves_the_rarer_tools_to_the_compare_menu(user):
    words = [action.iconText() for action in user.window.menus.toolbar.actions()]
    assert {"Fractal | bilinear", "Linear | quadratic", "Wipe", "Difference"} <= {*words}
    rarer = {user.window.menus.actions[name] for name in ("inspector", "profile", "truth")}
    assert not rarer & {*user.window.menus.toolbar.actions()}


def test_the_first_window_fills_most_of_the_screen(qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: QSize(2560, 1400))
    window = Window(Settings(tmp_path / "settings.json"))
    qtbot.addWidget(window)
    window.show()
    run_events(20)
    widths = window.width(), window.photo_view.width()
    window.shut_down()
    assert widths == pytest.approx((0.9 * 2560, 0.36 * 2560), rel=0.01)


DIALOG_KEYS = ["Ctrl+S", "Ctrl+B", "Ctrl+E", "T", "?"]


def opened(user, keys):
    dialog = user.dialog(keys) or user.window.truth.dialog
    user.settle()
    dialog.activateWindow()
    wait_until(dialog.isActiveWindow)
    return dialog


def test_no_menu_has_two_entries_on_one_letter():
    for texts in (MENUS, *([row.text for row in rows if row] for rows in MENUS.values())):
        letters = [QKeySequence.mnemonic(text).toString() for text in texts]
        assert all(letters)
        assert len(letters) == len(set(letters)), texts


def test_every_dialogs_alt_keys_reach_their_controls_and_its_controls_have_names(user):
    for keys in DIALOG_KEYS:
        dialog = opened(user, keys)
        assert all(control.accessibleName() or control.text() for control in controls(dialog))
        labels = [label for label in dialog.findChildren(QLabel) if label.buddy()]
        texts = [each.text() for each in (*labels, *dialog.findChildren(QAbstractButton))]
        letters = [QKeySequence.mnemonic(text).toString() for text in texts if "&" in text]
        assert len(letters) == len(set(letters))
        assert labels or keys in "T?"
        for label in reversed(labels):
            user.key(QKeySequence.mnemonic(label.text()).toString())
            assert label.buddy().hasFocus(), label.text()
        dialog.close()


@pytest.mark.parametrize("screen", [QSize(1024, 600), QSize(960, 540)])
def test_the_window_and_every_dialog_fit_a_small_screen(user, save, monkeypatch, screen):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: screen)
    save(noise(9, 9), "z.png")
    room = screen - QSize(0, 30)  # For a title bar.
    for keys in DIALOG_KEYS:
        dialog = opened(user, keys)
        assert dialog.size().boundedTo(room) == dialog.size(), keys
        dialog.close()
    user.activate()
    for keys in (["Ctrl+I", "Ctrl+J"], ["D", "P"]):
        user.press(*keys)
        assert user.window.filmstrip.isVisible()
        assert user.window.minimumSizeHint().boundedTo(room) == user.window.minimumSizeHint()
