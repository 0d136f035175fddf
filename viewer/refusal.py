"""Say why the window cannot start, also to someone who started it without a console.

Only the standard library is sure to load here.
"""

import contextlib
import ctypes
import os
import subprocess
import sys

_TITLE = "FIF Zoom cannot start"
_WINDOWS_ERROR_ICON, _WINDOWS_IN_FRONT = 0x10, 0x10000
_APPLE_SCRIPT = (
    "on run arguments\n"
    "display alert (item 1 of arguments) message (item 2 of arguments) as critical\n"
    "end run"
)
# In a process of its own, since Qt aborts where it cannot reach the display.
_QT_PROGRAM = """
import sys
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QMessageBox
application = QApplication([])
box = QMessageBox(QMessageBox.Icon.Critical, sys.argv[1], sys.argv[2])
box.setTextFormat(Qt.TextFormat.PlainText)
box.exec()
"""


def refuse(reason: str) -> int:
    """Print `reason`, and show it in a message box unless a terminal has. Returns the status."""
    with contextlib.suppress(OSError):
        if sys.stderr is not None:
            print(f"fifzoom: {reason}", file=sys.stderr, flush=True)
    if _needs_box():
        _show_box(reason)
    return 1


def _needs_box() -> bool:
    if sys.stderr is None:
        return True
    is_headless = os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal"))
    return not (is_headless or sys.stderr.isatty())


def _show_box(text: str) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(
            None, text, _TITLE, _WINDOWS_ERROR_ICON | _WINDOWS_IN_FRONT
        )
        return
    for command in _box_commands(text):
        with contextlib.suppress(OSError):
            if subprocess.run(command, capture_output=True).returncode == 0:
                return


def _box_commands(text: str) -> list[list[str]]:
    if sys.platform == "darwin":
        return [["osascript", "-e", _APPLE_SCRIPT, _TITLE, text]]
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return []
    return [
        [sys.executable, "-P", "-c", _QT_PROGRAM, _TITLE, text],
        ["zenity", "--error", "--no-markup", f"--title={_TITLE}", f"--text={text}"],
        ["xmessage", "-center", "-buttons", "OK:0", f"{_TITLE}: {text}"],
    ]
