"""Qt's layouts as expressions, so that the code has the shape of what it lays out."""

from typing import NamedTuple, TypeVar

from PySide6.QtWidgets import QBoxLayout, QGridLayout, QHBoxLayout, QLayout, QVBoxLayout, QWidget

GAP = 8
"""Between a label and its control."""
FLUSH = (0, 0, 0, 0)


class Growing(NamedTuple):
    """A part that takes the spare room."""

    part: QWidget | QLayout
    weight: int = 1


_Part = QWidget | QLayout | Growing
_Margins = tuple[int, int, int, int] | None
"""Left, top, right and bottom. None leaves them to the style, as a spacing of -1 does."""
_Box = TypeVar("_Box", bound=QBoxLayout)


def row(*parts: _Part, margins: _Margins = None, spacing: int = -1) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margins, spacing)


def column(*parts: _Part, margins: _Margins = None, spacing: int = -1) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margins, spacing)


def stack(*parts: _Part) -> QVBoxLayout:
    """A column with no room around or between its parts."""
    return column(*parts, margins=FLUSH, spacing=0)


def row_of(*parts: _Part) -> QWidget:
    """A row as one widget. With no part `Growing`, they keep to the left."""
    holder, layout = QWidget(), row(*parts, margins=FLUSH)
    if not any(isinstance(part, Growing) for part in parts):
        layout.addStretch()
    holder.setLayout(layout)
    return holder


def titled_grid(parent: QWidget, title: QWidget, row_spacing: int) -> QGridLayout:
    """With `title` at the top left, and the next column growing."""
    grid = QGridLayout(parent)
    grid.setContentsMargins(*FLUSH)
    grid.setHorizontalSpacing(GAP)
    grid.setVerticalSpacing(row_spacing)
    grid.setColumnStretch(1, 1)
    grid.addWidget(title, 0, 0)
    return grid


def _filled(box: _Box, parts: tuple[_Part, ...], margins: _Margins, spacing: int) -> _Box:
    if margins:
        box.setContentsMargins(*margins)
    box.setSpacing(spacing)
    for each in parts:
        part, weight = each if isinstance(each, Growing) else (each, 0)
        if isinstance(part, QWidget):
            box.addWidget(part, weight)
        else:
            box.addLayout(part, weight)
    return box
