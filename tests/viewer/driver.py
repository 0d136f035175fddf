"""Using the window as a person does, through mouse and key events, and reading its screen."""

import time

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.core.geometry import Point
from engine.scaling.render import render
from viewer.images import as_photo

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier


def run_events(milliseconds):
    loop = QEventLoop()
    timer = QTimer(singleShot=True, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(loop.quit)
    timer.start(milliseconds)
    loop.exec()


def wait_until(condition, seconds=120):
    """The limit is generous because the first use of a kernel compiles it."""
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the window never got there"
        run_events(2)


class Driver:
    def __init__(self, window):
        self.window = window
        self.photo = window.photo_view

    @property
    def state(self):
        return self.window.store.state

    @property
    def panes(self):
        return [pane.view for pane in self.window.pane_area.panes]

    @property
    def bars(self):
        return [bar for pane in self.window.pane_area.panes for bar in pane.bars]

    @property
    def message(self):
        return self.window.banner.label.text() if self.window.banner.isVisible() else ""

    def settle(self):
        def at_rest():
            idle = not self.window.queues.busy
            QApplication.processEvents()
            return idle and not self.window.queues.busy and not self.state.moving

        wait_until(lambda: at_rest() and at_rest())

    def open(self, path):
        self.window.opening.open(path)
        self.settle()

    def activate(self):
        self.window.activateWindow()
        wait_until(self.window.isActiveWindow)

    def key(self, keys):
        combination = QKeySequence(keys)[0]
        target = QApplication.focusWidget() or self.window
        QTest.keyClick(target, combination.key(), combination.keyboardModifiers())

    def at(self, canvas, x, y):
        """The widget position that shows a source position."""
        device = canvas.placement.to_device(Point(x, y))
        return (QPointF(*device) / canvas.devicePixelRatioF()).toPoint()

    def drag(self, canvas, start, end, modifiers=PLAIN, button=LEFT):
        QTest.mousePress(canvas, button, modifiers, start)
        QTest.mouseMove(canvas, (start + end) / 2)
        QTest.mouseMove(canvas, end)
        QTest.mouseRelease(canvas, button, modifiers, end)

    def select(self, left, top, right, bottom):
        photo = self.photo
        self.drag(photo, self.at(photo, left, top), self.at(photo, right, bottom), SHIFT)

    def wheel(self, canvas, position, notches):
        event = QWheelEvent(
            QPointF(position),
            QPointF(canvas.mapToGlobal(position)),
            QPoint(),
            QPoint(0, round(120 * notches)),
            Qt.MouseButton.NoButton,
            PLAIN,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(canvas, event)

    def choose(self, combo, row):
        """Step through a combo box with the arrow keys."""
        step = Qt.Key.Key_Down if row > combo.currentIndex() else Qt.Key.Key_Up
        for _ in range(abs(row - combo.currentIndex())):
            QTest.keyClick(combo, step)

    def choose_method(self, position, method):
        chooser = self.bars[position].chooser
        self.choose(chooser, chooser.findData(method))

    def screen(self, canvas):
        """The RGB device pixels of a canvas's picture, cut from a grab of the whole window."""
        whole = as_photo(self.window.grab().toImage()).pixels[:, :, :3]
        origin = QPointF(canvas.mapTo(self.window, QPoint())) * canvas.devicePixelRatioF()
        x, y = int(origin.x() + 0.5), int(origin.y() + 0.5)
        left, top, right, bottom = canvas.placement.device_rect
        return whole[y + top : y + bottom, x + left : x + right]

    def fresh_render(self, method):
        return render(self.state.request(method))

    def assert_panes_are_final(self):
        for method in self.state.shown_methods:
            assert np.array_equal(
                self.window.scheduler.finished(method).pixels, self.fresh_render(method)
            )
