"""Asking which file, and whether to replace one."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from engine.formats.table import PHOTO_SUFFIXES


def photo_to_open(parent: QWidget, folder: str) -> Path | None:
    patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in PHOTO_SUFFIXES)
    name, _ = QFileDialog.getOpenFileName(
        parent,
        "Open a photo",
        folder,
        f"Photos ({patterns});;All files (*)",
        options=QFileDialog.Option.HideNameFilterDetails,
    )
    return Path(name) if name else None


def file_to_write(
    parent: QWidget, suggestion: Path, name_filter: str, complete: Callable[[Path], Path]
) -> tuple[Path, bool] | None:
    """The path, and whether the user agreed to replace it.

    `complete` adds the extension, or raises. The question is asked here, not by the file dialog,
    because it is the completed name that may be taken.
    """
    while True:
        name, _ = QFileDialog.getSaveFileName(
            parent,
            "Save as",
            str(suggestion),
            name_filter,
            options=QFileDialog.Option.DontConfirmOverwrite,
        )
        if not name:
            return None
        suggestion = complete(Path(name))
        if not (suggestion.exists() or suggestion.is_symlink()):
            return suggestion, False
        if agrees(parent, f"{suggestion.name} already exists. Replace it?", "Replace"):
            return suggestion, True


def agrees(parent: QWidget, question: str, verb: str) -> bool:
    box = QMessageBox(QMessageBox.Icon.Warning, "FIF Zoom", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    yes = box.addButton(verb, QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is yes
