"""The part of the export dialog that sets the size."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from engine.core.geometry import Region, Size
from engine.metadata.transfer import MAX_DPI, MIN_DPI
from engine.scaling.arguments import MAX_OUTPUT_SIDE
from viewer.model.export_size import PER_INCH, Sizing, size_with_side
from viewer.model.placement import MAX_MAGNIFICATION, grid_at
from viewer.widgets.controls import named
from viewer.widgets.labels import Label

_SIDES = ("Width", "Height")


class SizeChooser(QWidget):
    """Width and height keep the region's shape: the one typed last leads, and the other follows."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._region, self._screen_scale = Region(0, 0, 1, 1), 1.0
        self._width_leads = True
        self._settled: dict[QDoubleSpinBox, float] = {}
        self.sizing = named(QComboBox(), "How the size is set")
        self.sizing.addItems([each.value for each in Sizing])
        self.scale = _number("Scale", 0.01, MAX_MAGNIFICATION, 2, 4, "×")
        self.pixels = [
            _number(f"{side} in pixels", 1, MAX_OUTPUT_SIDE, 0, 2000, " px") for side in _SIDES
        ]
        self.paper = [_number(f"{side} of the print", 0.1, 10_000, 2, 15) for side in _SIDES]
        self.unit = named(QComboBox(), "Unit of the print size")
        self.unit.addItems(list(PER_INCH))
        self.dpi = _number("Dots per inch", MIN_DPI, MAX_DPI, 0, 300, " DPI")

        self._pages = QStackedWidget()
        for widgets in (
            [Label("The magnification that the panes show.", quiet=True)],
            [self.scale],
            [self.pixels[0], Label("×"), self.pixels[1]],
            [self.paper[0], Label("×"), self.paper[1], self.unit, self.dpi],
        ):
            self._pages.addWidget(_row(widgets))
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.sizing)
        column.addWidget(self._pages)
        self.setFocusProxy(self.sizing)

        self.sizing.setCurrentText(Sizing.SCALE.value)
        for boxes in (self.pixels, self.paper):
            for box in boxes:
                box.valueChanged.connect(partial(self._on_side_typed, box))
        for box in (self.scale, self.dpi):
            box.valueChanged.connect(self._update)
        for combo in (self.sizing, self.unit):
            combo.currentIndexChanged.connect(self._update)

    @property
    def chosen_size(self) -> Size:
        leader = 0 if self._width_leads else 1
        match Sizing(self.sizing.currentText()):
            case Sizing.SCREEN:
                return grid_at(self._region, self._screen_scale).size
            case Sizing.SCALE:
                return grid_at(self._region, self.scale.value()).size
            case Sizing.PIXELS:
                pixels = self.pixels[leader].value()
            case Sizing.PRINT:
                inches = self.paper[leader].value() / PER_INCH[self.unit.currentText()]
                pixels = inches * self.dpi.value()
        return size_with_side(self._region, pixels, is_width=self._width_leads)

    @property
    def chosen_dpi(self) -> float | None:
        return self.dpi.value() if self.sizing.currentText() == Sizing.PRINT.value else None

    def set_region(self, region: Region, screen_scale: float) -> None:
        self._region, self._screen_scale = region, screen_scale
        self._update()

    def _on_side_typed(self, box: QDoubleSpinBox, value: float) -> None:
        # Enter makes a box announce its value again, though nothing was typed.
        if value != self._settled.get(box):
            self._width_leads = box in (self.pixels[0], self.paper[0])
            self._update()

    def _update(self) -> None:
        self._pages.setCurrentIndex(self.sizing.currentIndex())
        shape = self._region.height / self._region.width
        for width, height in (self.pixels, self.paper):
            follower = height if self._width_leads else width
            follower.blockSignals(True)
            follower.setValue(
                width.value() * shape if self._width_leads else height.value() / shape
            )
            follower.blockSignals(False)
        self._settled = {box: box.value() for box in (*self.pixels, *self.paper)}
        self.changed.emit()


def _number(
    name: str, lowest: float, highest: float, decimals: int, value: float, suffix: str = ""
) -> QDoubleSpinBox:
    box = QDoubleSpinBox(decimals=decimals, minimum=lowest, maximum=highest, suffix=suffix)
    box.setAccessibleName(name)
    box.setValue(value)
    return box


def _row(widgets: Sequence[QWidget]) -> QWidget:
    page = QWidget()
    row = QHBoxLayout(page)
    row.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        row.addWidget(widget)
    row.addStretch()
    return page
