"""The rows that the export dialog and the dialog for many photos share."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QSpinBox

from engine.core.geometry import Point
from engine.formats.table import WRITABLE, WritableFormat
from engine.methods.table import METHODS, method_named
from viewer.dialogs.base import FormDialog
from viewer.dialogs.export_size import SizeChooser
from viewer.model.export_choices import WRAPS, ExportChoices
from viewer.widgets.controls import Fold, check_box, combo, named, set_quietly
from viewer.widgets.labels import tooltip
from viewer.widgets.layouts import Growing, row_of
from viewer.widgets.method_chooser import MethodChooser


class ExportFields(QObject):
    """`shape` is that of what will be exported; None for many photos."""

    changed = Signal()

    def __init__(
        self,
        dialog: FormDialog,
        choices: ExportChoices,
        usual_method: str,
        models: Sequence[str],
        shape: Point | None,
    ) -> None:
        super().__init__(dialog)
        self._given, self._usual_method, self._many = choices, usual_method, shape is None
        self._qualities = dict(choices.qualities)
        self.method = MethodChooser("Method", models)
        usual = "Default" if self._many else "As the marked pane"
        self.method.insertItem(0, f"{usual}: {method_named(usual_method).label}", "")
        self.method.setCurrentIndex(self.method.findData(choices.method))
        self.size = SizeChooser(choices, shape)
        formats = {"": "Each photo's own"} if self._many else {}
        chosen = "" if self._many and choices.keep_formats else choices.format
        self.format = combo("File format", formats | {name: name for name in WRITABLE}, chosen)
        self.quality = named(QSpinBox(minimum=1, maximum=100, prefix="Quality "), "Quality")
        self.wrap = combo("Which edges of the photo join", WRAPS)
        self.fold = Fold("Edges of a panorama or tile")
        self.wrap.setToolTip(tooltip("Edges that join are enlarged as one, so that no seam shows."))
        self.srgb = check_box("Convert the colours to s&RGB", choices.srgb)
        self.strip = check_box("Strip the meta&data, GPS included", choices.strip)
        self.keep_dates = check_box("&Keep the file's date", choices.keep_dates)

        dialog.add_row("&Method", self.method)
        dialog.add_row("&Size", self.size, self.size.sizing)
        dialog.add_row("&Format", row_of(Growing(self.format), self.quality), self.format)
        for box in (self.srgb, self.strip, self.keep_dates):
            dialog.add_row("", box)
        dialog.add_row("", self.fold)
        dialog.add_row("", self.wrap)
        self._form, self._unfolded = dialog.form, True
        self._toggle_fold()
        self._on_format_chosen()
        self.fold.clicked.connect(self._toggle_fold)
        self.format.currentIndexChanged.connect(self._on_format_chosen)
        self.quality.valueChanged.connect(self._on_quality_typed)
        self.method.currentIndexChanged.connect(self.changed)
        self.wrap.currentIndexChanged.connect(self.changed)
        self.size.changed.connect(self.changed)

    @property
    def chosen_method(self) -> str:
        return self.method.method or self._usual_method

    @property
    def chosen_format(self) -> WritableFormat | None:
        """None for each photo's own."""
        return WRITABLE.get(self.format.currentData())

    @property
    def choices(self) -> ExportChoices:
        format = self.format.currentData()
        return replace(
            self.size.applied_to(self._given),
            method=self.method.method if self.method.method in METHODS else "",  # Never a model.
            format=format or self._given.format,
            keep_formats=not format if self._many else self._given.keep_formats,
            qualities=dict(self._qualities),
            srgb=self.srgb.isChecked(),
            strip=self.strip.isChecked(),
            keep_dates=self.keep_dates.isChecked(),
        )

    def show_wrap(self, wrap: str) -> None:
        self.wrap.setCurrentIndex(self.wrap.findData(wrap))
        if wrap != "auto":
            self._toggle_fold()

    def _toggle_fold(self) -> None:
        self._unfolded = not self._unfolded
        self._form.setRowVisible(self.wrap, self._unfolded)
        self.fold.show_as(self._unfolded, self.wrap.currentText().lower())

    def _on_format_chosen(self) -> None:
        quality = self.choices.quality_for(self.chosen_format)
        self.quality.setVisible(quality is not None)
        set_quietly(self.quality, quality or 100)
        self.changed.emit()

    def _on_quality_typed(self, quality: int) -> None:
        self._qualities[self.format.currentData()] = quality
