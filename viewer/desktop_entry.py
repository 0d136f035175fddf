"""Putting FIF Zoom in a Linux desktop's menus, from an environment that the desktop cannot see."""

import contextlib
import os
import re
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import QStandardPaths

import resources
from engine.files.atomic import atomic_write


def install() -> Path:
    """Write the shipped entry, with this installation's paths, for this user. Raises PhotoError."""
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.ApplicationsLocation)
    entry = Path(folder, "fifzoom.desktop")
    command = " ".join(map(_quoted, (sys.executable, str(resources.FOLDER.parent / "main.py"))))
    text = (resources.FOLDER / entry.name).read_text(encoding="utf-8")
    text = text.replace("Exec=fifzoom", f"Exec={command}")
    text = text.replace("Icon=fifzoom", f"Icon={resources.APP_ICON}")
    with contextlib.suppress(OSError):  # The write then fails, and says why.
        entry.parent.mkdir(parents=True, exist_ok=True)
    with atomic_write(entry, source=None, replace=True) as file:
        file.write(os.fsencode(text))
    with contextlib.suppress(OSError):  # Desktops that lack the tool do not need it.
        subprocess.run(["update-desktop-database", folder], capture_output=True, check=False)
    return entry


def _quoted(argument: str) -> str:
    """Escaped twice, as the specification asks: as an argument, then as a string."""
    escaped = re.sub(r'(["`$\\])', r"\\\1", argument).replace("%", "%%")
    return '"' + escaped.replace("\\", "\\\\") + '"'
