"""The open photo and its neighbours in the folder, decoded before they are asked for."""

import contextlib
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from functools import partial
from itertools import filterfalse
from pathlib import Path

from engine.core.memory import NEIGHBOURS_BYTES
from engine.core.photo import PhotoError
from engine.core.workers import Cancel
from engine.files.folder import is_placeholder
from viewer.model.document import Document
from viewer.model.file_stamp import stamp_of
from viewer.work import loading
from viewer.work.headers import decoded_bytes
from viewer.work.job_queue import JobQueues, Task
from viewer.work.kernels import Kernels


class DocumentCache:
    def __init__(self, queues: JobQueues, kernels: Kernels) -> None:
        self._kernels = kernels
        self._queue = queues.new("preloading", awaited=False)
        self._changed = threading.Condition()
        self._documents: dict[Path, Document] = {}
        self._decoding: set[Path] = set()
        self._wanted: list[Path] = []
        self._begun: dict[Path, Future[Document]] = {}

    def take_over(self, begun: dict[Path, Future[Document]]) -> None:
        """Each is removed from the dictionary as it is used, so that nothing else holds it."""
        self._begun = begun

    def load(self, path: Path, monitor: bytes | None, cancel: Cancel) -> Document:
        """On a worker: the file as it is now, prepared unless that would mean compiling."""
        with self._alone_with(path):
            cancel.check()
            document = self._documents.get(path)
            if document is None or document.stamp != stamp_of(path):
                begun = self._begun.pop(path, None)
                document = begun.result() if begun else loading.from_file(path, monitor)
                self._keep_only([*self._wanted, path], {path: document})
            if self._kernels.ready:
                # Brief, and it spares the eye a placeholder between each two photos.
                self._kernels.prepare(document, cancel)
            return document

    def forget(self, path: Path) -> None:
        self._keep_only([each for each in self._wanted if each != path])

    def preload(self, shown: Document, paths: list[Path], monitor: bytes | None) -> None:
        """Keep `shown`, and as many of `paths` as the budget holds, the first first."""
        self._wanted = [*filter(None, [shown.path]), *paths]
        self._keep_only(self._wanted)
        self._queue.restart(partial(self._preload, paths, monitor))

    def _preload(self, paths: list[Path], monitor: bytes | None, task: Task) -> None:
        room = NEIGHBOURS_BYTES
        for path in filterfalse(is_placeholder, paths):  # To read one would download it.
            needed = decoded_bytes(path)
            if needed <= room:
                # A failure is reported if the user ever gets to that photo.
                with contextlib.suppress(PhotoError, MemoryError):
                    needed = self.load(path, monitor, task.cancel).nbytes
            task.cancel.check()
            if needed <= room:
                room -= needed
            else:
                self.forget(path)

    def _keep_only(self, paths: list[Path], new: dict[Path, Document] | None = None) -> None:
        with self._changed:
            every = self._documents | (new or {})
            self._documents = {path: every[path] for path in paths if path in every}

    @contextlib.contextmanager
    def _alone_with(self, path: Path) -> Iterator[None]:
        """A photo that is being preloaded is waited for, not decoded a second time."""
        with self._changed:
            self._changed.wait_for(lambda: path not in self._decoding)
            self._decoding.add(path)
        try:
            yield
        finally:
            with self._changed:
                self._decoding.remove(path)
                self._changed.notify_all()
