"""A message laid over the pictures, which neither blocks the window nor moves anything in it."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QWidget

from engine.core.text import printable
from viewer import theme
from viewer.model import captions
from viewer.widgets.labels import paragraph

_WIDEST = 680
_TRIM = 80  # The margins and the close button.
_CLEARANCE = 56  # Leaves the legend and the inspector's values in sight.
_NOTICE_MILLISECONDS = 12_000


class Banner(QFrame):
    def __init__(self, over: QWidget) -> None:
        super().__init__(over)
        self._over = over
        self.label = paragraph()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._close = QToolButton()
        self._close.setAccessibleName("Dismiss the message")
        self._close.setToolTip("Dismiss (Esc)")
        self._close.clicked.connect(self.hide)
        self._expiry = QTimer(self, singleShot=True, interval=_NOTICE_MILLISECONDS)
        self._expiry.timeout.connect(self.hide)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 6, 6, 6)
        row.addWidget(self.label, 1)
        row.addWidget(self._close, 0, Qt.AlignmentFlag.AlignTop)
        over.installEventFilter(self)
        self.hide()

    def say(self, text: str, *, error: bool = False) -> None:
        """An error stays until it is dismissed."""
        metrics, middle = self.label.fontMetrics(), Qt.TextElideMode.ElideMiddle
        # A label wraps only between words, and a file's name may be longer than a line.
        words = printable(text).split(" ")
        self.label.setText(" ".join(metrics.elidedText(w, middle, _WIDEST - _TRIM) for w in words))
        self.setProperty("error", error)
        self.style().polish(self)
        self._close.setIcon(theme.icon("close"))
        self._expiry.stop()
        if not error:
            self._expiry.start()
        self._place()
        self.show()
        self.raise_()
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(self, text))

    def report(self, error: Exception) -> None:
        self.say(captions.explanation(error), error=True)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _place(self) -> None:
        unwrapped = self.label.fontMetrics().size(0, self.label.text()).width() + _TRIM
        width = min(unwrapped, _WIDEST, self._over.width() - 24)
        height = self.heightForWidth(width)
        left, top = (self._over.width() - width) // 2, self._over.height() - height - _CLEARANCE
        self.setGeometry(left, top, width, height)
