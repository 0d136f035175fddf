"""The export dialog: what to enlarge, how, and into which format."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from engine.core.geometry import Grid, Region
from engine.core.photo import PhotoError
from engine.core.request import Request
from engine.files.export_plan import ExportOptions, check_export
from engine.formats.table import WRITABLE, WritableFormat
from viewer.dialogs.export_size import SizeChooser
from viewer.model import captions
from viewer.model.document import Document
from viewer.model.state import Store
from viewer.widgets.controls import named
from viewer.widgets.labels import Label, paragraph
from viewer.widgets.method_chooser import MethodChooser


class ExportDialog(QDialog):
    """It keeps its choices from one export to the next."""

    def __init__(self, parent: QWidget, store: Store) -> None:
        super().__init__(parent)
        self._store = store
        self.setWindowTitle("Export")
        self.area = named(QComboBox(), "What to export")
        self.area.addItems(["The selection", "The whole photo"])
        self.method = MethodChooser("Method")
        self.size_chooser = SizeChooser()
        self.format = named(QComboBox(), "File format")
        self.format.addItems(list(WRITABLE))
        self.quality = named(QSpinBox(minimum=1, maximum=100, prefix="Quality "), "Quality")
        self.srgb = QCheckBox("Convert the colours to s&RGB")
        self.strip = QCheckBox("Strip the meta&data, GPS included")
        self.outcome, self.notices = Label(strong=True), paragraph(quiet=True)
        self.notices.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.notices.setAlignment(Qt.AlignmentFlag.AlignTop)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.confirm.setDefault(True)

        encoding = QHBoxLayout()
        encoding.addWidget(self.format, 1)
        encoding.addWidget(self.quality)
        form = QFormLayout()
        form.setSpacing(10)
        form.addRow("&Area", self.area)
        form.addRow("&Method", self.method)
        form.addRow("&Size", self.size_chooser)
        format_label = Label("&Format")
        format_label.setBuddy(self.format)
        form.addRow(format_label, encoding)
        form.addRow("", self.srgb)
        form.addRow("", self.strip)
        form.addRow("Result", self.outcome)
        form.addRow("", self.notices)
        column = QVBoxLayout(self)
        column.addLayout(form)
        column.addWidget(buttons)

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.area.currentIndexChanged.connect(self._on_area_chosen)
        self.format.currentIndexChanged.connect(self._on_format_chosen)
        self.method.currentIndexChanged.connect(self._preview)
        self.size_chooser.changed.connect(self._preview)
        self._on_format_chosen()

    @property
    def chosen_format(self) -> WritableFormat:
        return WRITABLE[self.format.currentText()]

    @property
    def request(self) -> Request:
        grid = Grid(self._region, self.size_chooser.chosen_size)
        return self._store.state.request(self.method.method, grid)

    @property
    def options(self) -> ExportOptions:
        quality = self.quality.value() if self.chosen_format.has_quality else None
        dpi = self.size_chooser.chosen_dpi
        return ExportOptions(quality, dpi, self.srgb.isChecked(), self.strip.isChecked())

    def begin(self) -> None:
        """Open on the present view."""
        self.method.show_method(self._store.state.active_method)
        self._on_area_chosen()
        self.open()
        self.area.setFocus(Qt.FocusReason.TabFocusReason)

    @property
    def _document(self) -> Document:
        assert self._store.state.document is not None
        return self._store.state.document

    @property
    def _region(self) -> Region:
        whole = self.area.currentIndex() == 1
        return Region.whole(self._document.size) if whole else self._store.state.region

    def _on_area_chosen(self) -> None:
        self.size_chooser.set_region(self._region, self._store.state.magnification)

    def _on_format_chosen(self) -> None:
        self.quality.setVisible(self.chosen_format.has_quality)
        self.quality.setValue(self.chosen_format.default_quality or 100)
        self._preview()

    def _preview(self) -> None:
        request = self.request
        width, height = size = request.grid.size
        scale = captions.magnification(1 / request.grid.x.pitch)
        megapixels = f"{captions.number(width * height / 1e6, 1)} MP, " * (width * height >= 1e5)
        self.outcome.setText(f"{width} × {height} px, {megapixels}{scale}")
        try:
            notices = list(check_export(self._document.photo, size, self.chosen_format))
            self.confirm.setEnabled(True)
        except PhotoError as refusal:
            notices = [str(refusal)]
            self.confirm.setEnabled(False)
        if request.iterations:
            count = request.iterations.per_pixel
            notices.append(f"The random iteration stops at {count:g} per pixel, as in the panes.")
            if request.iterations.mark_unhit:
                notices.append("Pixels not yet hit are marked in the file too.")
        self.notices.setText(" ".join(notices))
