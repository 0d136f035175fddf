"""Keeping a plain resize of a photo up to date with its view."""

import math
from collections.abc import Callable
from functools import partial

from engine.core.geometry import Grid, Size
from engine.scaling.render import render
from viewer.model.document import Document
from viewer.model.placement import Layer
from viewer.model.regions import rescaled
from viewer.model.state import ViewState
from viewer.work.job_queue import JobQueue, Task


class PlainView:
    """For the original, the overview and a selection's surroundings. For the GUI thread only.

    From the magnification `squares_from`, it shows pixels as squares.
    """

    def __init__(self, queue: JobQueue, squares_from: float = math.inf) -> None:
        self._queue, self._squares_from = queue, squares_from
        self._document: Document | None = None
        self._asked: tuple[object, ...] = ()
        self._layers: list[Layer] = []
        self._listeners: list[Callable[[], None]] = []

    def listen(self, listener: Callable[[], None]) -> None:
        self._listeners.append(listener)

    def layers(self, document: Document) -> list[Layer]:
        """The newest picture of `document`, if there is one yet."""
        return self._layers if document is self._document else []

    def show(self, state: ViewState, document: Document, grid: Grid) -> None:
        """`document` is the state's photo or a compared file; `grid` is in the photo."""
        if document is not self._document:
            self.clear()
            self._document = document
        asked = grid, state.photo_size, state.monitor, state.prepared
        if asked != self._asked:
            self._asked = asked
            self._queue.follow(partial(self._draw, document, *asked))

    def clear(self) -> None:
        if self._document:
            self._queue.cancel()
            self._document, self._asked, self._layers = None, (), []

    def _draw(
        self,
        document: Document,
        grid: Grid,
        photo: Size,
        monitor: bytes | None,
        prepared: bool,
        task: Task,
    ) -> None:
        own = Grid(rescaled(grid.region, photo, document.size), grid.size)
        if prepared:
            method = "nearest" if own.x.pitch * self._squares_from <= 1 else "bicubic"
            pixels = render(document.from_pyramid(own, method), cancel=task.cancel)
            display = document.displayed(pixels, monitor)
        else:
            display = document.placeholder(own, monitor).display
        task.post(self._on_drawn, Layer(grid, display))

    def _on_drawn(self, layer: Layer) -> None:
        self._layers = [layer]
        for listener in self._listeners:
            listener()
