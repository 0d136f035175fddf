"""A list of the methods, each explained by its tooltip."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox

from engine.methods.table import METHODS
from viewer.widgets.labels import tooltip


class MethodChooser(QComboBox):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMaxVisibleItems(len(METHODS))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for row, method in enumerate(METHODS.values()):
            self.addItem(method.label, method.name)
            self.setItemData(row, tooltip(method.description), Qt.ItemDataRole.ToolTipRole)
        self.currentIndexChanged.connect(self._describe)
        self._describe()

    @property
    def method(self) -> str:
        return str(self.currentData())

    def show_method(self, method: str) -> None:
        self.setCurrentIndex(self.findData(method))

    def _describe(self) -> None:
        self.setToolTip(tooltip(METHODS[self.method].description))
