"""The Qt application: its start, its event loop and its tidy end."""

import os
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from PySide6.QtCore import QSocketNotifier, QStandardPaths, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication

from viewer.model.preferences import Settings
from viewer.window import Window

_SWITCH_SECONDS = 0.001


def run(photo: Path | None, refuse: Callable[[str], int]) -> int:
    application = start_application(refuse)
    folder = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppConfigLocation)
    window = Window(Settings(Path(folder, "settings.json")))
    window.show()
    if photo:
        window.opening.open(photo)
    else:
        window.opening.open_sample()
    with _exit_on_signals(application):
        status = application.exec()
    window.shut_down()
    return status


def start_application(refuse: Callable[[str], int]) -> QApplication:
    """Qt aborts when it cannot reach the display; this exits with one line instead."""
    warnings: list[str] = []

    def on_message(kind: QtMsgType, _context: object, text: str) -> None:
        warnings.append(" ".join(text.split()))
        if kind == QtMsgType.QtFatalMsg:
            os._exit(refuse(f"No window can be opened on the display. Qt says: {warnings[0]}"))

    qInstallMessageHandler(on_message)
    application = QApplication(["fifzoom"])
    qInstallMessageHandler(None)
    application.setApplicationName("fifzoom")
    application.setDesktopFileName("fifzoom")
    # A worker that is compiling or importing would otherwise keep the GIL for 5 ms at a time.
    sys.setswitchinterval(_SWITCH_SECONDS)
    return application


@contextmanager
def _exit_on_signals(application: QApplication) -> Iterator[None]:
    """Let Ctrl+C and SIGTERM end the event loop, so that an export can clear up after itself.

    Python runs a handler only between its own instructions, so a socket wakes the idle loop.
    """
    sender, receiver = socket.socketpair()
    with sender, receiver:
        sender.setblocking(False)
        notifier = QSocketNotifier(receiver.fileno(), QSocketNotifier.Type.Read)
        notifier.activated.connect(lambda: receiver.recv(64))
        signal.set_wakeup_fd(sender.fileno())
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda number, _frame: application.exit(128 + number))
        try:
            yield
        finally:
            signal.set_wakeup_fd(-1)
            notifier.setEnabled(False)
