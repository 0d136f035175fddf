"""The dialog for enlarging many photos alike."""

import os
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from engine.core.text import printable
from engine.files.batch import Enlargement
from engine.files.naming import is_folder
from engine.methods.table import DEFAULT_METHOD, METHODS
from viewer.dialogs import prompts
from viewer.dialogs.base import FormDialog
from viewer.dialogs.export_fields import ExportFields
from viewer.drops import accept_as_copy, dropped_paths
from viewer.model import captions
from viewer.model.preferences import Preferences
from viewer.model.state import ViewState
from viewer.widgets.controls import check_box, named, row_of
from viewer.widgets.labels import ElidingLabel
from viewer.work.batches import BatchRequest

_USUAL_OUTPUT = "enlarged"


class BatchDialog(FormDialog):
    def __init__(self, parent: QWidget, state: ViewState, saved: Preferences) -> None:
        super().__init__(parent, "Enlarge photos", "Enlarge", notice_lines=3)
        self._options, self._inputs = state.edits.options, tuple[Path, ...]()
        self._folder = Path(saved.open_folder or Path.home())
        """That of the inputs."""
        self.inputs = ElidingLabel("None yet: choose some, or drop them here", strong=True)
        self.choose_files = QPushButton("Choose &photos…", autoDefault=False)
        self.choose_folder = QPushButton("Choose a f&older…", autoDefault=False)
        self.subfolders = check_box("With s&ubfolders", saved.subfolders)
        self.output = named(QLineEdit(saved.batch_folder), "The folder for the results")
        self.output.setPlaceholderText(f"A folder “{_USUAL_OUTPUT}” beside the photos")
        self.output.setAcceptDrops(False)
        self.browse = QPushButton("&Browse…", autoDefault=False)
        self.add_row("Photos", self.inputs)
        self.add_row("", row_of(self.choose_files, self.choose_folder, self.subfolders))
        self.add_row(
            "Save &in", row_of(self.output, self.browse, stretching=self.output), self.output
        )
        usual = (
            state.panes.active_method
            if METHODS[state.panes.active_method].restores
            else DEFAULT_METHOD
        )
        self.fields = ExportFields(self, saved.batch, usual, None)
        self.finish_form()
        self.setAcceptDrops(True)

        self.choose_files.clicked.connect(self._ask_files)
        self.choose_folder.clicked.connect(self._ask_folder)
        self.browse.clicked.connect(self._ask_output)
        self.output.textChanged.connect(self._preview)
        self.fields.changed.connect(self._preview)
        self.take([state.place.parent] if state.place else [])

    @property
    def request(self) -> BatchRequest:
        choices, format = self.fields.choices, self.fields.chosen_format
        side = None if choices.sizing == "scale" else choices.side
        enlargement = Enlargement(
            scale=None if side else choices.scale,
            width=side if choices.by_width else None,
            height=None if choices.by_width else side,
            method=self.fields.chosen_method,
            options=self._options,
            export_options=choices.options_for(format),
        )
        subfolders = self.subfolders.isChecked()
        return BatchRequest(self._inputs, subfolders, self._output, format, enlargement)

    def take(self, inputs: Sequence[Path]) -> None:
        """Files and folders, in place of those chosen before."""
        if inputs:
            self._inputs, first = tuple(inputs), inputs[0]
            self._folder = first if is_folder(first) else first.parent
            one = f"All in the folder “{first.name or first}”" if is_folder(first) else first.name
            more = f", and {len(inputs) - 1:,} more" * (len(inputs) > 1)
            self.inputs.setText(printable(one + more))
        self.subfolders.setEnabled(self._folder in self._inputs)
        self._preview()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped_paths(event.mimeData()):
            accept_as_copy(event)

    def dropEvent(self, event: QDropEvent) -> None:
        accept_as_copy(event)
        self.take(dropped_paths(event.mimeData()))

    @property
    def _output(self) -> Path:
        # Path.expanduser raises for "~draft", which is a fair name for a folder.
        typed = os.path.expanduser(self.output.text().strip())  # noqa: PTH111
        return self._folder / (typed or _USUAL_OUTPUT)

    def _ask_files(self) -> None:
        self.take(prompts.photos_to_open(self, "Photos to enlarge", self._folder))

    def _ask_folder(self) -> None:
        if folder := prompts.folder(self, "Folder to enlarge", self._folder):
            self.take([folder])

    def _ask_output(self) -> None:
        if folder := prompts.folder(self, "Folder for the results", self._folder):
            self.output.setText(str(folder))

    def _preview(self) -> None:
        self.confirm.setEnabled(bool(self._inputs))
        notices = [
            "Results keep their photos' names.",
            "You are asked first if a file would be replaced or a photo would shrink.",
            *captions.method_notices(METHODS[self.fields.chosen_method], self._options),
        ]
        self.notices.setText(" ".join(notices))
