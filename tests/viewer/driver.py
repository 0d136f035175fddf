"""Using the window as a person does, through mouse and key events, and reading its screen."""

import math
import time
import warnings

import numpy as np
from PySide6.QtCore import QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QWheelEvent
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
            return (
                idle
                and not self.window.queues.busy
                and not (self.state.moving or self.state.tools.replay)
            )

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

    def press(self, *keys):
        for key in keys:
            self.key(key)
        self.settle()

    def dialog(self, keys):
        """The dialog that the keys open."""
        self.activate()
        self.key(keys)
        return QApplication.activeModalWidget()

    def confirm(self, dialog):
        QTest.mouseClick(dialog.confirm, LEFT)
        self.settle()
        self.activate()

    def type_into(self, box, text):
        box.selectAll()
        QTest.keyClicks(box, text)
        QTest.keyClick(box, Qt.Key.Key_Tab)

    def drop(self, widget, *paths, at=None):
        """Returns the action that the sender is told of."""
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path) for path in paths])
        actions = Qt.DropAction.MoveAction | Qt.DropAction.CopyAction
        for kind in (QDragEnterEvent, QDropEvent):
            with warnings.catch_warnings(action="ignore"):  # Older Qt takes only a QPoint.
                event = kind(at or QPoint(50, 60), actions, data, LEFT, PLAIN)
            QApplication.sendEvent(widget, event)
        self.settle()
        return event.dropAction()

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

    def choose_text(self, combo, text):
        assert combo.findText(text) >= 0
        self.choose(combo, combo.findText(text))

    def lock_shape(self, lock):
        shapes = self.window.sidebar.selection.shape
        assert shapes.findData(lock) >= 0
        self.choose(shapes, shapes.findData(lock))

    def choose_method(self, position, method):
        chooser = self.bars[position].chooser
        self.choose(chooser, chooser.findData(method))

    def stop_at(self, count):
        """Click the iteration's slider where it stands for that many points per pixel."""
        self.click_on(self.window.sidebar.iteration.slider, round(20 * math.log10(count)))
        self.settle()

    def click_on(self, slider, value):
        QTest.mouseClick(slider, LEFT, PLAIN, QPoint(slider.x_of(value), slider.height() // 2))

    def screen(self, canvas, whole_canvas=False):
        """The RGB device pixels of a canvas's picture, cut from a grab of the whole window."""
        whole = as_photo(self.window.grab().toImage()).pixels[:, :, :3]
        origin = QPointF(canvas.mapTo(self.window, QPoint())) * canvas.devicePixelRatioF()
        x, y = int(origin.x() + 0.5), int(origin.y() + 0.5)
        left, top, right, bottom = (
            (0, 0, *canvas.device_size) if whole_canvas else canvas.placement.device_rect
        )
        return whole[y + top : y + bottom, x + left : x + right]

    def record_pictures(self, method):
        """A list that each of its pictures joins from now on."""
        seen = []

        def note():
            picture = self.window.scheduler.latest(method)
            if picture and picture is not last[0]:
                last[0] = picture
                seen.append(picture)

        last = [self.window.scheduler.latest(method)]
        self.window.scheduler.listen(note)
        return seen

    def fresh_render(self, method):
        return render(self.state.request(method))

    def assert_panes_are_final(self):
        for method in self.state.panes.shown:
            assert np.array_equal(
                self.window.scheduler.finished(method).pixels, self.fresh_render(method)
            )
