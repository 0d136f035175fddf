"""Showing other files of the same scene in the panes."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from engine.core.photo import PhotoError
from viewer.controllers.context import Context
from viewer.dialogs import prompts
from viewer.model import captions
from viewer.model.document import Document
from viewer.model.state import ViewState
from viewer.model.subjects import same_shape
from viewer.work import loading
from viewer.work.job_queue import Task

_TOPIC = "comparing"
_MOST_FILES = 8
"""Each is held whole in memory, and `fifzoom *.jpg` may name thousands."""
_Place = Callable[[ViewState, list[Document]], ViewState]


class Comparing:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._queue = context.queues.new("comparing", self._on_failed)
        self._photo: Path | Document | None = None
        context.store.listen(self._on_state)

    def ask(self, position: int | None = None) -> None:
        context, photo = self._context, self._photo
        folder = context.settings.current.open_folder
        paths = prompts.photos_to_open(context.window, "Compare with", folder)
        if photo == self._photo:
            self.add(paths, position)
        elif paths:
            context.banner.say("Another photo opened meanwhile, so nothing is compared.", _TOPIC)

    def add(self, paths: Sequence[Path], position: int | None = None) -> None:
        """The first goes to the pane at `position`, by default a spare one."""
        open_already = [file.path for file in self._context.store.state.files]
        new = [path for path in dict.fromkeys(paths) if path.absolute() not in open_already]
        surplus = set(new[max(_MOST_FILES - len(open_already), 0) :])
        left_out = (
            f"{captions.counted(len(surplus), 'file')} left out: at most {_MOST_FILES} can be "
            "compared at once."
        )
        self._context.banner.say(left_out if surplus else "", "too many files")
        taken = [path for path in paths if path not in surplus]
        self._begin(taken, partial(ViewState.with_files, position=position))

    def read_again(self, path: Path) -> None:
        self._begin([path], lambda state, files: state.with_file_renewed(files[0]))

    def close_files(self) -> None:
        self._abandon()
        self._context.store.set(self._context.store.state.without_files())

    def _begin(self, paths: Sequence[Path], place: _Place) -> None:
        state = self._context.store.state
        if paths and state.document:
            self._context.status.show_activity(_TOPIC, "Opening…")
            names = _names([path.absolute() for path in paths], state)
            self._queue.append(partial(self._read, names, state.monitor, place))

    def _read(
        self, names: dict[Path, str], monitor: bytes | None, place: _Place, task: Task
    ) -> None:
        files, failures = [], []
        for path, name in names.items():
            task.cancel.check()
            try:
                files.append(loading.from_file(path, monitor, name))
            except PhotoError as error:
                failures.append(str(error))
            else:
                self._context.kernels.prepare(files[-1], task.cancel)
        task.post(self._on_read, files, failures, place)

    def _on_read(self, files: list[Document], failures: list[str], place: _Place) -> None:
        context = self._context
        context.status.show_activity(_TOPIC, "")
        if files:
            context.store.set(place(context.store.state, files))
        notices = [notice for file in files for notice in _notices(file, context.store.state)]
        context.banner.say(" ".join((*failures, *notices)), _TOPIC, error=bool(failures))

    def _on_failed(self, error: Exception) -> None:
        self._context.status.show_activity(_TOPIC, "")
        self._context.banner.report(error, _TOPIC)

    def _on_state(self, state: ViewState) -> None:
        photo = state.document and (state.document.path or state.document)
        if photo != self._photo:
            self._photo = photo
            self._abandon()

    def _abandon(self) -> None:
        self._queue.cancel()
        self._context.status.show_activity(_TOPIC, "")
        self._context.banner.say("", _TOPIC)


def _names(paths: list[Path], state: ViewState) -> dict[Path, str]:
    """With the folder's name where it takes that: upscalers keep a photo's name."""
    every = {*paths, *(each.path for each in (state.document, *state.files) if each and each.path)}
    uses = Counter(path.name for path in every)
    return {path: f"{path.parent.name}/" * (uses[path.name] > 1) + path.name for path in paths}


def _notices(file: Document, state: ViewState) -> list[str]:
    assert state.document is not None
    notices = [f"{file.name}: {notice}" for notice in file.photo.notices]
    if not same_shape(file.size, state.photo_size):
        notices.append(
            f"{file.name} ({captions.size(file)}) has another shape than the photo "
            f"({captions.size(state.document)}), so it is stretched and may not line up."
        )
    if file not in state.subjects:
        notices.append(f"{file.name} is in each pane's list.")
    return notices
