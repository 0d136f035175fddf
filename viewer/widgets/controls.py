"""Making Qt's stock controls, each with the name that a screen reader speaks."""

from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider, QWidget

Control = TypeVar("Control", bound=QWidget)


def named(control: Control, name: str) -> Control:
    control.setAccessibleName(name)
    return control


def slider(name: str, *, highest: int, page: int) -> QSlider:
    control = QSlider(Qt.Orientation.Horizontal)
    control.setMaximum(highest)
    control.setPageStep(page)
    return named(control, name)
