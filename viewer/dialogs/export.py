"""The export dialog: what to enlarge, how, and into which format."""

from dataclasses import replace

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QFormLayout, QWidget

from engine.core.geometry import Grid, Point, Region
from engine.core.options import OPTIONS
from engine.core.photo import PhotoError
from engine.core.request import Request
from engine.core.text import printable
from engine.files.export_plan import check_export
from engine.formats.table import WRITABLE
from engine.methods.table import method_named
from viewer.dialogs.base import FormDialog
from viewer.dialogs.export_fields import ExportFields
from viewer.dialogs.export_preview import ExportPreview
from viewer.model import captions
from viewer.model.export_choices import ExportChoices
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.widgets.controls import combo
from viewer.widgets.labels import ElidingLabel, Label
from viewer.widgets.layouts import Growing, column
from viewer.widgets.option_slider import OptionSlider
from viewer.work.job_queue import JobQueue

_CROP, _WHOLE = "The crop", "The whole photo"
_ROOM_FOR_THE_PREVIEW = QSize(360, 200)


class ExportDialog(FormDialog):
    """Its sliders and edges change a `store` of its own, which begins as the window's state."""

    def __init__(
        self, parent: QWidget, state: ViewState, choices: ExportChoices, previewing: JobQueue
    ) -> None:
        super().__init__(parent, "Export", "Export…", notice_lines=3)
        assert state.document is not None
        self.store, self.document, self._view = Store(state), state.document, state.view
        shown, whole = state.view.region, Region.whole(state.photo_size)
        self._areas = {"The selection": shown, _WHOLE: whole}
        if (crop := state.view.crop) and crop != shown:
            self._areas = {_CROP: crop, _WHOLE: whole, "What the panes show": shown}
        names = {name: name for name in self._areas}
        self.area = combo("What to export", names, _WHOLE if choices.whole_photo else None)
        self.add_row("Photo", ElidingLabel(printable(self.document.name)))
        self.add_row("&Area", self.area)
        self.fields = ExportFields(
            self, choices, state.panes.active_method, state.models, self._locked_shape
        )
        self.fields.show_wrap(state.edits.wrap)
        self.outcome = Label(strong=True)
        self.add_row("Result", self.outcome)
        self.preview = ExportPreview(state, self.request, previewing)
        caption = ElidingLabel("The result at 100%. Drag it to look around.", quiet=True)
        self.options = {name: OptionSlider(option, self.store) for name, option in OPTIONS.items()}
        sliders = QFormLayout()
        for slider in self.options.values():
            sliders.addRow(slider.title, slider)
        self.finish_form(Growing(column(self.preview, caption, sliders, margins=(8, 0, 0, 0))))
        self.resize(self.sizeHint() + _ROOM_FOR_THE_PREVIEW)
        self.area.currentIndexChanged.connect(self._on_area_chosen)
        self.fields.changed.connect(self._preview)
        self.fields.wrap.currentIndexChanged.connect(self._on_wrap_chosen)
        self.preview.picture.listen(self._on_previewed)
        self.store.listen(lambda _: self._preview())

    @property
    def choices(self) -> ExportChoices:
        return replace(self.fields.choices, whole_photo=self.area.currentData() == _WHOLE)

    @property
    def request(self) -> Request:
        choices = self.choices
        shape = self._locked_shape if choices.sizing in ("pixels", "print") else self._shape
        view, is_crop = self._view, self.area.currentData() == _CROP
        on_screen = view.magnification_of(self._region) if is_crop else view.magnification
        grid = Grid(self._region, choices.size_for(shape, on_screen))
        return self.store.state.request(self.fields.chosen_method, grid)

    @property
    def _region(self) -> Region:
        return self._areas[self.area.currentData()]

    @property
    def _shape(self) -> Point:
        """The region's true shape, which differs where the photo's pixels are not square."""
        region, pixel = self._region, self._view.pixel
        return Point(region.width * pixel.x, region.height * pixel.y)

    @property
    def _locked_ratio(self) -> float | None:
        """Where the region has it, but for rounding."""
        region, ratio = self._region, self._view.locked_ratio(self._region)
        has_it = ratio and abs(region.width - region.height * ratio) <= (1 + ratio) / 2
        return ratio if has_it else None

    @property
    def _locked_shape(self) -> Point:
        if ratio := self._locked_ratio:
            return self._shape._replace(x=self._region.height * ratio * self._view.pixel.x)
        return self._shape

    def _on_area_chosen(self) -> None:
        self.fields.size.set_shape(self._locked_shape)

    def _on_wrap_chosen(self) -> None:
        self.store.edit(wrap=self.fields.wrap.currentData())

    def _on_previewed(self) -> None:
        if drawn := self.preview.picture.value:
            for slider in self.options.values():
                slider.show_automatic(drawn.automatic)

    def _preview(self) -> None:
        request, photo, options = self.request, self.document.photo, self.store.state.edits.options
        method = method_named(request.method)
        size, enlarges = request.grid.size, request.grid.enlarges
        self.preview.show_request(request)
        for slider in self.options.values():
            acts = method.uses(slider.option) and (enlarges or slider.option.restores)
            slider.setEnabled(acts)
            slider.title.setEnabled(acts)
        scale = captions.magnification(size.width / self._shape.x)
        self.outcome.setText(f"{captions.dimensions(size)}, {scale}")
        try:
            notices = list(check_export(photo, size, WRITABLE[self.choices.format]))
            self.confirm.setEnabled(True)
        except PhotoError as refusal:
            notices = [str(refusal)]
            self.confirm.setEnabled(False)
        notices += captions.method_notices(method, options, enlarges=enlarges)
        if self.choices.sizing == "print" and not self._locked_ratio:
            notices.append(
                "To fill a sheet exactly, first lock the selection to its shape (Ctrl+E)."
            )
        if stop := request.iterations:
            notices.append(
                f"The iteration stops at {stop.per_pixel:.2g} per pixel, as in the panes."
            )
            if stop.mark_unhit or stop.dark_unhit:
                how = "marked" if stop.mark_unhit else "dark"
                notices.append(f"Pixels not yet hit are {how} in the file too.")
        self.notices.setText(" ".join((*notices, *photo.notices)))
