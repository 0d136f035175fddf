"""Queues of background jobs, whose results reach the GUI thread."""

import contextlib
import gc
import os
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable
from functools import cache
from typing import ParamSpec

from engine.core.memory import give_back_free_memory
from engine.core.workers import Cancel, Cancelled, Progress

_PROGRESS_STEP = 0.005
_REST_SECONDS = 0.5
_AWAITED_SECONDS = 1.0
_NICENESS = 5
"""A third of the GUI thread's share. Less would starve a worker that holds the GIL."""

Arguments = ParamSpec("Arguments")
Deliver = Callable[[Callable[[], None]], None]
"""Has a function called on the GUI thread, later and in order. Any thread may call."""

OnError = Callable[[Exception], None]


class Task:
    """A running job's link to its queue."""

    def __init__(self, deliver: Deliver) -> None:
        self.cancel = Cancel()
        self._deliver = deliver

    def post(
        self,
        receiver: Callable[Arguments, None],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> None:
        """Call `receiver` on the GUI thread, unless the job is cancelled by the time it arrives."""

        def arrive() -> None:
            if not self.cancel.is_set():
                receiver(*arguments, **options)

        self._deliver(arrive)

    def progress_to(self, receiver: Progress) -> Progress:
        """Progress for the GUI thread, passed on only in steps that a bar would show."""
        last = -1.0

        def progress(share: float) -> None:
            nonlocal last
            if share - last >= _PROGRESS_STEP:
                last = share
                self.post(receiver, share)

        return progress


Job = Callable[[Task], None]


class JobQueue:
    """Runs one job at a time. Call from the GUI thread.

    Its thread stays between jobs: starting one waits for it to run, which on busy cores is slow.
    """

    def __init__(
        self, name: str, deliver: Deliver, on_error: OnError, on_rest: Callable[[], None]
    ) -> None:
        self._deliver, self._on_error, self._on_rest = deliver, on_error, on_rest
        self._changed = threading.Condition()
        self._waiting: deque[tuple[Job, Task]] = deque()
        self._thread = threading.Thread(target=self._serve, name=f"fifzoom-{name}", daemon=True)
        self._task = Task(deliver)
        self._closed = False
        self.busy = False
        self.rests = True
        """It has not been busy for a moment."""
        self.asked_at = 0.0

    def restart(self, job: Job) -> None:
        """Cancel what runs, drop whatever it has posted, and run `job` instead."""
        self.cancel()
        self.follow(job)

    def follow(self, job: Job) -> None:
        """Run `job` once the running one has finished and been heard.

        For quick jobs that arrive in a stream, of which cancelling would let none finish.
        """
        with self._changed:
            self._waiting.clear()
        self.append(job)

    def append(self, job: Job) -> None:
        """Run `job` after all that are waiting. For jobs that the user asked for one by one."""
        if self._closed:
            return
        with self._changed:
            self._waiting.append((job, self._task))
            self.busy, self.rests, self.asked_at = True, False, time.monotonic()
            self._changed.notify_all()
        if self._thread.ident is None:
            self._thread.start()

    def cancel(self) -> None:
        with self._changed:
            self._waiting.clear()
            self._task.cancel.set()
            self._task = Task(self._deliver)

    def close(self) -> None:
        """Have the thread end once the jobs are over."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def join(self) -> None:
        """After `close`."""
        if self._thread.ident is not None:
            self._thread.join()

    def _serve(self) -> None:
        lower_priority()
        while self._run_next():
            pass

    def _run_next(self) -> bool:
        """A call of its own, so that an idle thread holds on to no photo."""
        with self._changed:
            while not self._waiting:
                self.busy = False
                if self._closed:
                    return False
                self._changed.wait(None if self.rests else _REST_SECONDS)
                if not (self._waiting or self._closed):
                    self.rests = True
                    self._deliver(self._on_rest)
            job, task = self._waiting.popleft()
        try:
            job(task)
        except Cancelled as error:
            # A future in one of them holds the error in turn, and so the job's photo.
            traceback.clear_frames(error.__traceback__)
        except Exception as error:
            # Without its traceback, which would keep the failed job's arrays alive.
            task.post(self._on_error, error.with_traceback(None))
        return True


class JobQueues:
    """All the window's queues, so that they can be stopped together."""

    def __init__(self, deliver: Deliver, on_error: OnError) -> None:
        self._deliver, self._on_error = deliver, on_error
        self._queues: list[JobQueue] = []
        self._awaited: list[JobQueue] = []
        self._closed = False

    @property
    def busy(self) -> bool:
        return any(queue.busy for queue in self._queues)

    @property
    def user_waits(self) -> bool:
        """For a job that was asked for within the last second. Any thread may ask."""
        since = time.monotonic() - _AWAITED_SECONDS
        return any(queue.busy and queue.asked_at > since for queue in self._awaited)

    def new(self, name: str, on_error: OnError | None = None, *, awaited: bool = True) -> JobQueue:
        self._queues.append(JobQueue(name, self.deliver, on_error or self._on_error, self._tidy))
        if awaited:
            self._awaited.append(self._queues[-1])
        return self._queues[-1]

    def deliver(self, call: Callable[[], None]) -> None:
        """From any thread: have `call` made on the GUI thread, unless the queues close first."""
        self._deliver(lambda: None if self._closed else call())

    def close(self) -> None:
        """Cancel everything and wait for it."""
        self._closed = True
        for queue in self._queues:
            queue.cancel()
            queue.close()
        for queue in self._queues:
            queue.join()

    def _tidy(self) -> None:
        """Free what the jobs have left, once the last queue has come to rest."""
        if all(queue.rests for queue in self._queues):
            gc.collect()
            _freeze_once()
            give_back_free_memory()


@cache
def _freeze_once() -> None:
    """What is there by the first rest, the window and the kernels, would slow each collection."""
    gc.freeze()


def lower_priority() -> None:
    """Only Linux sets these for one thread, and those that it starts, not for the whole process."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.nice(_NICENESS)
            # Or each worker that the GUI thread wakes would take its core from it at once.
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
