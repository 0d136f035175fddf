"""Spreading work over the cores, and stopping it."""

import contextlib
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

import numpy as np

from engine.core.right_of_way import give_way

Item = TypeVar("Item")
Value = TypeVar("Value")

Progress = Callable[[float], None]
"""Told the finished share of a job, 0 to 1, from any thread."""

_POLL_SECONDS = 0.01


def _thread_count() -> int:
    with contextlib.suppress(KeyError, ValueError):
        return max(int(os.environ["NUMBA_NUM_THREADS"]), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


THREADS = _thread_count()
"""The usable cores, unless NUMBA_NUM_THREADS asks for another number."""


class Cancelled(Exception):
    """Work stopped because its `Cancel` was set."""


class Cancel(threading.Event):
    """Set from any thread to stop the work that was given it."""

    pool = "pool"
    """The threads that help with that work. Work that may stand still must not hold everyone's."""

    def __init__(self) -> None:
        super().__init__()
        self.flag = np.zeros(1, np.bool_)
        """The same, as a cancellation flag that compiled code polls."""

    def set(self) -> None:
        super().set()
        self.flag[0] = True

    def check(self) -> None:
        give_way()
        if self.is_set():
            raise Cancelled


@cache
def _pool(name: str) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(THREADS - 1, 1), thread_name_prefix=f"fifzoom-{name}")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # A forked child has none of the threads.


def for_each(items: Iterable[Item], work: Callable[[Item], None], cancel: Cancel) -> None:
    """Call `work` on every item, started in order, on all cores.

    The caller works too, so a busy pool never holds a job up and calls may nest. The first
    error stops the rest and is raised here, once nothing is running any more.
    """
    queue = deque(items)

    def drain() -> None:
        try:
            while True:
                try:
                    item = queue.popleft()
                except IndexError:
                    return
                cancel.check()
                work(item)
        finally:
            queue.clear()

    helpers = [_pool(cancel.pool).submit(drain) for _ in range(min(THREADS, len(queue)) - 1)]
    try:
        drain()
    finally:
        started = [helper for helper in helpers if not helper.cancel()]
        wait(started)
    for helper in started:
        helper.result()


def share_out(
    locks: dict[Item, threading.Lock], work: Callable[[Item], None], cancel: Cancel
) -> None:
    """Call `work` on every item under its lock, on this thread, which waits only if none is free.

    So threads that need the same items share them out. `work` finds some of them done already.
    """
    waiting, patience = dict(locks), 0.0
    while waiting:
        for item, lock in list(waiting.items()):
            cancel.check()
            if lock.acquire(timeout=patience):
                try:
                    work(item)
                finally:
                    waiting.pop(item).release()
        patience = _POLL_SECONDS


def started(work: Callable[[], Value]) -> Future[Value]:
    """Run `work` on a thread of its own, which nothing waits for, not even the program's exit."""
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="fifzoom-aside", daemon=True).start()
    return outcome
