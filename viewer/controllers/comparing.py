"""Showing other files of the same scene in the panes."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import filterfalse
from pathlib import Path

from engine.core.photo import PhotoError
from engine.core.workers import Cancel
from engine.formats.shared.decoded import is_lasting
from engine.methods.models import is_model_file
from viewer.controllers.context import Context
from viewer.controllers.errand import Errand
from viewer.controllers.models import Models
from viewer.dialogs import prompts
from viewer.model import captions
from viewer.model.document import Document
from viewer.model.photo_info import BRIGHTENED
from viewer.model.state import ViewState
from viewer.model.subjects import ComparedFile, same_shape
from viewer.work import loading

_MOST_FILES = 8
"""Each is held whole in memory, and `fifzoom *.jpg` may name thousands."""
_Read = tuple[dict[ComparedFile, Document], list[str]]
"""The files that opened, and why the others did not."""


class Comparing:
    def __init__(self, context: Context, models: Models) -> None:
        self._models = models
        self._context, self._errand = context, Errand(context, "comparing", "Opening…")
        self._photo: object = None
        context.store.listen(self._on_state)

    def ask(self, position: int | None = None) -> None:
        context, photo = self._context, self._photo
        folder = context.settings.current.open_folder
        paths = prompts.photos_to_open(context.window, "Compare with", folder)
        if photo == self._photo:
            self.add(paths, position)
        elif paths:
            self._errand.say("Another photo opened meanwhile, so nothing is compared.")

    def add(self, paths: Sequence[Path], position: int | None = None) -> None:
        """The first goes to the pane at `position`, by default a spare one. It may be a model."""
        if models := list(filter(is_model_file, paths)):
            self._models.add(models, position if models[0] == paths[0] else None)
        state = self._context.store.state
        paths = [path.absolute() for path in paths if path not in models]
        every = list(dict.fromkeys((*(file.path for file in state.files), *paths)))
        surplus = set(every[_MOST_FILES:])
        left_out = (
            f"{captions.counted(len(surplus), 'file')} left out: at most {_MOST_FILES} can be "
            "compared at once."
        )
        self._context.banner.say(left_out if surplus else "", "too many files")
        if paths and state.opened:
            # With the folder's name where it takes that: upscalers keep a photo's name.
            uses = Counter(path.name for path in {*every, state.opened.path} if path)
            files = [
                ComparedFile(path, f"{path.parent.name}/" * (uses[path.name] > 1) + path.name)
                for path in filterfalse(surplus.__contains__, paths)
            ]
            self._errand.start(partial(self._read, files, state), partial(self._on_read, position))

    def read_again(self, file: ComparedFile) -> None:
        read = partial(self._read, [file], self._context.store.state)
        self._errand.start(read, partial(self._on_read, None, places=False))

    def close_files(self) -> None:
        self._errand.cancel()
        self._errand.say("")
        self._context.store.set(self._context.store.state.without_files())

    def _read(self, files: list[ComparedFile], state: ViewState, cancel: Cancel) -> _Read:
        assert state.opened is not None
        documents, failures = {}, []
        for file in files:
            cancel.check()
            try:
                document = loading.from_file(file.path, state.monitor, file.name)
            except PhotoError as error:
                failures.append(str(error))
                continue
            self._context.kernels.prepare(document, cancel)
            # An export of the turned photo is another way up than the photo's file.
            ways_up = (document.presented(turns, document.stretch) for turns in range(4))
            documents[file] = next(filter(state.opened.looks_like, ways_up), document)
        return documents, failures

    def _on_read(self, position: int | None, read: _Read, *, places: bool = True) -> None:
        (documents, failures), store = read, self._context.store
        panes = store.state.panes
        panes = panes.with_guests(list(documents), position) if documents and places else panes
        store.update(files={**store.state.files, **documents}, panes=panes)
        notices = [notice for file in documents for notice in _notices(file, store.state)]
        self._errand.say(" ".join((*failures, *notices)), error=bool(failures))

    def _on_state(self, state: ViewState) -> None:
        if state.opened and state.opened.identity != self._photo:
            self._photo = state.opened.identity
            self.close_files()


def _notices(compared: ComparedFile, state: ViewState) -> list[str]:
    assert state.document is not None
    file = state.document_of(compared)
    notices = [f"{file.name}: {notice}" for notice in filterfalse(is_lasting, file.photo.notices)]
    if not same_shape(file.size, state.photo_size):
        notices.append(
            f"{file.name} ({captions.size(file)}) has another shape than the photo "
            f"({captions.size(state.document)}), so it is stretched and may not line up."
        )
    elif not file.looks_like(state.document):
        notices.append(f"{file.name} does not seem to show the same scene as the photo.")
    if file.stretch:
        notices.append(BRIGHTENED.format(file.name))
    if compared not in state.panes.subjects:
        notices.append(f"{file.name} is in each pane's list.")
    return notices
