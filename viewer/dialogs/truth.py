"""The truth test's window: the ranking, and each result beside the real pixels."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QHeaderView,
    QProgressBar,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from engine.compare.reductions import FACTORS, REDUCTIONS
from engine.compare.truth import TruthTest
from engine.core.geometry import Region
from engine.methods.table import method_named
from viewer.dialogs.base import Dialog
from viewer.model import captions
from viewer.model.document import Document
from viewer.model.placement import Layer, Placement, grid_at
from viewer.model.regions import fitting_scale
from viewer.widgets.controls import combo, named
from viewer.widgets.labels import ElidingLabel, Label, paragraph, tooltip
from viewer.widgets.layouts import Growing, column, row, row_of
from viewer.widgets.painting import CanvasPainter, Surface

_Align = Qt.AlignmentFlag
_COLUMNS = ("Rank", "Method", "PSNR, dB", "SSIM", "Time, ms")
_WHY_LOWER = (
    "tends to score lower than it looks: its finest texture is plausible, not recorded, and these "
    "scores count every grain that is not exactly in place as an error."
)


@dataclass(frozen=True, eq=False)
class TruthResults:
    """A finished test, ready to show."""

    document: Document
    test: TruthTest
    truth: Layer
    results: list[Layer]


class _PictureView(Surface):
    """A picture at a whole magnification, so that what is judged is not resampled again."""

    def __init__(self, name: str) -> None:
        super().__init__(accessibleName=name)
        self.setMinimumSize(120, 100)
        self._layer: Layer | None = None
        self._title = ""

    def show_layer(self, layer: Layer, title: str) -> None:
        self._layer, self._title = layer, title
        self.update()

    def paint(self, painter: CanvasPainter, bounds: QRectF) -> None:
        if self._layer:
            space, region = self.device_size, self._layer.grid.region
            grid = grid_at(region, max(math.floor(fitting_scale(region, space)), 1))
            left, top = ((room - used) // 2 for room, used in zip(space, grid.size, strict=True))
            painter.layers([self._layer], Placement(grid, left, top), bounds, smooth=False)
            painter.chip(self._title, bounds, _Align.AlignTop)


class TruthDialog(Dialog):
    def __init__(self, parent: QWidget, factor: int, reduction: str) -> None:
        super().__init__(parent, "Truth test")
        self.verdict: TruthResults | None = None
        self.factor = combo("How much to shrink by", {each: str(each) for each in FACTORS}, factor)
        labels = {name: each.label for name, each in REDUCTIONS.items()}
        self.reduction = combo("How to shrink", labels, reduction)
        self.stands_for = ElidingLabel(REDUCTIONS[reduction].description, quiet=True)
        self.message = paragraph()
        self.message.setAlignment(_Align.AlignCenter)
        self.progress = named(QProgressBar(maximum=1000), "Progress of the truth test")
        self._truth = _PictureView("The real pixels")
        self._result = _PictureView("The chosen result")
        self.table = named(QTreeWidget(), "Methods, best first")
        self.table.setRootIsDecorated(False)
        self.table.setAlternatingRowColors(True)
        self.table.setHeaderLabels(_COLUMNS)
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.table.setMinimumWidth(self.fontMetrics().averageCharWidth() * 62)
        self._answer = row_of(self.table, Growing(self._truth), Growing(self._result))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        role = QDialogButtonBox.ButtonRole.ActionRole
        self.run = buttons.addButton("&Test the selection again", role)
        self.cancel = buttons.addButton("&Stop", role)
        self.save = buttons.addButton("Save as a &picture…", role)
        self._lay_out(buttons)

        buttons.rejected.connect(self.reject)
        self.reduction.activated.connect(self._on_reduction_chosen)
        self.table.currentItemChanged.connect(self._on_row_chosen)

    def show_progress(self, share: float) -> None:
        self.progress.setValue(round(1000 * share))

    def show_message(self, text: str, *, running: bool = False) -> None:
        """Clear the results."""
        self.verdict = None
        self.table.clear()
        self._answer.hide()
        self.message.setText(text)
        self.progress.setValue(0)
        self.progress.setVisible(running)
        self.cancel.setVisible(running)
        self.run.setVisible(not running)
        self.save.setEnabled(False)

    def show_results(self, verdict: TruthResults) -> None:
        test, area = verdict.test, verdict.test.area
        tested = f"Tested {captions.selection(Region(*area))}."
        advice = "Higher PSNR and SSIM are closer to the real pixels."
        textured = [each.label for each in test.results if method_named(each.method).adds_detail]
        reasons = [f"“{label}” {_WHY_LOWER}" for label in textured]
        self.show_message(" ".join((tested, *test.notices, advice, *reasons)))
        self.verdict = verdict
        self._answer.show()
        self.save.setEnabled(True)
        self._truth.show_layer(verdict.truth, "Real pixels")
        for result in test.results:
            method = method_named(result.method)
            rank = 1 + sum(other.psnr > result.psnr + 1e-9 for other in test.results)
            figures = [result.psnr_text(), f"{result.ssim:.4f}", f"{1000 * result.seconds:.1f}"]
            item = QTreeWidgetItem(self.table, [str(rank), method.label, *figures])
            item.setToolTip(1, tooltip(method.description))
            for number in range(2, len(_COLUMNS)):
                item.setTextAlignment(number, _Align.AlignRight | _Align.AlignVCenter)
        self.table.setCurrentIndex(self.table.model().index(0, 0))
        self.table.setFocus()

    def _on_reduction_chosen(self) -> None:
        self.stands_for.setText(REDUCTIONS[self.reduction.currentData()].description)

    def _on_row_chosen(self) -> None:
        if self.verdict and (chosen := self.table.currentIndex().row()) >= 0:
            label = self.verdict.test.results[chosen].label
            self._result.show_layer(self.verdict.results[chosen], label)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        question = row(
            Label("Shrink the selection by"),
            self.factor,
            Label("with"),
            self.reduction,
            Growing(ElidingLabel("and enlarge it back. Which method comes closest?")),
        )
        # With no answer to show, the message takes the middle.
        middle = Growing(self._answer, 100), Growing(self.message)
        footer = row(Growing(self.progress), buttons)
        self.setLayout(column(question, self.stands_for, *middle, footer))
        self.resize(1200, 540)
