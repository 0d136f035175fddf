"""Turn Ctrl+C, `kill` and a closed terminal into an exception, so that clean-up runs."""

import contextlib
import signal
import sys
import threading
from collections.abc import Iterator
from types import FrameType

from engine.workers import Cancel, Cancelled

_STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class Interrupted(KeyboardInterrupt):
    def __init__(self, signal_number: int) -> None:
        self.status = 128 + signal_number


@contextlib.contextmanager
def stoppable() -> Iterator[Cancel]:
    """In the block, a signal sets the `Cancel`, for other threads, and raises `Interrupted`."""
    cancel = Cancel()
    received: list[int] = []

    def stop(number: int, frame: FrameType | None) -> None:
        received.append(number)
        if len(received) == 1:  # An impatient second one must not cut the clean-up short.
            cancel.set()
            raise Interrupted(number)

    def report_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
        # Raised inside a callback from C, as the compiler makes, it is lost; `cancel` is not.
        if unraisable.exc_type is not Interrupted:
            previous_hook(unraisable)

    handlers = {number: signal.getsignal(number) for number in _STOP_SIGNALS if _is_ours(number)}
    previous_hook, sys.unraisablehook = sys.unraisablehook, report_unraisable
    try:
        for number in handlers:
            signal.signal(number, stop)
        yield cancel
    except Cancelled:
        raise Interrupted(received[0]) from None
    finally:
        sys.unraisablehook = previous_hook
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _is_ours(number: int) -> bool:
    """Only the main thread may take signals, and `nohup` has asked for one to be ignored."""
    is_main = threading.current_thread() is threading.main_thread()
    return is_main and signal.getsignal(number) not in (signal.SIG_IGN, None)
