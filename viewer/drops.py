"""Reading what is dropped or pasted."""

from pathlib import Path

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import QDropEvent


def dropped_paths(data: QMimeData | None) -> list[Path]:
    urls = data.urls() if data else []
    return [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]


def accept_as_copy(event: QDropEvent) -> None:
    """Never the proposed action: after a move, the sender would delete the photo."""
    event.setDropAction(Qt.DropAction.CopyAction)
    event.accept()
