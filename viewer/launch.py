"""Starting the window, or saying in one line why there can be none. It imports Qt only to try."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from engine.core.libraries import REINSTALL, why_not_loaded
from engine.core.memory import share_one_heap
from viewer.refusal import refuse


def launch(photo: Path | None, others: Sequence[Path] = ()) -> int:
    """Show `photo` beside `others`, or the sample, until the window closes. Returns the status."""
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform not in ("win32", "darwin") and not named:
        return refuse("There is no display to open a window on. `fifzoom zoom` needs none.")
    share_one_heap()
    try:
        from viewer.app import run
    except Exception as error:  # A missing DLL is not always an ImportError.
        return refuse(why_not_loaded(error))
    try:
        return run(photo, others, refuse)
    except Exception as error:
        return refuse(f"FIF Zoom failed unexpectedly, with {error!r}. {REINSTALL}")
