"""Following changes on disk: to the photo, to the compared files and to the folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QTimer

from viewer.controllers.comparing import Comparing
from viewer.controllers.context import Context
from viewer.controllers.opening import Opening
from viewer.model.document import Document
from viewer.model.file_stamp import FileStamp, stamp_of
from viewer.model.state import ViewState
from viewer.model.subjects import ComparedFile
from viewer.work.job_queue import Task

_QUIET_MILLISECONDS = 200
"""A file is read again once it has been left alone this long, and so is likely to be whole."""


class DiskWatch:
    def __init__(
        self,
        context: Context,
        opening: Opening,
        comparing: Comparing,
        on_folder_changed: Callable[[], None],
    ) -> None:
        self._context, self._opening, self._comparing = context, opening, comparing
        self._on_folder_changed = on_folder_changed
        self._queue = context.queues.new("watching")
        self._documents: list[Document] = []
        self._tried: dict[Document, FileStamp] = {}
        """So that a version which will not open is reported once."""
        self._timer = QTimer(context.window, singleShot=True, interval=_QUIET_MILLISECONDS)
        self._timer.timeout.connect(self.check)
        self._watcher = QFileSystemWatcher(context.window)
        self._watcher.fileChanged.connect(self._on_changed)
        self._watcher.directoryChanged.connect(self._on_changed)
        context.store.listen(self._on_state)

    def check(self) -> None:
        """Also for when the user comes back to the window: a network drive announces nothing."""
        if self._documents:
            self._queue.restart(partial(self._look, self._documents))
            self._opening.lister.forget()
            self._on_folder_changed()

    def stop(self) -> None:
        self._timer.stop()
        self._documents = []
        self._watch([])

    def _on_changed(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _on_state(self, state: ViewState) -> None:
        documents = [each for each in (state.opened, *state.files.values()) if each and each.path]
        if documents != self._documents:
            self._documents, self._tried = documents, {}
            self._queue.restart(partial(self._look, documents))

    def _look(self, documents: list[Document], task: Task) -> None:
        def stamps() -> dict[Document, FileStamp | None]:
            return {each: stamp_of(each.path) for each in documents if each.path}

        first = stamps()
        task.post(self._watch, [each.path for each in first if each.path and first[each]])
        while any(stamp and stamp != each.stamp for each, stamp in first.items()):
            task.cancel.wait(_QUIET_MILLISECONDS / 1000)
            task.cancel.check()
            first, before = stamps(), first
            if first == before:
                task.post(self._on_settled, first)
                return

    def _watch(self, files: list[Path]) -> None:
        """Anew each time, because a file that is replaced loses its watch."""
        folders = {each.path.parent for each in self._documents if each.path}
        wanted = set(map(str, (*files, *folders)))
        watched = {*self._watcher.files(), *self._watcher.directories()}
        if outdated := watched - wanted:
            self._watcher.removePaths(list(outdated))
        if new := wanted - watched:
            self._watcher.addPaths(list(new))

    def _on_settled(self, stamps: dict[Document, FileStamp | None]) -> None:
        state = self._context.store.state
        for document, stamp in stamps.items():
            if not document.path or stamp in (None, document.stamp, self._tried.get(document)):
                continue
            assert stamp is not None
            if document is not state.opened:
                self._comparing.read_again(ComparedFile(document.path, document.name))
            elif self._opening.busy or state.place != document.path:
                continue  # The user is on the way to another photo.
            else:
                self._opening.visit(document.path, f"{document.name} changed, and was read again.")
            self._tried[document] = stamp
