"""The one queue of files to write. Unlike a `JobQueue`, it drops nothing."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum
from functools import partial
from pathlib import Path

from engine.core.workers import Cancel, Cancelled, Progress
from viewer.model import captions
from viewer.model.changes import Observable
from viewer.work.job_queue import JobQueues, Task

Write = Callable[[Cancel, Progress], Sequence[str]]
"""On a worker: puts the whole file in place and returns its notices, or raises."""

_LEAST_TO_JUDGE_BY = 0.03
_POLL_SECONDS = 0.02


class Status(Enum):
    WAITING = "Waiting"
    WRITING = "Writing"
    CANCELLING = "Cancelling…"
    SAVED = "Saved"
    SKIPPED = "Skipped"
    CANCELLED = "Cancelled"
    FAILED = "Failed"


@dataclass(eq=False, slots=True)
class Save:
    path: Path
    write: Write | None
    """Let go once it is over, since it may hold a photo."""
    status: Status = Status.WAITING
    note: str = ""
    """Its notices, or why it failed."""
    share: float = 0.0


@dataclass(eq=False)
class _Group:
    saves: Sequence[Save]
    on_finished: Callable[[Sequence[Save]], None]
    waiting: deque[Save]


@dataclass(eq=False)
class _Running:
    save: Save
    group: _Group
    since: float
    cancel: Cancel


class _Deferring(Cancel):
    """A batch stands still at its checks while the user waits for a photo or a picture.

    A single export must not, since it may hold a patch that the panes need.
    """

    pool = "batch-pool"

    def __init__(self, queues: JobQueues) -> None:
        super().__init__()
        self._queues = queues

    def check(self) -> None:
        while self._queues.user_waits and not self.wait(_POLL_SECONDS):
            pass
        super().check()


class SaveQueue(Observable):
    """Writes one file at a time. For the GUI thread only.

    A save's status is what really happened: a cancel that comes too late leaves it `SAVED`.
    """

    def __init__(self, queues: JobQueues) -> None:
        super().__init__()
        self.saves: list[Save] = []
        """All since the list was last cleared, in the order that they were asked for."""
        self.left = 0
        self.total = 0
        """How many are still to be written, and of how many since the queue was last idle."""
        self._queues, self._queue = queues, queues.new("saving", awaited=False)
        self._groups: list[_Group] = []
        self._running: _Running | None = None
        self._written, self._seconds = 0, 0.0

    def add(self, saves: Sequence[Save], on_finished: Callable[[Sequence[Save]], None]) -> None:
        """In order, except that a single file does not wait for a batch."""
        if not self.left:
            self.total, self._written, self._seconds = 0, 0, 0.0
        group = _Group(saves, on_finished, deque(save for save in saves if save.write))
        self.saves += saves
        self.left += len(group.waiting)
        self.total += len(group.waiting)
        self._groups = sorted([*self._groups, group], key=lambda each: len(each.saves) > 1)
        self._go_on()

    def will_write(self, path: Path) -> bool:
        return any(save.write and save.path == path for each in self._groups for save in each.saves)

    @property
    def running(self) -> Save | None:
        return self._running.save if self._running else None

    @property
    def share(self) -> float:
        running = self._running.save.share if self._running else 0
        return (self.total - self.left + running) / max(self.total, 1)

    @property
    def seconds_left(self) -> float | None:
        """By the pace so far; None while there is none to go by."""
        if self._running is None:
            return None
        share = self._running.save.share
        if self._written + share < _LEAST_TO_JUDGE_BY:
            return None
        seconds = self._seconds + time.monotonic() - self._running.since
        return seconds / (self._written + share) * (self.left - share)

    def cancel(self, saves: Sequence[Save]) -> None:
        for save in saves:
            if save.status is Status.WAITING:
                self._end(save, Status.CANCELLED)
            elif self._running and save is self._running.save:
                save.status = Status.CANCELLING
                self._running.cancel.set()
        self._go_on()

    def cancel_all(self) -> None:
        self.cancel(self.saves)

    def clear_finished(self) -> None:
        self.saves = [save for save in self.saves if save.write]
        self.tell()

    def _go_on(self) -> None:
        for group in list(self._groups):
            while group.waiting and group.waiting[0].status is not Status.WAITING:
                group.waiting.popleft()
            if group.waiting and self._running is None:
                cancel = _Deferring(self._queues) if len(group.saves) > 1 else Cancel()
                running = _Running(group.waiting.popleft(), group, time.monotonic(), cancel)
                self._running = running
                running.save.status = Status.WRITING
                self._queue.follow(partial(self._write, running))
            elif not group.waiting and not (self._running and self._running.group is group):
                self._groups.remove(group)
                group.on_finished(group.saves)
        self.tell()

    def _write(self, running: _Running, task: Task) -> None:
        assert running.save.write is not None
        progress = task.progress_to(partial(self._on_progress, running.save))
        try:
            running.cancel.check()
            outcome = Status.SAVED, " ".join(running.save.write(running.cancel, progress))
        except Cancelled:
            outcome = Status.CANCELLED, ""
        except Exception as error:
            outcome = Status.FAILED, captions.explanation(error)
        task.post(self._on_written, running, *outcome)

    def _on_progress(self, save: Save, share: float) -> None:
        save.share = share
        self.tell()

    def _on_written(self, running: _Running, status: Status, note: str) -> None:
        if status is Status.SAVED:
            self._written += 1
            self._seconds += time.monotonic() - running.since
        self._running = None
        self._end(running.save, status, note)
        self._go_on()

    def _end(self, save: Save, status: Status, note: str = "") -> None:
        save.write, save.status, save.note = None, status, note
        self.left -= 1
