"""Labels that show text as it was typed, never as markup."""

import html

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel

from engine.core.text import printable


class Label(QLabel):
    def __init__(self, text: str = "", *, quiet: bool = False, strong: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("quiet", quiet)
        self.setProperty("strong", strong)
        self.setText(text)


class ElidingLabel(Label):
    """One line that gives way to its neighbours, so that its text never moves the layout."""

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def minimumSizeHint(self) -> QSize:
        return QSize(40, self.fontMetrics().height())

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip:
            cut = self.fontMetrics().horizontalAdvance(self.text()) > self.contentsRect().width()
            self.setToolTip(tooltip(self.text()) if cut else "")
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        space = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, space.width()
        )
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(self.foregroundRole()))
            painter.drawText(space, self.alignment() | Qt.AlignmentFlag.AlignVCenter, text)


def paragraph(text: str = "", *, quiet: bool = False) -> Label:
    label = Label(text, quiet=quiet)
    label.setWordWrap(True)
    return label


def tooltip(text: str) -> str:
    """Escaped, and marked as rich text so that it wraps."""
    return f"<p>{html.escape(printable(text))}</p>"
