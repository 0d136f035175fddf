"""Stop tidily on Ctrl+C, `kill` or a closed terminal.

A signal only sets a `Cancel`. An exception raised at whatever line it finds could leave a lock
held, such as the import lock, and the other threads waiting for ever.
"""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator
from types import FrameType

from engine.core.workers import Cancel, Cancelled
from engine.files.atomic import discard_unfinished

_STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]
_PATIENCE_SECONDS = 1.0


class Interrupted(Exception):
    def __init__(self, status: int) -> None:
        self.status = status


@contextlib.contextmanager
def stoppable() -> Iterator[Cancel]:
    """A signal sets the block's `Cancel`, and unless its work is done it ends in `Interrupted`.

    Decoding and compiling heed no cancel, so the process exits if the block is slow to end.
    """
    cancel, ended = Cancel(), threading.Event()
    statuses: list[int] = []

    def stop(number: int, frame: FrameType | None) -> None:
        statuses.append(128 + number)
        if len(statuses) == 1:
            cancel.set()

    def exit_if_stuck() -> None:
        cancel.wait()
        if not ended.wait(_PATIENCE_SECONDS):
            discard_unfinished()
            os._exit(statuses[0])

    watchdog = threading.Thread(target=exit_if_stuck, name="fifzoom-watchdog", daemon=True)
    watchdog.start()
    handlers = {number: signal.signal(number, stop) for number in _STOP_SIGNALS if _is_ours(number)}
    try:
        yield cancel
    except Cancelled:
        raise Interrupted(statuses[0]) from None
    finally:
        ended.set()
        for number, handler in handlers.items():
            signal.signal(number, handler)
        cancel.set()
        watchdog.join()


def _is_ours(number: int) -> bool:
    """Only the main thread may take signals, and `nohup` has asked for one to be ignored."""
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and signal.getsignal(number) not in (signal.SIG_IGN, None)
