"""Getting a photo into the window: from a file, the clipboard or the sample."""

from collections.abc import Callable
from functools import partial
from itertools import filterfalse
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication, QImage

from engine.core.text import printable
from engine.core.workers import Cancel
from engine.files.naming import is_folder
from engine.formats.shared.decoded import is_lasting
from viewer.controllers.context import Context
from viewer.controllers.errand import Errand
from viewer.dialogs import prompts
from viewer.drops import dropped_paths
from viewer.images import as_photo
from viewer.menus import Choice
from viewer.model.document import Document
from viewer.model.photo_info import BRIGHTENED
from viewer.work import loading
from viewer.work.document_cache import DocumentCache
from viewer.work.job_queue import Task
from viewer.work.listing import FolderLister

_Make = Callable[[bytes | None, Cancel], Document]
"""On a worker, given the monitor's profile."""


class Opening:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._loading = Errand(context, "photo", "Opening…", self._on_failed)
        self._preparing = context.queues.new("preparing")
        self.cache = DocumentCache(context.queues, context.kernels)
        self.lister = FolderLister()
        self._told_of_brightening = False

    @property
    def busy(self) -> bool:
        return self._loading.waiting > 0

    def open(self, path: Path, then: Callable[[], None] = lambda: None, notice: str = "") -> None:
        """A photo that the user has named, or a folder's first. Once it shows, call `then`."""

        def note_opened() -> None:
            self._context.settings.note_opened(self._context.store.state.place or path)
            then()

        self.visit(path, notice, note_opened)

    def visit(self, path: Path, notice: str = "", then: Callable[[], None] = lambda: None) -> None:
        """A photo that is stepped to or read again, and so does not join the recent ones."""
        store = self._context.store
        self._begin(partial(self._read, path.absolute()), notice, then)
        if not is_folder(path):  # At once, so that a step starts from there.
            store.set(store.state.with_place(path.absolute()))

    def open_sample(self) -> None:
        self._begin(lambda monitor, _: loading.sample(monitor))

    def ask(self) -> None:
        folder = self._context.settings.current.open_folder
        if path := prompts.photo_to_open(self._context.window, folder):
            self.open(path)

    def reload(self) -> None:
        document = self._context.store.state.document
        if document and document.path:
            self.cache.forget(document.path)
            self.visit(document.path)

    def paste(self) -> None:
        if not self.take(QGuiApplication.clipboard().mimeData()):
            self._context.banner.say("The clipboard holds no picture.")

    def take(self, data: QMimeData | None) -> bool:
        """Open what was dropped or pasted, if it is a file or a picture."""
        if paths := dropped_paths(data):
            rest = f"Only the first of {len(paths):,} files was opened. Ctrl+B enlarges many."
            self.open(paths[0], notice=rest * (len(paths) > 1))
        elif data and isinstance(image := data.imageData(), QImage) and not image.isNull():
            self._begin(lambda monitor, _: Document(as_photo(image), "Pasted picture", monitor))
        else:
            return False
        return True

    def can_take(self, data: QMimeData) -> bool:
        return bool(dropped_paths(data)) or data.hasImage()

    def recent_choices(self) -> list[Choice]:
        recent = self._context.settings.current.recent
        return [(printable(name), None, partial(self.open, Path(name))) for name in recent]

    def _begin(
        self, make: _Make, notice: str = "", then: Callable[[], None] = lambda: None
    ) -> None:
        self._loading.cancel()
        monitor = self._context.store.state.monitor
        self._loading.start(partial(make, monitor), partial(self._on_loaded, notice, then))

    def _read(self, path: Path, monitor: bytes | None, cancel: Cancel) -> Document:
        if is_folder(path):
            path = self.lister.with_photos(path).photo(0)
        return self.cache.load(path, monitor, cancel)

    def _prepare(self, document: Document, task: Task) -> None:
        self._context.kernels.prepare(document, task.cancel)
        task.post(self._context.store.update, prepared=True)

    def _on_loaded(self, notice: str, then: Callable[[], None], photo: Document) -> None:
        store = self._context.store
        self._preparing.cancel()
        self._context.navigator.show(photo)
        if not store.state.prepared:
            self._preparing.restart(partial(self._prepare, photo))
        notices = [notice, *filterfalse(is_lasting, photo.photo.notices)]
        if photo.stretch and store.state.brightens and not self._told_of_brightening:
            self._told_of_brightening = True
            notices.append(BRIGHTENED.format("This photo"))
        self._loading.say(" ".join(filter(None, notices)))
        then()

    def _on_failed(self) -> None:
        self._context.store.update(glimpse=None)
        # A bad file among the photo's neighbours stays the place, so that a step gets past it.
        state = self._context.store.state
        shown = state.document.path if state.document else None
        if state.document and not (shown and state.place and shown.parent == state.place.parent):
            self._context.store.set(state.with_place(shown))
