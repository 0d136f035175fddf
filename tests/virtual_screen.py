"""A private X display, for running the real program."""

import os
import subprocess
from contextlib import contextmanager

SIZE = (1700, 1100)


@contextmanager
def virtual_screen():
    """Yields an environment in which Qt and xdotool use the display."""
    reader, writer = os.pipe()
    screen = f"{SIZE[0]}x{SIZE[1]}x24"
    command = ["Xvfb", "-displayfd", str(writer), "-screen", "0", screen, "-noreset"]
    with subprocess.Popen(command, pass_fds=[writer], stderr=subprocess.DEVNULL) as server:
        os.close(writer)
        try:
            with os.fdopen(reader) as announcement:
                display = f":{int(announcement.readline())}"
            yield os.environ | {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
        finally:
            server.terminate()
