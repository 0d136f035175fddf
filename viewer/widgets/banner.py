"""Messages laid over the pictures, which neither block the window nor move anything in it."""

from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QToolButton, QWidget

from engine.core.text import printable
from viewer import theme
from viewer.model import captions
from viewer.widgets.controls import named
from viewer.widgets.labels import paragraph
from viewer.widgets.layouts import Growing, row

_WIDEST = 680
_TRIM = 80  # The margins and the close button.
_CLEARANCE = 56  # Leaves the legend and the inspector's values in sight.
_NOTICE_MILLISECONDS = 12_000


class _Message(NamedTuple):
    text: str
    error: bool


class Banner(QFrame):
    """It holds the last message of each topic, so that no news hides other news."""

    def __init__(self, over: QWidget) -> None:
        super().__init__(over)
        self._over = over
        self._messages: dict[str, _Message] = {}
        self.label = paragraph()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._close = named(QToolButton(), "Dismiss the message")
        self._close.setToolTip("Dismiss (Esc)")
        self._close.clicked.connect(self.dismiss)
        self._expiry = QTimer(self, singleShot=True, interval=_NOTICE_MILLISECONDS)
        self._expiry.timeout.connect(self._expire)
        self.setLayout(line := row(Growing(self.label), self._close, margins=(12, 6, 6, 6)))
        line.setAlignment(self._close, Qt.AlignmentFlag.AlignTop)
        over.installEventFilter(self)
        self.hide()

    def say(self, text: str, topic: str = "", *, error: bool = False) -> None:
        """An error stays until it is dismissed. An empty text withdraws the topic's message."""
        self._messages.pop(topic, None)
        if text:
            self._messages[topic] = _Message(text, error)
            self._expiry.start()
            QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, text))
        self._refresh()

    def report(self, error: Exception, topic: str = "") -> None:
        self.say(captions.explanation(error), topic, error=True)

    def dismiss(self) -> None:
        self._messages = {}
        self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _expire(self) -> None:
        self._messages = {topic: each for topic, each in self._messages.items() if each.error}
        self._refresh()

    def _refresh(self) -> None:
        if messages := self._messages.values():
            self.label.setText("\n".join(self._wrappable(each.text) for each in messages))
            self.setProperty("error", any(each.error for each in messages))
            self.style().polish(self)
            self._close.setIcon(theme.icon("close"))
            self._place()
            self.raise_()
        self.setVisible(bool(messages))

    def _wrappable(self, text: str) -> str:
        """A label wraps only between words, and a file's name may be longer than a line."""
        metrics, middle = self.label.fontMetrics(), Qt.TextElideMode.ElideMiddle
        words = printable(text).split(" ")
        return " ".join(metrics.elidedText(word, middle, _WIDEST - _TRIM) for word in words)

    def _place(self) -> None:
        unwrapped = self.label.fontMetrics().size(0, self.label.text()).width() + _TRIM
        width = min(unwrapped, _WIDEST, self._over.width() - 24)
        height = self.heightForWidth(width)
        left, top = (self._over.width() - width) // 2, self._over.height() - height - _CLEARANCE
        self.setGeometry(left, top, width, height)
