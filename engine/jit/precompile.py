"""Compile kernels ahead of their use, on all cores.

numba compiles one function at a time in a process, so helper processes fill the disk cache.
"""

import contextlib
import gc
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence

from engine.core.workers import THREADS, Cancel
from engine.jit.cache import NotCached, loading_only

WarmUp = Callable[[], object]
"""A quick, picklable call that runs some kernels on its own thread."""

_MAX_HELPERS = 4  # Each holds a whole compiler in memory.
_CANCEL_POLL_SECONDS = 0.05


def precompile(
    warm_ups: Sequence[WarmUp],
    cancel: Cancel | None = None,
    on_start: Callable[[], None] | None = None,
) -> bool:
    """Get the warm-ups' kernels into the cache, in about that order, and say if any were missing.

    Call it on a worker thread, before anything else has begun to compile. With a full cache it
    only loads them; otherwise it calls `on_start`. Other threads may use kernels meanwhile: one
    that a helper is compiling is waited for. Raises `Cancelled`. A helper that fails just leaves
    its kernels to their first use.
    """
    cancel = cancel or Cancel()
    missing = deque(each for each in warm_ups if not cancel.is_set() and not is_cached(each))
    if missing and on_start:
        on_start()
    with contextlib.ExitStack() as running:
        feeders = []
        for _ in range(min(THREADS, _MAX_HELPERS, len(missing))):
            with contextlib.suppress(OSError):
                helper = running.enter_context(_start_helper())
                feeders.append(threading.Thread(target=_feed, args=(helper, missing), daemon=True))
                feeders[-1].start()
                running.callback(feeders[-1].join)
                running.callback(helper.kill)
        for feeder in feeders:
            while feeder.is_alive() and not cancel.is_set():
                feeder.join(_CANCEL_POLL_SECONDS)
    cancel.check()
    return bool(feeders or missing)


def is_cached(warm_up: WarmUp) -> bool:
    """Loads its kernels as far as they are there, and compiles none."""
    try:
        with loading_only():
            warm_up()
    except NotCached:
        return False
    return True


def _start_helper() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
    )


def _feed(helper: subprocess.Popen[bytes], missing: deque[WarmUp]) -> None:
    """Hand over one warm-up at a time, until none is left or the helper is gone."""
    assert helper.stdin is not None
    assert helper.stdout is not None
    with contextlib.suppress(IndexError, OSError):
        while True:
            pickle.dump(missing.popleft(), helper.stdin)
            if not helper.stdout.readline():
                return


def _serve() -> None:
    """A helper's life, which ends with its input at the latest."""
    gc.disable()  # Collecting would take a seventh of the time.
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        pickle.load(sys.stdin.buffer)()
        print(flush=True)


if __name__ == "__main__":
    _serve()
