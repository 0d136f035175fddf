"""Typing the selection in as numbers."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QComboBox, QWidget

from engine.core.geometry import Region
from viewer.dialogs.base import FormDialog
from viewer.model import ratios, regions
from viewer.model.state import ViewState
from viewer.widgets.controls import NumberBox, combo, set_quietly

_ROUNDING = 0.011
"""By which two numbers of two decimals may overshoot the photo's edge."""


class SelectionDialog(FormDialog):
    def __init__(self, parent: QWidget, state: ViewState) -> None:
        super().__init__(parent, "Selection", "Select", notice_lines=2)
        self._view, region = state.view, state.view.region
        self.ratio = combo("Ratio", {lock: lock for lock in ratios.OFFERED})
        self.ratio.setEditable(True)
        self.ratio.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.ratio.setCurrentText(state.ratio_lock)
        self.add_row("&Ratio", self.ratio)
        rows = {
            "&Left": (0, region.left),
            "&Top": (0, region.top),
            "&Width": (0.01, region.width),
            "&Height": (0.01, region.height),
        }
        self.boxes = [
            NumberBox(label[1:], (least, 10**7), value, 2, " px")
            for label, (least, value) in rows.items()
        ]
        for label, box in zip(rows, self.boxes, strict=True):
            self.add_row(label, box)
            box.valueChanged.connect(partial(self._on_typed, box))
        self.finish_form()
        self.setMinimumWidth(40 * self.fontMetrics().averageCharWidth())
        self.ratio.currentTextChanged.connect(self._on_ratio_typed)
        self._unlocked = region
        """As last typed. Each ratio is fitted into it, so that half-typed ones leave no trace."""
        self._check()
        self.ratio.setFocus()
        if typed := self.ratio.lineEdit():
            typed.selectAll()

    @property
    def lock(self) -> str:
        return self.ratio.currentText().strip() or ratios.FREE

    @property
    def region(self) -> Region:
        left, top, width, height = (box.value() for box in self.boxes)
        return regions.placed(left, top, width, height, self._view.photo)

    @property
    def _aspect_ratio(self) -> float | None:
        """A ratio that is typed anew is taken as it is, and never turned on its side."""
        like = self._view.region if self.lock == self._view.ratio_lock else None
        return replace(self._view, ratio_lock=self.lock).locked_ratio(like)

    def _on_ratio_typed(self) -> None:
        ratio = self._aspect_ratio
        region = regions.largest_within(self._unlocked, ratio) if ratio else self._unlocked
        values = region.left, region.top, region.width, region.height
        for box, value in zip(self.boxes, values, strict=True):
            set_quietly(box, value)
        self._check()

    def _on_typed(self, box: NumberBox, value: float) -> None:
        width, height = self.boxes[2:]
        if (ratio := self._aspect_ratio) and box in (width, height):
            follower, exact = (height, value / ratio) if box is width else (width, value * ratio)
            # Enter makes a box announce its value again, though nothing was typed.
            if abs(width.value() / ratio - height.value()) > _ROUNDING * max(1, 1 / ratio) / 2:
                set_quietly(follower, exact)
        self._unlocked = self.region
        self._check()

    def _check(self) -> None:
        left, top, width, height = (box.value() for box in self.boxes)
        photo, fault = self._view.photo, ""
        if not ratios.is_lock(self.lock):
            fault = "Type a ratio such as 5:4 or 2.35, up to 100:1."
        elif max(left + width - photo.width, top + height - photo.height) > _ROUNDING:
            fault = f"That reaches past the edge of the {photo.width} × {photo.height} px photo."
        self.notices.setText(fault or f"The photo has {photo.width} × {photo.height} px.")
        self.confirm.setEnabled(not fault)
