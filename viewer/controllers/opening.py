"""Getting a photo into the window: from a file, the clipboard or the sample."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication, QImage

from engine.core.geometry import Region
from engine.core.text import printable
from engine.core.workers import Cancel
from engine.files.naming import is_folder
from viewer.controllers.context import Context
from viewer.dialogs import prompts
from viewer.drops import dropped_paths
from viewer.images import as_photo
from viewer.menus import Choice
from viewer.model.document import Document
from viewer.work import loading
from viewer.work.document_cache import DocumentCache
from viewer.work.job_queue import Task
from viewer.work.listing import FolderLister

_TOPIC = "photo"


@dataclass(frozen=True)
class _Load:
    make: Callable[[bytes | None, Cancel], Document]
    """On a worker, given the monitor's profile."""
    region: Region | None = None
    notice: str = ""
    then: Callable[[], None] | None = None


class Opening:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._loading = context.queues.new("loading", self._on_failed)
        self._preparing = context.queues.new("preparing")
        self.cache = DocumentCache(context.queues, context.kernels)
        self.lister = FolderLister()
        self.busy = False

    def open(self, path: Path, notice: str = "", then: Callable[[], None] | None = None) -> None:
        """A photo, or a folder's first. Once it shows, say `notice` and call `then`."""
        path, store = path.absolute(), self._context.store
        self._begin(_Load(partial(self._read, path), notice=notice, then=then))
        if not is_folder(path):
            store.set(store.state.with_place(path))  # At once, so that a step starts from there.

    def open_sample(self) -> None:
        self._begin(_Load(lambda monitor, _: loading.sample(monitor), loading.SAMPLE_REGION))

    def ask(self) -> None:
        folder = self._context.settings.current.open_folder
        if path := prompts.photo_to_open(self._context.window, folder):
            self.open(path)

    def reload(self) -> None:
        document = self._context.store.state.document
        if document and document.path:
            self.cache.forget(document.path)
            self.open(document.path)

    def paste(self) -> None:
        if not self.take(QGuiApplication.clipboard().mimeData()):
            self._context.banner.say("The clipboard holds no picture.")

    def take(self, data: QMimeData | None) -> bool:
        """Open what was dropped or pasted, if it is a file or a picture."""
        if paths := dropped_paths(data):
            rest = f"Only the first of {len(paths):,} files was opened. Ctrl+B enlarges many."
            self.open(paths[0], rest * (len(paths) > 1))
        elif data and isinstance(image := data.imageData(), QImage) and not image.isNull():
            name = "Pasted picture"
            self._begin(_Load(lambda monitor, _: Document(as_photo(image), name, monitor)))
        else:
            return False
        return True

    def can_take(self, data: QMimeData) -> bool:
        return bool(dropped_paths(data)) or data.hasImage()

    def recent_choices(self) -> list[Choice]:
        recent = self._context.settings.current.recent
        return [(printable(name), None, partial(self.open, Path(name))) for name in recent]

    def _begin(self, load: _Load) -> None:
        self._show_busy(True)
        self._loading.restart(partial(self._make, load, self._context.store.state.monitor))

    def _read(self, path: Path, monitor: bytes | None, cancel: Cancel) -> Document:
        if is_folder(path):
            path = self.lister.with_photos(path).photo(0)
        return self.cache.load(path, monitor, cancel)

    def _make(self, load: _Load, monitor: bytes | None, task: Task) -> None:
        task.post(self._on_loaded, load.make(monitor, task.cancel), load)

    def _prepare(self, document: Document, task: Task) -> None:
        self._context.kernels.prepare(document, task.cancel)
        task.post(self._context.store.update, prepared=True)

    def _on_loaded(self, document: Document, load: _Load) -> None:
        context = self._context
        self._show_busy(False)
        self._preparing.cancel()
        context.navigator.show(document, load.region)
        if not context.store.state.prepared:
            self._preparing.restart(partial(self._prepare, document))
        if document.path:
            context.settings.note_opened(document.path)
        context.banner.say(" ".join(filter(None, (load.notice, *document.photo.notices))), _TOPIC)
        if load.then:
            load.then()

    def _on_failed(self, error: Exception) -> None:
        self._show_busy(False)
        self._context.banner.report(error, _TOPIC)
        # A bad file among the photo's neighbours stays the place, so that a step gets past it.
        state = self._context.store.state
        shown = state.document.path if state.document else None
        if state.document and not (shown and state.place and shown.parent == state.place.parent):
            self._context.store.set(state.with_place(shown))

    def _show_busy(self, busy: bool) -> None:
        self.busy = busy
        self._context.status.show_activity("loading", "Opening…" if busy else "")
