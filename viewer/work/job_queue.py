"""Queues of background jobs, whose results reach the GUI thread."""

import threading
from collections import deque
from collections.abc import Callable
from typing import ParamSpec

from engine.core.workers import Cancel, Cancelled, Progress

_PROGRESS_STEP = 0.005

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

    Its thread exists only while there is work.
    """

    def __init__(self, name: str, deliver: Deliver, on_error: OnError) -> None:
        self._name, self._deliver, self._on_error = name, deliver, on_error
        self._lock = threading.Lock()
        self._waiting: deque[tuple[Job, Task]] = deque()
        self._thread: threading.Thread | None = None
        self._last_thread: threading.Thread | None = None
        self._task = Task(deliver)

    @property
    def busy(self) -> bool:
        return self._thread is not None

    def restart(self, job: Job) -> None:
        """Cancel what runs, drop whatever it has posted, and run `job` instead."""
        self.cancel()
        self.follow(job)

    def follow(self, job: Job) -> None:
        """Run `job` once the running one has finished and been heard.

        For quick jobs that arrive in a stream, of which cancelling would let none finish.
        """
        with self._lock:
            self._waiting.clear()
        self.append(job)

    def append(self, job: Job) -> None:
        """Run `job` after all that are waiting. For jobs that the user asked for one by one."""
        with self._lock:
            self._waiting.append((job, self._task))
            if self._thread is None:
                thread = threading.Thread(target=self._drain, name=f"fifzoom-{self._name}")
                thread.start()
                self._thread = self._last_thread = thread

    def cancel(self) -> None:
        with self._lock:
            self._waiting.clear()
            self._task.cancel.set()
            self._task = Task(self._deliver)

    def join(self) -> None:
        if self._last_thread:
            self._last_thread.join()

    def _drain(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._thread = None
                    return
                job, task = self._waiting.popleft()
            try:
                job(task)
            except Cancelled:
                pass
            except Exception as error:
                # Without its traceback, which would keep the failed job's arrays alive.
                task.post(self._on_error, error.with_traceback(None))


class JobQueues:
    """All the window's queues, so that they can be stopped together."""

    def __init__(self, deliver: Deliver, on_error: OnError) -> None:
        self._deliver, self._on_error = deliver, on_error
        self._queues: list[JobQueue] = []
        self._closed = False

    @property
    def busy(self) -> bool:
        return any(queue.busy for queue in self._queues)

    def new(self, name: str, on_error: OnError | None = None) -> JobQueue:
        self._queues.append(JobQueue(name, self.deliver, on_error or self._on_error))
        return self._queues[-1]

    def deliver(self, call: Callable[[], None]) -> None:
        """From any thread: have `call` made on the GUI thread, unless the queues close first."""
        self._deliver(lambda: None if self._closed else call())

    def close(self) -> None:
        """Cancel everything and wait for it."""
        self._closed = True
        for queue in self._queues:
            queue.cancel()
        for queue in self._queues:
            queue.join()
