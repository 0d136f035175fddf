"""The column at the window's right, for Photo info and the queue."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.widgets.controls import named
from viewer.widgets.labels import Label
from viewer.widgets.layouts import Growing, column, row, stack

_WIDTH_IN_CHARACTERS = 40


class Section(QWidget):
    """A title with a button that closes it, over a body."""

    def __init__(self, title: str, body: QWidget, toggle: QAction) -> None:
        super().__init__()
        close = named(QToolButton(), f"Close {title}")
        close.setText("×")
        close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close.clicked.connect(toggle.trigger)
        header = row(Growing(Label(title, strong=True)), close, margins=(10, 3, 4, 3))
        self.setLayout(stack(header, Growing(body)))


class SidePanel(QWidget):
    def __init__(self, parent: QWidget, store: Store, info: Section, queue: Section) -> None:
        super().__init__(parent)
        self._info, self._queue = info, queue
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setFixedWidth(_WIDTH_IN_CHARACTERS * self.fontMetrics().averageCharWidth())
        self.setLayout(column(Growing(info), Growing(queue), margins=(1, 0, 0, 0)))
        store.listen(self._on_state)

    def _on_state(self, state: ViewState) -> None:
        self._info.setVisible("info" in state.open_panels)
        self._queue.setVisible("queue" in state.open_panels)
        self.setHidden(not {"info", "queue"} & state.open_panels)
