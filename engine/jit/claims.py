"""Let one process compile a kernel while others that need it wait, and then load it."""

import contextlib
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from numba.core import event

WAITING, STILL_WAITING = "fifzoom:waiting", "fifzoom:still_waiting"
"""The kinds of numba event that span a wait for another process, and each pause within it."""

_PAUSE_SECONDS = 0.02
_PATIENCE_SECONDS = 60.0  # The other process may be suspended.


@contextlib.contextmanager
def claimed(entry: Path) -> Iterator[None]:
    """Hold a lock that dies with the process. It only saves work, so any failure is ignored."""
    path = entry.with_suffix(".lock")
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError):
            descriptor = held.enter_context(path.open("ab")).fileno()
            if not _lock(descriptor):
                _wait_for_lock(descriptor)
        yield
    with contextlib.suppress(OSError):
        path.unlink()


def _wait_for_lock(descriptor: int) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    with event.trigger_event(WAITING):
        while not _lock(descriptor) and time.monotonic() < deadline:
            with event.trigger_event(STILL_WAITING):
                time.sleep(_PAUSE_SECONDS)


def _lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
