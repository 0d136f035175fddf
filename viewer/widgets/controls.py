"""Making Qt's stock controls, each with the name that a screen reader speaks."""

from collections.abc import Mapping
from typing import Any, TypeVar

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QSpinBox, QToolButton, QWidget

Control = TypeVar("Control", bound=QWidget)


def named(control: Control, name: str) -> Control:
    control.setAccessibleName(name)
    return control


def tab_only(control: Control) -> Control:
    """Only Tab gives it the focus, so that a click leaves the keys with the picture."""
    control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return control


def combo(name: str, rows: Mapping[Any, str], chosen: object = None) -> QComboBox:
    """`rows` gives each value's text."""
    control = QComboBox()
    for value, text in rows.items():
        control.addItem(text, value)
    control.setMaxVisibleItems(20)
    control.setCurrentIndex(max(control.findData(chosen), 0))
    return named(control, name)


def check_box(text: str, checked: bool) -> QCheckBox:
    control = QCheckBox(text)
    control.setChecked(checked)
    return control


class NumberBox(QDoubleSpinBox):
    """It shows no trailing zeros."""

    def __init__(
        self, name: str, limits: tuple[float, float], value: float, decimals: int, suffix: str = ""
    ) -> None:
        super().__init__(decimals=decimals, minimum=limits[0], maximum=limits[1], suffix=suffix)
        self.setAccessibleName(name)
        self.setValue(value)

    def textFromValue(self, value: float) -> str:
        text, locale = super().textFromValue(value), self.locale()
        if self.decimals():
            return text.rstrip(locale.zeroDigit()).removesuffix(locale.decimalPoint())
        return text


class Fold(QToolButton):
    """A heading that is clicked to show or hide what lies under it."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self._title = title
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def show_as(self, is_open: bool, summary: str) -> None:
        self.setText(f"▾ {self._title}" if is_open else f"▸ {self._title}: {summary}")


def set_quietly(box: QSpinBox | QDoubleSpinBox, value: Any) -> None:
    """Without the signal that would pass it for the user's doing."""
    with QSignalBlocker(box):
        box.setValue(value)


def action_button(
    action: QAction, *, worded: bool = False, kind: type[QToolButton] = QToolButton
) -> QToolButton:
    button = tab_only(kind())
    button.setDefaultAction(action)
    if worded:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return named(button, action.text().replace("&", ""))
