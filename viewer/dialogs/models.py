"""The list of the user's own models, where they are added and removed."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialogButtonBox, QListWidget, QListWidgetItem, QWidget

from engine.methods.models import missing_file
from viewer.dialogs import prompts
from viewer.dialogs.base import Dialog
from viewer.model.subjects import label_of
from viewer.widgets.controls import named
from viewer.widgets.labels import paragraph, tooltip
from viewer.widgets.layouts import column

_WHAT_IT_IS = (
    "A pane can show a neural network's enlargement beside the fractal zoom. Such a model is a "
    ".param and a .bin file of one name, as Upscayl uses. FIF Zoom comes with none; "
    "github.com/upscayl/custom-models has many. You can also drop either file on a pane."
)
_NAME = Qt.ItemDataRole.UserRole


class ModelsDialog(Dialog):
    chosen = Signal(object)
    """Paths of files or of a folder. The dialog then closes, so that the panes can be seen."""
    removed = Signal(str)

    def __init__(self, parent: QWidget, models: Sequence[str]) -> None:
        super().__init__(parent, "Models")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._folder = Path(models[-1]).parent if models else Path.home()
        self.list = named(QListWidget(), "The models that were added")
        self.list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        for name in models:
            gone = " (its files have gone)" * bool(missing_file(Path(name)))
            row = QListWidgetItem(label_of(name) + gone, self.list)
            row.setData(_NAME, name)
            row.setToolTip(tooltip(name))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        role = QDialogButtonBox.ButtonRole.ActionRole
        self.add_files = buttons.addButton("Add &files…", role)
        self.add_folder = buttons.addButton("Add a f&older…", role)
        self.remove = buttons.addButton("&Remove", role)
        self.remove.setToolTip("Take it off the list. Its files stay where they are.")
        self.remove.setEnabled(False)
        self.setLayout(column(paragraph(_WHAT_IT_IS), self.list, buttons))
        self.list.setVisible(bool(models))
        self.remove.setVisible(bool(models))
        self.add_files.setDefault(True)
        self.resize(520, self.heightForWidth(520))

        buttons.rejected.connect(self.reject)
        self.add_files.clicked.connect(self._ask_files)
        self.add_folder.clicked.connect(self._ask_folder)
        self.remove.clicked.connect(self._remove_selected)
        self.list.itemSelectionChanged.connect(self._on_selected)

    def _ask_files(self) -> None:
        self._choose(prompts.model_files(self, self._folder))

    def _ask_folder(self) -> None:
        folder = prompts.folder(self, "A folder of models", self._folder)
        self._choose([folder] if folder else [])

    def _choose(self, paths: list[Path]) -> None:
        if paths:
            self.chosen.emit(paths)
            self.accept()

    def _on_selected(self) -> None:
        self.remove.setEnabled(bool(self.list.selectedItems()))

    def _remove_selected(self) -> None:
        for row in self.list.selectedItems():
            self.removed.emit(row.data(_NAME))
            self.list.takeItem(self.list.row(row))
