"""Starting the window, or saying in one line why there can be none. It imports Qt only to try."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path


def launch(photo: Path | None, others: Sequence[Path] = ()) -> int:
    """Show `photo`, or the sample, until the window closes. Returns the exit status."""
    named = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    if sys.platform not in ("win32", "darwin") and not named:
        return refuse("There is no display to open a window on. `fifzoom zoom` needs none.")
    try:
        from viewer.app import run
    except ImportError as error:
        return refuse(f"Qt cannot be loaded ({error}). See docs/installing.md for what it needs.")
    return run(photo, refuse)


def refuse(reason: str) -> int:
    print(f"fifzoom: {reason}", file=sys.stderr, flush=True)
    return 1
