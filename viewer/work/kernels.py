"""Getting the compiled kernels ready before a photo needs them."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from engine.core.workers import Cancel
from engine.jit.cache import NotCached, loading_only
from engine.jit.precompile import precompile
from engine.scaling.api import random_iteration, zoom
from engine.scaling.warm_up import first_view_warm_ups
from viewer.model.document import Document
from viewer.work.job_queue import JobQueues, Task

_POLL_SECONDS = 0.2

_ready_types: set[np.dtype[Any]] = set()


class Kernels:
    """Any thread may call. `on_compiling` is told, on a worker, when helpers start and end."""

    def __init__(self, queues: JobQueues, on_compiling: Callable[[bool], None]) -> None:
        self._deliver, self._on_compiling = queues.deliver, on_compiling
        self._queue = queues.new("compiling")
        self._waiting = threading.Lock()

    def ready_for(self, document: Document) -> bool:
        return document.source.pixels.dtype in _ready_types

    def prepare(self, document: Document, cancel: Cancel) -> None:
        """Load or compile the kernels of the panes' first pictures, then build the pyramid."""
        dtype = document.source.pixels.dtype
        if not self.ready_for(document):
            with self._waiting:
                if not _is_cached(dtype):
                    self._await_helpers(dtype, cancel)
                _warm_up(dtype)
                _ready_types.add(dtype)
        if not document.prepared:
            document.prepare(cancel)

    def _await_helpers(self, dtype: np.dtype[Any], cancel: Cancel) -> None:
        """Until the first pictures' kernels are there. The helpers go on to the slow ones."""
        ended = threading.Event()
        self._deliver(partial(self._queue.follow, partial(self._precompile, dtype, ended)))
        while not cancel.wait(_POLL_SECONDS) and not ended.is_set() and not _is_cached(dtype):
            pass
        cancel.check()

    def _precompile(self, dtype: np.dtype[Any], ended: threading.Event, task: Task) -> None:
        self._on_compiling(True)
        try:
            precompile(first_view_warm_ups(dtype), task.cancel)
        finally:
            ended.set()
            self._on_compiling(False)


def _is_cached(dtype: np.dtype[Any]) -> bool:
    try:
        with loading_only():
            _warm_up(dtype)
    except NotCached:
        return False
    return True


def _warm_up(dtype: np.dtype[Any]) -> None:
    pixels = np.zeros((4, 4), dtype)
    for method in ("fif-quadratic", "nearest"):
        zoom(pixels, 2, method=method)
    next(random_iteration(pixels, 4))
