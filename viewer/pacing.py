"""Keeping the GUI thread's turns short, however busy the workers are."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer

from engine.core.right_of_way import release_right_of_way, take_right_of_way

_PAINT_DELAY_MILLISECONDS = 2
"""One change brings on others, such as its first pictures. They then share one repaint."""


class Pacing:
    def __init__(self, parent: QObject, paint: Callable[[], object]) -> None:
        self._idle = QTimer(parent, singleShot=True, interval=0)
        self._idle.timeout.connect(release_right_of_way)
        # Two timers, so that the loop turns once more between a long change and its repaint.
        self._waiting = QTimer(parent, singleShot=True, interval=_PAINT_DELAY_MILLISECONDS)
        self._painting = QTimer(parent, singleShot=True, interval=0)
        self._waiting.timeout.connect(self._painting.start)
        self._painting.timeout.connect(self.take_turn)
        self._painting.timeout.connect(paint)

    def take_turn(self) -> None:
        """The workers give way until the events that are waiting have been dealt with."""
        take_right_of_way()
        self._idle.start()

    def paint_soon(self) -> None:
        if not self._waiting.isActive():
            self._waiting.start()
