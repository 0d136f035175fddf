"""Stepping through the open photo's folder, and having the next photo ready."""

import sys
from functools import partial
from pathlib import Path

import numpy as np

from engine.core.geometry import Grid, Region, Size
from engine.core.pixels import Pixels, size_of
from viewer.controllers.context import Context
from viewer.controllers.opening import Opening
from viewer.model.changes import Inputs
from viewer.model.folder import Folder
from viewer.model.placement import Layer
from viewer.model.state import ViewState
from viewer.work.job_queue import Task
from viewer.work.thumbnails import Thumbnails, thumbnail

_GLIMPSE = Size(480, 480)
_PATIENCE_SECONDS = 0.08
"""A photo that loads sooner than this, as one that is preloaded does, needs no glimpse."""


class Browsing:
    def __init__(self, context: Context, opening: Opening, thumbnails: Thumbnails) -> None:
        self._context, self._opening, self._thumbnails = context, opening, thumbnails
        self._listing = context.queues.new("listing", self._on_failed)
        self._glimpsing = context.queues.new("glimpse")
        self._folder_path: Path | None = None
        self._preloaded_for = Inputs()
        self._direction = 1
        self._steps = 0
        """Those that have been asked for, and wait for the folder's listing."""
        self._wraps = True
        self._glimpsed: Path | None = None
        context.store.listen(self._on_state)

    def step(self, steps: int, *, held: bool = False) -> None:
        """To the previous (-1) or next (1) photo, in the folder as it is now.

        A key that is `held` goes no faster than the photos can be shown, and stops at the ends.
        """
        is_unseen = self._opening.busy and self._glimpsed != self._context.store.state.place
        if not (held and (self._steps or is_unseen)):
            self._steps, self._wraps = self._steps + steps, not held
            self.list_again()

    def go_to_end(self, direction: int) -> None:
        """The first (-1) or the last (1) photo."""
        self._steps, self._wraps = direction * sys.maxsize, False
        self.list_again()

    def visit(self, path: Path, notice: str = "") -> None:
        """Open a photo of the folder, and show a small picture of it if that takes a while."""
        self._glimpsed = None
        self._opening.visit(path, notice)
        self._glimpsing.restart(partial(self._glimpse, path, self._context.store.state.monitor))

    def list_again(self) -> None:
        if path := self._folder_path:
            listing = self._opening.lister.listing
            self._listing.follow(lambda task: task.post(self._on_listed, listing(path)))

    def _on_listed(self, folder: Folder) -> None:
        store = self._context.store
        steps, self._steps = self._steps, 0
        store.update(folder=folder)
        if not steps or store.state.place is None:
            return
        if folder.names in ((), (store.state.place.name,)):
            self._context.banner.say("There is no other photo in this folder.", "photo")
            return
        self._direction = 1 if steps > 0 else -1
        path, wrapped = folder.neighbour(store.state.place, steps)
        end = "Back at the start of the folder." if steps > 0 else "Round to the end of the folder."
        if wrapped and not self._wraps:
            path, end = folder.photo(-1 if steps > 0 else 0), ""
        if self._wraps or path != store.state.place:
            self.visit(path, end if wrapped else "")

    def _glimpse(self, path: Path, monitor: bytes | None, task: Task) -> None:
        if not task.cancel.wait(_PATIENCE_SECONDS):
            task.post(self._on_glimpsed, path, thumbnail(path, _GLIMPSE, monitor, quick=True))

    def _on_glimpsed(self, path: Path, display: Pixels | None) -> None:
        store, kept = self._context.store, self._thumbnails.get(path)
        if display is None and kept:  # The filmstrip's is tiny, but better than nothing.
            display = kept.display
        if display is not None and self._opening.busy and store.state.place == path:
            display = np.rot90(display, -self._context.navigator.turns_of(path)).copy()
            self._glimpsed, size = path, size_of(display)
            store.update(glimpse=Layer(Grid(Region.whole(size), size), display))

    def _on_failed(self, error: Exception) -> None:
        # A photo may be readable in a folder that is not. That matters only to one who steps.
        if self._steps:
            self._steps = 0
            self._context.banner.report(error, "photo")

    def _on_state(self, state: ViewState) -> None:
        if not self._opening.busy:
            self._glimpsing.cancel()
        path = state.place and state.place.parent
        if path != self._folder_path:
            self._folder_path, self._steps = path, 0
            self._listing.cancel()
            self.list_again()
        if self._preloaded_for.changed(state.opened, state.prepared, state.compiling, state.folder):
            self._preload(state)

    def _preload(self, state: ViewState) -> None:
        """Not until the kernels are compiled, which needs the cores more."""
        shown, folder = state.opened, state.folder
        if shown and state.prepared and not (state.compiling or self._opening.busy):
            paths = []
            if shown.path and folder and folder.path == shown.path.parent:
                steps = (self._direction * each for each in (1, 2, -1))
                neighbours = (folder.neighbour(shown.path, each)[0] for each in steps)
                paths = [path for path in dict.fromkeys(neighbours) if path != shown.path]
            self._opening.cache.preload(shown, paths, state.monitor)
