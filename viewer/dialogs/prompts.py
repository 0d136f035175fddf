"""Asking which file, and whether to replace one."""

import os
import sys
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from engine.core.text import printable
from engine.formats.table import PHOTO_SUFFIXES

_Option = QFileDialog.Option
_PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in PHOTO_SUFFIXES)
_PHOTOS = f"Photos ({_PATTERNS});;All files (*)"

_DIALOG_CONFIRMS = sys.platform == "darwin"
"""Whether the system's dialog asks before replacing a file, even when it is told not to."""


def photo_to_open(parent: QWidget, start: Path | str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(
        parent, "Open a photo", str(start), _PHOTOS, options=_Option.HideNameFilterDetails
    )
    return Path(name) if name else None


def photos_to_open(parent: QWidget, title: str, start: Path | str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(
        parent, title, str(start), _PHOTOS, options=_Option.HideNameFilterDetails
    )
    return [Path(name) for name in names]


def model_files(parent: QWidget, start: Path) -> list[Path]:
    models = "ncnn models (*.param *.PARAM);;All files (*)"
    names, _ = QFileDialog.getOpenFileNames(parent, "Add models", str(start), models)
    return [Path(name) for name in names]


def folder(parent: QWidget, title: str, start: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None


def colour_profile(parent: QWidget, start: Path) -> Path | None:
    profiles = "ICC profiles (*.icc *.icm *.ICC *.ICM);;All files (*)"
    name, _ = QFileDialog.getOpenFileName(parent, "The monitor's profile", str(start), profiles)
    return Path(name) if name else None


def file_to_write(
    parent: QWidget,
    suggestion: Path,
    name_filter: str,
    complete: Callable[[Path], Path],
    is_queued: Callable[[Path], bool],
) -> tuple[Path, bool] | None:
    """The path, and whether the user agreed to replace it.

    `complete` adds the extension, or raises. The question is asked here, not by the file dialog,
    because it is the completed name that may be taken.
    """
    options = _Option(0) if _DIALOG_CONFIRMS else _Option.DontConfirmOverwrite
    while True:
        name, _ = QFileDialog.getSaveFileName(
            parent, "Save as", str(suggestion), name_filter, options=options
        )
        if not name:
            return None
        suggestion = complete(Path(name))
        if is_queued(suggestion):
            question = f"{suggestion.name} is already in the queue. Replace it?"
        elif not os.path.lexists(suggestion):
            return suggestion, False
        elif _DIALOG_CONFIRMS and suggestion == Path(name):
            return suggestion, True
        else:
            question = f"{suggestion.name} already exists. Replace it?"
        if answer(parent, question, "Replace"):
            return suggestion, True


def answer(parent: QWidget, question: str, *verbs: str) -> str | None:
    """The verb that was chosen; None for Cancel, which is the default."""
    box = QMessageBox(QMessageBox.Icon.Warning, "FIF Zoom", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(printable(question))
    buttons = [box.addButton(verb, QMessageBox.ButtonRole.AcceptRole) for verb in verbs]
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    box.deleteLater()
    chosen = zip(verbs, buttons, strict=True)
    return next((verb for verb, button in chosen if button is box.clickedButton()), None)
