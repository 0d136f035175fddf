"""Keeping one picture of each wanted subject up to date with the state."""

from dataclasses import replace
from functools import cache, partial
from itertools import zip_longest

from engine.core.geometry import Grid, Region
from viewer.model.changes import Inputs, Observable
from viewer.model.document import Document
from viewer.model.picture import Picture
from viewer.model.placement import Layer
from viewer.model.state import ViewState
from viewer.model.store import Store
from viewer.model.subjects import Subject, method_of
from viewer.work.job_queue import JobQueue, JobQueues, OnError, Task
from viewer.work.plain_view import PlainView
from viewer.work.progressive import ProgressiveRender


class PaneScheduler(Observable):
    """The pictures of the shown subjects and of the reference. Listeners hear of each new one.

    First pictures come from one queue and arrive together, so the panes move as one. Each subject
    then refines on a queue of its own, once the view is at rest, so a slow one holds up no other.
    """

    def __init__(self, store: Store, queues: JobQueues, on_error: OnError) -> None:
        super().__init__()
        self._store, self._on_error = store, on_error
        self._first_queue = queues.new("first-pictures", self._on_first_pictures_failed)
        self._queue_named = cache(queues.new)
        self._document: Document | None = None
        self._asked, self._calming, self._animated = Inputs(), Inputs(), True
        self._renders: dict[Subject, ProgressiveRender] = {}
        self._pictures: dict[Subject, Picture] = {}
        self._last_finished: dict[Subject, Picture] = {}
        self._refining: dict[Subject, JobQueue] = {}
        self._surroundings: list[PlainView] = []
        """Of the selection: in the photo, then in each compared file."""
        store.listen(self._on_state)

    def latest(self, subject: Subject) -> Picture | None:
        """The subject's newest picture, perhaps of an earlier view."""
        return self._pictures.get(subject)

    def current(self, subject: Subject) -> Picture | None:
        """The subject's picture of the present view, finished or not."""
        picture, render = self._pictures.get(subject), self._renders.get(subject)
        return picture if picture and render and picture.key == render.key else None

    def finished(self, subject: Subject) -> Picture | None:
        picture = self.current(subject)
        return picture if picture and picture.finished else None

    def backdrop(self, subject: Subject) -> list[Layer]:
        """Bottom first: what lies around a selection, and where a picture has yet to reach."""
        state = self._store.state
        document = state.document_of(subject)
        small = document.thumbnail
        whole = Layer(Grid(Region.whole(state.photo_size), small.grid.size), small.display)
        return [whole, *(layer for view in self._surroundings for layer in view.layers(document))]

    def layers(self, subject: Subject) -> list[Layer]:
        """The best there is to paint for a subject, bottom first; it may be of an earlier view."""
        document = self._store.state.document_of(subject)
        others = (each for each in self._pictures.values() if each.key.document is document)
        picture = self._pictures.get(subject) or next(others, None)
        if picture is None:
            return []
        sharp = self._last_finished.get(subject)
        if sharp and not (picture.finished or picture.failed) and _still_better(sharp, picture):
            return [picture.layer, sharp.layer]
        return [picture.layer]

    def _on_state(self, state: ViewState) -> None:
        if state.document is None:
            return
        self._choose_whether_to_animate(state)
        if state.document is not self._document:
            self._first_queue.cancel()
            self._document, self._pictures, self._last_finished = state.document, {}, {}
        wanted = (*state.panes.shown, *state.panes.compared, state.panes.reference)
        keys = {subject: state.picture_key(subject) for subject in dict.fromkeys(wanted)}
        for subject, render in list(self._renders.items()):
            if render.key != keys.get(subject):
                self._drop(subject, keep_picture=subject in keys)
        new = keys.keys() - self._renders.keys()
        for subject in new:
            self._renders[subject] = ProgressiveRender(
                keys[subject], state, animated=self._animated
            )
            if (picture := self.current(subject)) and not picture.finished:
                del self._pictures[subject]  # Left by an earlier visit to this view.
        if new:
            lacking = [each for subject, each in self._renders.items() if not self.current(subject)]
            self._first_queue.follow(partial(self._draw_first_pictures, lacking))
        self._surround(state, {key.document for key in keys.values()})
        self._refine()

    def _choose_whether_to_animate(self, state: ViewState) -> None:
        """The FIF panes reach a selection or a new method by random iteration, and nothing else."""
        panes, tools, edits = state.panes, state.tools, state.edits
        asked = self._asked.changed(edits.framing, panes.subjects, tools.mark_unhit)
        count = edits.stop_at, tools.replay, tools.fills_gaps
        calm = self._calming.changed(
            state.document, state.monitor, panes.one_picture, panes.mode, count
        )
        if self._document and (asked or calm):
            self._animated = not (calm or state.moving)

    def _surround(self, state: ViewState, wanted: set[Document]) -> None:
        documents = (state.document, *map(state.document_of, state.files))
        while len(self._surroundings) < len(documents):
            view = PlainView(self._queue_named(f"surroundings-{len(self._surroundings)}"))
            view.listen(self._on_pictures)
            self._surroundings.append(view)
        for view, document in zip_longest(self._surroundings, documents):
            if document in wanted and state.view.seen != state.view.grid:
                view.show(state, document, state.view.seen)
            else:
                view.clear()

    def _drop(self, subject: Subject, *, keep_picture: bool) -> None:
        del self._renders[subject]
        if queue := self._refining.pop(subject, None):
            queue.cancel()
        if not keep_picture:
            self._pictures.pop(subject, None)
            self._last_finished.pop(subject, None)

    def _refine(self) -> None:
        if (state := self._store.state).moving:
            return
        for subject, render in self._renders.items():
            if subject in state.models and subject not in state.in_sight:
                continue  # Too slow to draw just in case.
            picture = self.current(subject)
            unfinished = picture and picture.key.prepared and not picture.finished
            if picture and unfinished and subject not in self._refining:
                files = list(state.files)
                name = subject if isinstance(subject, str) else f"file-{files.index(subject)}"
                queue = self._refining[subject] = self._queue_named(name)
                queue.restart(partial(self._go_on, render, picture))

    def _draw_first_pictures(self, renders: list[ProgressiveRender], task: Task) -> None:
        task.post(self._on_first_pictures, [render.first(task.cancel) for render in renders])

    def _go_on(self, render: ProgressiveRender, first: Picture, task: Task) -> None:
        try:
            render.refine(first, partial(task.post, self._on_pictures), task.cancel)
        except Exception:
            task.post(self._on_refining_failed, first.key.subject)  # Unheard if it was cancelled.
            raise

    def _on_first_pictures(self, pictures: list[Picture]) -> None:
        # One of a view already left is nearer than the last, but never outranks a current one.
        wanted = {subject for subject in self._renders if not self.current(subject)}
        self._on_pictures(*(picture for picture in pictures if picture.key.subject in wanted))
        self._refine()

    def _on_pictures(self, *pictures: Picture) -> None:
        for picture in pictures:
            subject = picture.key.subject
            self._pictures[subject] = picture
            if picture.finished and method_of(subject).preview:
                self._last_finished[subject] = picture
        self.tell()

    def _on_first_pictures_failed(self, error: Exception) -> None:
        # What is forgotten is asked for again at the next change.
        for subject in [subject for subject in self._renders if not self.current(subject)]:
            self._drop(subject, keep_picture=False)
        self._on_pictures()
        self._on_error(error)

    def _on_refining_failed(self, subject: Subject) -> None:
        if picture := self.current(subject):
            self._on_pictures(replace(picture, finished=False, failed=True))


def _still_better(sharp: Picture, preview: Picture) -> bool:
    """After a pan or a slider's move, the old picture still fits, and the preview would flicker."""
    return abs(sharp.key.grid.x.pitch / preview.key.grid.x.pitch - 1) < 1e-6
