"""The export dialog: what to enlarge, how, and into which format."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from engine.core.geometry import Grid, Region
from engine.core.photo import PhotoError
from engine.core.request import Request
from engine.files.export_plan import check_export
from engine.formats.table import WRITABLE
from engine.methods.table import METHODS
from viewer.dialogs.base import FormDialog
from viewer.dialogs.export_fields import ExportFields
from viewer.model import captions
from viewer.model.export_choices import ExportChoices
from viewer.model.state import ViewState
from viewer.model.subjects import label_of
from viewer.widgets.controls import combo
from viewer.widgets.labels import ElidingLabel, Label


class ExportDialog(FormDialog):
    def __init__(self, parent: QWidget, state: ViewState, choices: ExportChoices) -> None:
        super().__init__(parent, "Export", "Export…", notice_lines=3)
        assert state.document is not None
        self._state, self.document = state, state.document
        areas = dict(enumerate(("The selection", "The whole photo")))
        self.area = combo("What to export", areas, int(choices.whole_photo))
        self.add_row("Photo", ElidingLabel(label_of(self.document)))
        self.add_row("&Area", self.area)
        self.fields = ExportFields(self, choices, state.active_method, self._region)
        self.outcome = Label(strong=True)
        self.add_row("Result", self.outcome)
        self.finish_form()
        self.area.currentIndexChanged.connect(self._on_area_chosen)
        self.fields.changed.connect(self._preview)
        self._preview()

    @property
    def choices(self) -> ExportChoices:
        return replace(self.fields.choices, whole_photo=bool(self.area.currentIndex()))

    @property
    def request(self) -> Request:
        size = self.choices.size_for(self._region, self._state.magnification)
        return self._state.request(self.fields.chosen_method, Grid(self._region, size))

    @property
    def _region(self) -> Region:
        return Region.whole(self.document.size) if self.area.currentIndex() else self._state.region

    def _on_area_chosen(self) -> None:
        self.fields.size.set_region(self._region)

    def _preview(self) -> None:
        request = self.request
        width, height = size = request.grid.size
        scale = captions.magnification(1 / request.grid.x.pitch)
        megapixels = f"{captions.number(width * height / 1e6, 1)} MP, " * (width * height >= 1e5)
        self.outcome.setText(f"{width} × {height} px, {megapixels}{scale}")
        try:
            notices = list(check_export(self.document.photo, size, WRITABLE[self.choices.format]))
            self.confirm.setEnabled(True)
        except PhotoError as refusal:
            notices = [str(refusal)]
            self.confirm.setEnabled(False)
        if METHODS[request.method].restores:
            notices.append(captions.options_set_by_hand(request.options))
        if request.iterations:
            count = request.iterations.per_pixel
            notices.append(f"The random iteration stops at {count:g} per pixel, as in the panes.")
            if request.iterations.mark_unhit:
                notices.append("Pixels not yet hit are marked in the file too.")
        self.notices.setText(" ".join(filter(None, notices)))
