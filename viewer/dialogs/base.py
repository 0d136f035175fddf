"""What the dialogs share: they fit the screen, and their labels' Alt keys reach a control."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from viewer.widgets.labels import Label, paragraph
from viewer.widgets.layouts import Growing, column, row

_FRAME = QSize(16, 48)
"""An allowance for the title bar and borders, which are not known before a window is shown."""


def room_for(window: QWidget) -> QSize:
    return window.screen().availableSize() - _FRAME


class Dialog(QDialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)

    def showEvent(self, event: QShowEvent) -> None:
        self.resize(self.size().boundedTo(room_for(self)))
        super().showEvent(event)


class FormDialog(Dialog):
    """Made for one use, on what it was given: it never looks at the window's later state."""

    def __init__(self, parent: QWidget, title: str, verb: str, *, notice_lines: int) -> None:
        super().__init__(parent, title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout()
        self.form.setHorizontalSpacing(10)
        self.form.setVerticalSpacing(7)
        self.notices = paragraph(quiet=True)
        self.notices.setMinimumHeight(notice_lines * self.fontMetrics().lineSpacing())
        self.notices.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = self._buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def add_row(self, text: str, field: QWidget, control: QWidget | None = None) -> None:
        """The label's Alt key goes to `control`, for a field that holds several."""
        label = Label(text)
        if "&" in text:
            label.setBuddy(control or field)
        self.form.addRow(label, field)

    def finish_form(self, *beside: Growing) -> None:
        """Last, so that Tab reaches the buttons last."""
        self.setLayout(column(Growing(row(self.form, *beside)), self.notices, self._buttons))
        self.confirm.setDefault(True)
