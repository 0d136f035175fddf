"""Seeded random use while renders are in flight. FIFZOOM_ACTIONS sets how long each run is."""

import os
import random
import time

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine import open_photo
from engine.methods.table import METHODS
from engine.scaling.render import render
from tests.pictures import noise, waves
from tests.viewer.driver import LEFT, PLAIN, RIGHT, SHIFT, run_events
from viewer.dialogs.export import ExportDialog
from viewer.work import loading

ACTIONS = int(os.environ.get("FIFZOOM_ACTIONS", 250))
KEYS = [
    *"124WDIGPMRFVSNXA[]+-",
    *("Ctrl+0", "Ctrl+1", "Ctrl+A", "Ctrl+C", "Ctrl+V", "Alt+Left", "Alt+Right", "Esc", "F5"),
    *("Ctrl+I", "Ctrl+J", "F11", "Home", "End", "Ctrl+Z", "Ctrl+Shift+Z"),
    *("PgUp", "PgDown", "Left", "Shift+Down", "Ctrl+Up", "Ctrl+Left", "Ctrl+Shift+Right"),
]


class Monkey:
    def __init__(self, user, answers, photos, seed):
        self.user, self.answers, self.photos = user, answers, photos
        self.random = random.Random(seed)
        self.out = photos[0].parent / "out"
        self.out.mkdir()
        self.dialog, self.asked_in, self.exports = None, None, {}

    def act(self):
        weights = {
            self.drag: 6,
            self.wheel: 4,
            self.key: 8,
            self.choose: 3,
            self.slide: 2,
            self.resize: 1,
            self.open: 1,
            self.compare: 0.7,
            self.open_dialog: 1,
            self.confirm_dialog: 4,
            self.cancel: 1,
            self.truth: 0.3,
        }
        self.random.choices(list(weights), list(weights.values()))[0]()
        run_events(self.random.choice([0, 0, 1, 5, 20]))

    def canvas(self):
        return self.random.choice([self.user.photo, *self.user.panes])

    def point(self, canvas):
        return QPoint(*(self.random.randint(-20, side + 20) for side in canvas.size().toTuple()))

    def drag(self):
        canvas = self.canvas()
        how = self.random.choice([(PLAIN, LEFT), (PLAIN, LEFT), (SHIFT, LEFT), (PLAIN, RIGHT)])
        self.user.drag(canvas, self.point(canvas), self.point(canvas), *how)

    def wheel(self):
        canvas = self.canvas()
        self.user.wheel(canvas, self.point(canvas), self.random.uniform(-20, 20))

    def key(self):
        if self.dialog is None:
            self.user.activate()
            self.user.key(self.random.choice(KEYS))

    def choose(self):
        combos = [bar.chooser for bar in self.user.bars] + [
            self.user.window.sidebar.selection.shape
        ]
        combo = self.random.choice(combos)
        self.user.choose(combo, self.random.randrange(combo.count() - 1))

    def slide(self):
        sidebar = self.user.window.sidebar
        slider = self.random.choice([sidebar.iteration, *sidebar.options.values()]).slider
        self.user.click_on(slider, self.random.randint(slider.minimum(), min(slider.maximum(), 25)))

    def resize(self):
        self.user.window.resize(self.random.randint(500, 1200), self.random.randint(350, 800))

    def open(self):
        self.user.window.opening.open(self.random.choice(self.photos))

    def compare(self):
        position = self.random.choice([None, 0, 1, 3])
        self.user.window.comparing.add(self.random.sample(self.photos, 2), position)

    def open_dialog(self):
        """It stays open, while loads land and other actions go on behind it."""
        if self.dialog is None:
            self.user.activate()
            self.asked_in = self.user.state
            self.user.key(self.random.choice(["Ctrl+S", "Ctrl+S", "Ctrl+E"]))
            self.dialog = QApplication.activeModalWidget()

    def confirm_dialog(self):
        dialog, self.dialog = self.dialog, None
        if isinstance(dialog, ExportDialog):
            path = self.out / f"{len(self.exports)}.tif"
            self.answers.names[:] = [path]
            self.user.choose(dialog.area, max(dialog.area.findText("What the panes show"), 0))
            self.user.choose(dialog.fields.size.sizing, 0)
            self.user.choose_text(dialog.fields.method, METHODS["nearest"].label)
            self.exports[path] = self.asked_in.request("nearest")
        if dialog:
            QTest.mouseClick(dialog.confirm, LEFT)
            assert not dialog.isVisible()

    def cancel(self):
        if self.user.window.status.cancel.isVisible():
            QTest.mouseClick(self.user.window.status.cancel, LEFT)

    def truth(self):
        self.user.window.truth.run()
        run_events(self.random.choice([0, 30]))
        self.user.window.truth.dialog.close()


def assert_sound(user):
    """Whatever claims to be final is a picture of the present view."""
    assert "went wrong" not in user.message
    for method in (*METHODS, *user.state.files):
        if picture := user.window.scheduler.finished(method):
            assert picture.key.request == user.state.request(method)


@pytest.mark.parametrize("seed", range(3))
def test_random_actions_leave_the_window_sound(launch, save, answers, tmp_path, monkeypatch, seed):
    read, delays = loading.from_file, random.Random(seed)

    def slowly(*arguments):
        time.sleep(delays.choice([0, 0.02, 0.1]))
        return read(*arguments)

    monkeypatch.setattr(loading, "from_file", slowly)
    photos = [
        save(waves(900, 1300), "large.bmp"),
        save(noise(90, 120, 3), "small.jpg"),
        save(noise(90, 120, 4), "alpha.png"),
        save(noise(70, 33, dtype=np.uint16), "deep.png"),
        save(noise(1, 1), "dot.png"),
        tmp_path / "missing.png",
    ]
    user = launch()
    user.open(photos[0])
    monkey = Monkey(user, answers, photos, seed)
    for step in range(1, ACTIONS + 1):
        monkey.act()
        assert_sound(user)
        if step % 125 == 0:
            user.settle()
            user.assert_panes_are_final()

    monkey.drag()
    monkey.open_dialog()
    monkey.confirm_dialog()
    answers.replies[:] = [True]
    assert user.window.close()
    user.window.shut_down()
    written = list(monkey.out.iterdir())
    assert written
    for path in written:
        expected = render(monkey.exports[path])
        assert np.array_equal(open_photo(path).pixels.reshape(expected.shape), expected)
