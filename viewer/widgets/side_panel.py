"""The column at the window's right, for Photo info and the queue."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QWidget

from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.widgets.controls import named
from viewer.widgets.labels import Label
from viewer.widgets.layouts import Growing, column, row, stack

_WIDTH_IN_CHARACTERS = 40


class SidePanel(QWidget):
    """`sections` gives the title and the body of each panel, by its name."""

    def __init__(self, parent: QWidget, store: Store, **sections: tuple[str, QWidget]) -> None:
        super().__init__(parent)
        self._sections = {name: _section(store, name, *each) for name, each in sections.items()}
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setFixedWidth(_WIDTH_IN_CHARACTERS * self.fontMetrics().averageCharWidth())
        self.setLayout(column(*map(Growing, self._sections.values()), margins=(1, 0, 0, 0)))
        store.listen(self._on_state)

    def _on_state(self, state: ViewState) -> None:
        for name, section in self._sections.items():
            section.setVisible(name in state.open_panels)
        self.setHidden(state.open_panels.isdisjoint(self._sections))


def _section(store: Store, name: str, title: str, body: QWidget) -> QWidget:
    section, close = QWidget(), named(QToolButton(), f"Close {title}")
    close.setText("×")
    close.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    close.clicked.connect(lambda: store.toggle_panel(name))
    header = row(Growing(Label(title, strong=True)), close, margins=(10, 3, 4, 3))
    section.setLayout(stack(header, Growing(body)))
    return section
