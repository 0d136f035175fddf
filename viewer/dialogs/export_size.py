"""The part of the export dialogs that sets the size."""

from dataclasses import replace
from functools import partial
from typing import cast

from PySide6.QtCore import Signal
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from engine.core.geometry import Point
from engine.metadata.transfer import MAX_DPI, MIN_DPI
from engine.scaling.arguments import MAX_OUTPUT_SIDE
from viewer.model.export_choices import (
    MIN_SCALE,
    PAPER_RANGE,
    PER_INCH,
    SIDES,
    SIZINGS,
    ExportChoices,
    axis_of,
)
from viewer.model.placement import MAX_MAGNIFICATION
from viewer.widgets.controls import NumberBox, combo, set_quietly
from viewer.widgets.labels import Label
from viewer.widgets.layouts import FLUSH, Growing, column, row_of

_TURNING = {"width": "long", "height": "short"}
"""Paper turns with the picture, so a print is never held to a width or a height."""


class SizeChooser(QWidget):
    """Width and height keep the `shape`: the one typed last leads, and the other follows.

    With no shape, as for many photos, only the leading side is shown.
    """

    changed = Signal()

    def __init__(self, choices: ExportChoices, shape: Point | None) -> None:
        super().__init__()
        self._shape, self._leader = shape, 0
        self._settled: dict[NumberBox, float] = {}
        self._typed: dict[NumberBox, float] = {}
        """As the user left each, before it followed the other."""
        sizings = {name: text for name, text in SIZINGS.items() if shape or name != "screen"}
        self.sizing = combo("How the size is set", sizings, choices.sizing)
        self.side = combo("The side that is set", SIDES, choices.side)
        self._side_rows = cast(QStandardItemModel, self.side.model())
        axes = ("Width", "Height") if shape else ("Length", "Length")
        self.scale = NumberBox("Scale", (MIN_SCALE, MAX_MAGNIFICATION), choices.scale, 2, "×")
        self.pixels = [
            NumberBox(f"{side} in pixels", (1, MAX_OUTPUT_SIDE), choices.pixels, 0, " px")
            for side in axes
        ]
        self.paper = [
            NumberBox(f"{side} of the print", PAPER_RANGE, choices.paper, 2, word if shape else "")
            for side, word in zip(axes, (" wide", " high"), strict=True)
        ]
        self.unit = combo("Unit of the print size", {each: each for each in PER_INCH}, choices.unit)
        self.dpi = NumberBox("Dots per inch", (MIN_DPI, MAX_DPI), choices.dpi, 0, " DPI")

        self._times = [Label("×"), Label("×")]
        pages: dict[str, list[QWidget]] = {
            "screen": [Label("The magnification that the panes show.", quiet=True)],
            "scale": [self.scale],
            "pixels": [self.pixels[0], self._times[0], self.pixels[1]],
            "print": [self.paper[0], self._times[1], self.paper[1], self.unit, self.dpi],
        }
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._pages = QStackedWidget()
        self.setLayout(column(row_of(Growing(self.sizing), self.side), self._pages, margins=FLUSH))
        for name in sizings:
            self._pages.addWidget(row_of(*pages[name]))

        self._update()
        for box in (*self.pixels, *self.paper):
            box.valueChanged.connect(partial(self._on_side_typed, box))
        for box in self.paper:
            box.editingFinished.connect(self._turn_the_paper)
        for box in (self.scale, self.dpi):
            box.valueChanged.connect(self._update)
        for each in (self.sizing, self.side, self.unit):
            each.currentIndexChanged.connect(self._update)

    def applied_to(self, choices: ExportChoices) -> ExportChoices:
        return replace(
            choices,
            sizing=self.sizing.currentData(),
            scale=self.scale.value(),
            pixels=round(self.pixels[self._leader].value()),
            paper=self.paper[self._leader].value(),
            side=self.side.currentData(),
            unit=self.unit.currentData(),
            dpi=round(self.dpi.value()),
        )

    def set_shape(self, shape: Point) -> None:
        self._shape = shape
        self._update()

    def _on_side_typed(self, box: NumberBox, value: float) -> None:
        # Enter makes a box announce its value again, though nothing was typed.
        if value != self._settled.get(box):
            self._typed[box] = value
            if (axis := int(box in (self.pixels[1], self.paper[1]))) != self._leader:
                self._leader = axis
                self.side.setCurrentIndex(self.side.currentIndex() ^ 1)  # The other of its pair.
            self._update()

    def _turn_the_paper(self) -> None:
        """Where both sides were typed the other way round, the picture fits that sheet turned."""
        shape, (first, second) = self._shape, map(self._typed.get, self.paper)
        if shape and first and second and (first - second) * (shape.x - shape.y) < 0:
            axis = int(first / shape.y < second / shape.x)
            self.paper[axis].setValue((second, first)[axis])
            self._typed.clear()

    def _update(self) -> None:
        shape, sizing, side = self._shape, self.sizing.currentData(), self.side.currentData()
        if sizing == "print" and side in _TURNING:
            self.side.setCurrentIndex(self.side.findData(side := _TURNING[side]))
        for name in _TURNING:
            self._side_rows.item(self.side.findData(name)).setEnabled(sizing != "print")
        self._pages.setCurrentIndex(self.sizing.currentIndex())
        self.side.setVisible(sizing == "pixels" or (sizing == "print" and shape is None))
        led, leader = self._leader, axis_of(side, shape) if shape else 0
        self._leader, sides = leader, shape or (1, 1)
        for boxes, times in zip((self.pixels, self.paper), self._times, strict=True):
            length, follower = boxes[led].value(), boxes[1 - leader]
            if leader != led:
                set_quietly(boxes[leader], length)
            set_quietly(follower, length * sides[1 - leader] / sides[leader])
            follower.setVisible(shape is not None)
            times.setVisible(shape is not None)
        self._settled = {box: box.value() for box in (*self.pixels, *self.paper)}
        self.changed.emit()
