"""Keeping a picture of the original photo up to date with its view."""

from collections.abc import Callable
from functools import partial

from engine.core.geometry import Grid
from engine.scaling.render import render
from viewer.model.document import Document
from viewer.model.picture import Layer
from viewer.work.job_queue import JobQueues, Task

_NEAREST_FROM = 4.0
"""The magnification from which the photo shows its pixels as squares."""


class OriginalLayer:
    """For the GUI thread only."""

    def __init__(self, queues: JobQueues) -> None:
        self.layers: list[Layer] = []
        """The newest picture of the present photo, if there is one yet."""
        self._queue = queues.new("original")
        self._document: Document | None = None
        self._listeners: list[Callable[[], None]] = []

    def listen(self, listener: Callable[[], None]) -> None:
        self._listeners.append(listener)

    def show(self, document: Document, grid: Grid) -> None:
        if document is not self._document:
            self._queue.cancel()
            self._document, self.layers = document, []
        self._queue.follow(partial(self._draw, document, grid))

    def _draw(self, document: Document, grid: Grid, task: Task) -> None:
        if document.prepared:
            method = "nearest" if grid.x.pitch * _NEAREST_FROM <= 1 else "bicubic"
            pixels = render(document.from_pyramid(grid, method), cancel=task.cancel)
            task.post(self._on_drawn, Layer(grid, document.displayed(pixels)))
        else:
            task.post(self._on_drawn, document.placeholder(grid))

    def _on_drawn(self, layer: Layer) -> None:
        self.layers = [layer]
        for listener in self._listeners:
            listener()
