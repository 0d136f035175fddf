"""The dialog for enlarging many photos alike."""

import os
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from engine.core.options import AUTOMATIC
from engine.core.text import printable
from engine.files.batch import Enlargement
from engine.files.naming import is_folder
from engine.methods.table import DEFAULT_METHOD, method_named
from viewer.dialogs import prompts
from viewer.dialogs.base import FormDialog
from viewer.dialogs.export_fields import ExportFields
from viewer.drops import accept_as_copy, dropped_paths
from viewer.model import captions
from viewer.model.preferences import Preferences
from viewer.model.state import ViewState
from viewer.widgets.controls import check_box, named
from viewer.widgets.labels import ElidingLabel, Label
from viewer.widgets.layouts import Growing, row_of
from viewer.work.batches import BatchRequest
from viewer.work.forecast import forecast
from viewer.work.headers import upright_size
from viewer.work.job_queue import JobQueue

_USUAL_OUTPUT = "enlarged"
_KEYWORDS = {"long": "long_side", "short": "short_side", "width": "width", "height": "height"}


class BatchDialog(FormDialog):
    def __init__(
        self, parent: QWidget, state: ViewState, saved: Preferences, forecasting: JobQueue
    ) -> None:
        super().__init__(parent, "Enlarge photos", "Enlarge", notice_lines=3)
        self._options, self._inputs = state.edits.options, tuple[Path, ...]()
        self._forecasting, self._size_of = forecasting, cache(upright_size)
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
        self.add_row("Save &in", row_of(Growing(self.output), self.browse), self.output)
        marked = state.panes.active_method
        usual = marked if method_named(marked).restores else DEFAULT_METHOD
        self.fields = ExportFields(self, saved.batch, usual, state.models, None)
        self.sliders = check_box("As in &the open photo", False)
        if state.document and self._options != AUTOMATIC:
            name = printable(state.document.name)
            self.whose = ElidingLabel(f"{name}: {captions.sliders(self._options)}", quiet=True)
            self.add_row("Sliders", row_of(self.sliders, Growing(self.whose)))
        self.outcome = Label(strong=True)
        self.outcome.setWordWrap(True)
        self.outcome.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.add_row("Result", self.outcome)
        self.finish_form()
        self.setAcceptDrops(True)

        self.choose_files.clicked.connect(self._ask_files)
        self.choose_folder.clicked.connect(self._ask_folder)
        self.browse.clicked.connect(self._ask_output)
        self.output.textChanged.connect(self._preview)
        self.subfolders.toggled.connect(self._preview)
        self.sliders.toggled.connect(self._preview)
        self.fields.changed.connect(self._preview)
        self.take([state.place.parent] if state.place else [])

    @property
    def request(self) -> BatchRequest:
        choices, format = self.fields.choices, self.fields.chosen_format
        size: dict[str, Any] = {_KEYWORDS[choices.side]: max(round(choices.length), 1)}
        enlargement = Enlargement(
            **({"scale": choices.scale} if choices.sizing == "scale" else size),
            method=self.fields.chosen_method,
            options=self._options if self.sliders.isChecked() else AUTOMATIC,
            export_options=choices.options_for(format, self.fields.wrap.currentData()),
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
        request = self.request
        method, options = method_named(request.enlargement.method), request.enlargement.options
        notices = [
            "Results keep their photos' names.",
            *["HEIC and raw photos become JPEGs."] * (request.format is None),
            "You are asked first if a file would be replaced or a photo would shrink.",
            *captions.method_notices(method, options),
        ]
        self.notices.setText(" ".join(notices))
        self.confirm.setEnabled(bool(self._inputs))
        self.outcome.setText("…" * bool(self._inputs))
        if self._inputs:
            show = self.outcome.setText
            self._forecasting.restart(partial(forecast, request, self._size_of, show))
