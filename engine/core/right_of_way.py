"""Having the workers stand still while a window's thread takes its turn.

Qt and numpy let go of the GIL a hundred times in one repaint. Busy workers would take it each time,
and the repaint would last four times as long. There is one GIL, so there is one right of way.
"""

import threading
import time

LONGEST_WAIT_SECONDS = 0.05
"""After this the workers go on, since a turn may be long, or be waiting for them."""

_is_free = threading.Event()
_is_free.set()
_holder, _deadline, _released_at = 0, 0.0, 0.0


def take_right_of_way() -> None:
    """For one thread only. It is earned between turns, so workers keep at least half the time."""
    global _holder, _deadline
    if _is_free.is_set():
        now = time.monotonic()
        credit = max(_deadline - _released_at, 0) + now - _released_at
        _holder, _deadline = threading.get_ident(), now + min(credit, LONGEST_WAIT_SECONDS)
        _is_free.clear()


def release_right_of_way() -> None:
    global _released_at
    _released_at = time.monotonic()
    _is_free.set()


def give_way() -> None:
    """Call it every few milliseconds in work that keeps taking the GIL. `Cancel.check` does."""
    if not _is_free.is_set() and threading.get_ident() != _holder:
        _is_free.wait(_deadline - time.monotonic())
