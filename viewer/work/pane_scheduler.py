"""Keeping one picture of each wanted method up to date with the state."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from engine.methods.table import METHODS
from viewer.model.document import Document
from viewer.model.picture import Layer, Picture, PictureKey
from viewer.model.state import Store, ViewState
from viewer.work.job_queue import JobQueues, OnError, Task
from viewer.work.progressive import ProgressiveRender


class PaneScheduler:
    """The pictures of the shown methods and of the reference. For the GUI thread only.

    First pictures come from one queue and arrive together, so the panes move as one. Each method
    then refines on a queue of its own, once the view is at rest, so a slow one holds up no other.
    """

    def __init__(self, store: Store, queues: JobQueues, on_error: OnError) -> None:
        self._store, self._on_error = store, on_error
        self._first_queue = queues.new("first-pictures", self._on_first_pictures_failed)
        self._refining_queues = {
            name: queues.new(name, partial(self._on_refining_failed, name)) for name in METHODS
        }
        self._listeners: list[Callable[[], None]] = []
        self._document: Document | None = None
        self._moving = False
        self._drawings: dict[str, ProgressiveRender] = {}
        self._pictures: dict[str, Picture] = {}
        self._last_finished: dict[str, Picture] = {}
        self._refining: set[str] = set()
        store.listen(self._on_state)

    def listen(self, listener: Callable[[], None]) -> None:
        """Call `listener` whenever a picture arrives."""
        self._listeners.append(listener)

    def latest(self, method: str) -> Picture | None:
        """The method's newest picture, perhaps of an earlier view."""
        return self._pictures.get(method)

    def current(self, method: str) -> Picture | None:
        """The method's picture of the present view, finished or not."""
        picture, drawing = self._pictures.get(method), self._drawings.get(method)
        return picture if picture and drawing and picture.key == drawing.key else None

    def finished(self, method: str) -> Picture | None:
        picture = self.current(method)
        return picture if picture and picture.finished else None

    def layers(self, method: str) -> list[Layer]:
        """The best there is to paint for a method, bottom first; it may be of an earlier view."""
        picture = self._pictures.get(method) or next(iter(self._pictures.values()), None)
        if picture is None:
            return []
        sharp = self._last_finished.get(method)
        if sharp and not picture.finished and _still_better(sharp, picture):
            return [picture.layer, sharp.layer]
        return [picture.layer]

    def _on_state(self, state: ViewState) -> None:
        if state.document is None:
            return
        if state.document is not self._document:
            self._first_queue.cancel()
            self._document, self._pictures, self._last_finished = state.document, {}, {}
        self._moving = state.moving
        orders = {
            method: PictureKey(state.request(method), state.prepared)
            for method in (*state.shown_methods, state.reference)
        }
        for method, drawing in list(self._drawings.items()):
            if drawing.key != orders.get(method):
                self._drop(method, keep_picture=method in orders)
        new = orders.keys() - self._drawings.keys()
        animated = state.animated and not state.moving
        for method in new:
            self._drawings[method] = ProgressiveRender(state.document, orders[method], animated)
            if (picture := self.current(method)) and not picture.finished:
                del self._pictures[method]  # Left by an earlier visit to this view.
        if new:
            lacking = [d for method, d in self._drawings.items() if not self.current(method)]
            self._first_queue.follow(partial(self._draw_first_pictures, lacking))
        self._refine()

    def replay(self) -> None:
        """Run the FIF panes' random iteration again, slowly."""
        state = self._store.state
        for method, old in self._drawings.items():
            if old.can_iterate and state.document:
                drawing = ProgressiveRender(state.document, old.key, animated=True)
                self._refining.add(method)
                self._refining_queues[method].restart(partial(self._replay, drawing))

    def _drop(self, method: str, *, keep_picture: bool) -> None:
        del self._drawings[method]
        self._refining.discard(method)
        self._refining_queues[method].cancel()
        if not keep_picture:
            self._pictures.pop(method, None)
            self._last_finished.pop(method, None)

    def _refine(self) -> None:
        for method, drawing in self._drawings.items():
            picture = self.current(method)
            if self._moving or not picture or picture.finished or not picture.key.prepared:
                continue
            if method not in self._refining:
                self._refining.add(method)
                self._refining_queues[method].restart(partial(self._go_on, drawing, picture))

    def _draw_first_pictures(self, drawings: list[ProgressiveRender], task: Task) -> None:
        pictures = [drawing.first(task.cancel) for drawing in drawings]
        task.post(self._on_first_pictures, pictures)

    def _go_on(self, drawing: ProgressiveRender, first: Picture, task: Task) -> None:
        drawing.refine(first, partial(task.post, self._on_pictures), task.cancel)

    def _replay(self, drawing: ProgressiveRender, task: Task) -> None:
        drawing.replay(partial(task.post, self._on_pictures), task.cancel)

    def _on_first_pictures(self, pictures: list[Picture]) -> None:
        # One of a view already left is nearer than the last, but never outranks a current one.
        wanted = {method for method in self._drawings if not self.current(method)}
        self._on_pictures(*(p for p in pictures if p.key.request.method in wanted))
        self._refine()

    def _on_pictures(self, *pictures: Picture) -> None:
        for picture in pictures:
            method = picture.key.request.method
            self._pictures[method] = picture
            if picture.finished and METHODS[method].preview:
                self._last_finished[method] = picture
        for listener in self._listeners:
            listener()

    def _on_first_pictures_failed(self, error: Exception) -> None:
        # Forgotten orders are placed again at the next change.
        for method in [method for method in self._drawings if not self.current(method)]:
            self._drop(method, keep_picture=False)
        self._on_pictures()
        self._on_error(error)

    def _on_refining_failed(self, method: str, error: Exception) -> None:
        if picture := self.current(method):
            self._on_pictures(replace(picture, finished=False, failed=True))
        self._on_error(error)


def _still_better(sharp: Picture, preview: Picture) -> bool:
    """After a pan, the old sharp picture fits pixel for pixel, and covering it would flicker."""
    old, new = sharp.key.request, preview.key.request
    return old.options == new.options and abs(old.grid.x.pitch / new.grid.x.pitch - 1) < 1e-6
