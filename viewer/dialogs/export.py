"""The export dialog: what to enlarge, how, and into which format."""

from dataclasses import replace

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QVBoxLayout, QWidget

from engine.core.geometry import Grid, Region
from engine.core.photo import PhotoError
from engine.core.request import Request
from engine.core.text import printable
from engine.files.export_plan import check_export
from engine.formats.table import WRITABLE
from engine.methods.table import METHODS
from viewer.dialogs.base import FormDialog
from viewer.dialogs.export_fields import ExportFields
from viewer.dialogs.export_preview import ExportPreview
from viewer.model import captions
from viewer.model.export_choices import ExportChoices
from viewer.model.state import ViewState
from viewer.widgets.controls import combo
from viewer.widgets.labels import ElidingLabel, Label
from viewer.work.job_queue import JobQueue

_ROOM_FOR_THE_PREVIEW = QSize(160, 40)


class ExportDialog(FormDialog):
    def __init__(
        self, parent: QWidget, state: ViewState, choices: ExportChoices, previewing: JobQueue
    ) -> None:
        super().__init__(parent, "Export", "Export…", notice_lines=3)
        assert state.document is not None
        self._state, self.document = state, state.document
        areas = dict(enumerate(("The selection", "The whole photo")))
        self.area = combo("What to export", areas, int(choices.whole_photo))
        self.add_row("Photo", ElidingLabel(printable(self.document.name)))
        self.add_row("&Area", self.area)
        self.fields = ExportFields(self, choices, state.panes.active_method, self._shape)
        self.outcome = Label(strong=True)
        self.add_row("Result", self.outcome)
        self.preview = ExportPreview(state, self.request, previewing)
        beside = QVBoxLayout()
        beside.setContentsMargins(8, 0, 0, 0)
        beside.addWidget(self.preview)
        beside.addWidget(ElidingLabel("The result at 100%. Drag it to look around.", quiet=True))
        self.body.addLayout(beside, 1)
        self.finish_form()
        self.resize(self.sizeHint() + _ROOM_FOR_THE_PREVIEW)
        self.area.currentIndexChanged.connect(self._on_area_chosen)
        self.fields.changed.connect(self._preview)
        self._preview()

    @property
    def choices(self) -> ExportChoices:
        return replace(self.fields.choices, whole_photo=bool(self.area.currentIndex()))

    @property
    def request(self) -> Request:
        state, choices = self._state, self.choices
        size = choices.size_for(self._region, state.view.magnification, state.view.pixel)
        request = state.request(self.fields.chosen_method, Grid(self._region, size))
        return request if choices.wrap == "auto" else replace(request, wrap=choices.wrap)

    @property
    def _shape(self) -> Region:
        """The region's true shape, which differs where the photo's pixels are not square."""
        region, pixel = self._region, self._state.view.pixel
        return Region(0, 0, region.width * pixel.x, region.height * pixel.y)

    @property
    def _region(self) -> Region:
        return (
            Region.whole(self.document.size)
            if self.area.currentIndex()
            else self._state.view.region
        )

    def _on_area_chosen(self) -> None:
        self.fields.size.set_region(self._shape)

    def _preview(self) -> None:
        request, photo = self.request, self.document.photo
        self.preview.show_request(request)
        width, height = size = request.grid.size
        scale = captions.magnification(1 / request.grid.x.pitch / self._state.view.pixel.x)
        megapixels = f"{captions.number(width * height / 1e6, 1)} MP, " * (width * height >= 1e5)
        self.outcome.setText(f"{width} × {height} px, {megapixels}{scale}")
        try:
            notices = list(check_export(photo, size, WRITABLE[self.choices.format]))
            self.confirm.setEnabled(True)
        except PhotoError as refusal:
            notices = [str(refusal)]
            self.confirm.setEnabled(False)
        notices += captions.method_notices(METHODS[request.method], request.options)
        if stop := request.iterations:
            notices.append(
                f"The iteration stops at {stop.per_pixel:.2g} per pixel, as in the panes."
            )
            if stop.mark_unhit or stop.dark_unhit:
                how = "marked" if stop.mark_unhit else "dark"
                notices.append(f"Pixels not yet hit are {how} in the file too.")
        self.notices.setText(" ".join((*notices, *photo.notices)))
