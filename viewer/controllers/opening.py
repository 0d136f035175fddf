"""Getting a photo into the window: from a file, its neighbours, the clipboard or the sample."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication, QImage

from engine.core.geometry import Region
from engine.core.text import printable
from viewer.controllers.context import Context
from viewer.dialogs import prompts
from viewer.images import as_photo
from viewer.menus import Choice
from viewer.model.document import Document
from viewer.work import loading
from viewer.work.job_queue import Task


class Opening:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._loading = context.queues.new("loading", self._on_failed)
        self._preparing = context.queues.new("preparing")
        self._place: Path | None = None
        """Where in its folder the user is, even if that file would not open."""
        self._steps = 0
        """Steps from there that have been asked for and not yet taken."""

    def open(self, path: Path) -> None:
        self._load(partial(loading.from_file, path.absolute()))

    def open_sample(self) -> None:
        self._load(loading.sample, loading.SAMPLE_REGION)

    def ask(self) -> None:
        folder = self._context.settings.current.open_folder
        if path := prompts.photo_to_open(self._context.window, folder):
            self.open(path)

    def reload(self) -> None:
        document = self._context.store.state.document
        if document and document.photo.path:
            self.open(document.photo.path)

    def step(self, steps: int) -> None:
        """To the previous (-1) or next (1) photo in the folder."""
        if self._place is None:
            return
        self._steps += steps
        self._context.status.show_activity("loading", "Opening…")
        self._loading.restart(partial(self._step, self._place, self._steps))

    def paste(self) -> None:
        if not self.take(QGuiApplication.clipboard().mimeData()):
            self._context.banner.say("The clipboard holds no picture.")

    def take(self, data: QMimeData | None) -> bool:
        """Open what was dropped or pasted, if it is a file or a picture."""
        if path := _first_file(data):
            self.open(path)
        elif data and isinstance(image := data.imageData(), QImage) and not image.isNull():
            self._load(lambda: Document(as_photo(image), "Pasted picture"))
        else:
            return False
        return True

    def can_take(self, data: QMimeData) -> bool:
        return _first_file(data) is not None or data.hasImage()

    def recent_choices(self) -> list[Choice]:
        recent = self._context.settings.current.recent
        return [(printable(name), None, partial(self.open, Path(name))) for name in recent]

    def _load(self, make: Callable[[], Document], region: Region | None = None) -> None:
        self._steps = 0
        self._context.status.show_activity("loading", "Opening…")
        self._loading.restart(partial(self._make, make, region))

    def _step(self, start: Path, steps: int, task: Task) -> None:
        path = loading.neighbour(start, steps)
        task.cancel.check()
        task.post(self._on_stepped, path)
        self._make(partial(loading.from_file, path), None, task)

    def _make(self, make: Callable[[], Document], region: Region | None, task: Task) -> None:
        document = make()
        if loading.kernels_ready_for(document):
            # Brief, and it spares the eye a placeholder between each two photos.
            loading.prepare(document, task.cancel)
        task.post(self._on_loaded, document, region)

    def _prepare(self, document: Document, task: Task) -> None:
        loading.prepare(document, task.cancel)
        task.post(self._context.store.update, prepared=True)

    def _on_stepped(self, path: Path) -> None:
        self._place, self._steps = path, 0

    def _on_loaded(self, document: Document, region: Region | None) -> None:
        context, photo = self._context, document.photo
        context.status.show_activity("loading", "")
        context.banner.hide()
        self._place = photo.path
        self._preparing.cancel()
        if not document.prepared:
            self._preparing.restart(partial(self._prepare, document))
        context.navigator.show(document, region)
        if photo.path:
            context.settings.note_opened(photo.path)
        if photo.notices:
            context.banner.say(" ".join(photo.notices))

    def _on_failed(self, error: Exception) -> None:
        self._steps = 0
        self._context.status.show_activity("loading", "")
        self._context.banner.report(error)


def _first_file(data: QMimeData | None) -> Path | None:
    urls = data.urls() if data else []
    return next((Path(url.toLocalFile()) for url in urls if url.isLocalFile()), None)
