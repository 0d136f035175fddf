"""How a pane's picture comes about: a quick first one, then better ones. Runs on workers."""

import time
from collections.abc import Callable
from dataclasses import replace

from engine.core.geometry import Rect
from engine.core.pixels import Pixels
from engine.core.request import Iterations
from engine.core.workers import Cancel
from engine.methods.table import acting_method
from engine.scaling.api import frame_at
from engine.scaling.render import chosen_by_auto, render
from viewer.model.picture import IterationCount, Picture, PictureKey
from viewer.model.placement import Layer
from viewer.model.state import ViewState

Publish = Callable[[Picture], None]

_COUNTS = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4)
"""The iterations per pixel that a pane shows on its way to the exact image."""
_QUICK_COUNT = 10
"""Up to this count a picture is quick enough to be the first, so that the panes scrub together."""
_SECONDS_BETWEEN_UPDATES = 0.04


class ProgressiveRender:
    """One key's pictures, for the state that asked for them."""

    def __init__(self, key: PictureKey, state: ViewState, *, animated: bool) -> None:
        self.key = key
        self._document, self._request = key.document, key.request
        self._method = acting_method(key.request)
        self._iterates = bool(self._method.degree) and not (
            state.moving or state.compiling or key.request.grid.shrinks
        )
        self._animated = self._iterates and animated
        self._iterations = self._request.iterations or Iterations(_COUNTS[-1])

    def first(self, cancel: Cancel) -> Picture:
        """The best that takes only milliseconds."""
        request = self._request
        if not self.key.prepared:
            plain = self._document.placeholder(request.grid, self.key.monitor)
            return Picture(self.key, Layer(self.key.grid, plain.display), None, finished=False)
        if self._animated:
            return self._iterated(min(_COUNTS[0], self._iterations.per_pixel), cancel)
        if self._iterates and request.iterations and request.iterations.per_pixel <= _QUICK_COUNT:
            return self._iterated(request.iterations.per_pixel, cancel)
        quick = replace(request, iterations=None, method=self._method.preview or request.method)
        if request.grid.shrinks and request.method != "nearest":
            smaller = self._document.from_pyramid(request.grid, "bicubic")
            quick = quick if smaller.source is request.source else smaller
        return self._picture(render(quick, cancel=cancel), finished=quick == request)

    def refine(self, first: Picture, publish: Publish, cancel: Cancel) -> None:
        """Go on from an unfinished first picture to the finished one."""
        request = self._request
        if self._animated:
            counts = [count for count in _COUNTS[1:] if count < self._iterations.per_pixel]
            self._iterate(counts, publish, cancel)
        elif request.iterations:
            self._iterate([], publish, cancel)
        elif not self._method.preview:
            pixels = self._document.shared_reduction(
                request.grid, lambda: render(request, cancel=cancel)
            )
            publish(self._picture(pixels, finished=True))
        else:
            self._sharpen(first, publish, cancel)

    def _iterate(self, counts: list[float], publish: Publish, cancel: Cancel) -> None:
        for count in (*counts, self._iterations.per_pixel):
            publish(self._iterated(count, cancel))
        if not self._request.iterations:
            publish(self._picture(render(self._request, cancel=cancel), finished=True))

    def _iterated(self, count: float, cancel: Cancel) -> Picture:
        frame = frame_at(replace(self._request, iterations=self._iterations), count, cancel)
        stop = self._request.iterations
        picture = self._picture(frame.pixels, finished=stop is not None and count == stop.per_pixel)
        return replace(picture, iterated=IterationCount(frame.iterations, frame.coverage))

    def _sharpen(self, preview: Picture, publish: Publish, cancel: Cancel) -> None:
        assert preview.pixels is not None
        canvas, published = preview.pixels.copy(), time.monotonic()

        def on_tile(tile: Rect, pixels: Pixels, share: float) -> None:
            nonlocal published
            canvas[tile.slices] = pixels
            if share < 1 and time.monotonic() - published > _SECONDS_BETWEEN_UPDATES:
                publish(self._picture(canvas.copy(), finished=False))
                published = time.monotonic()

        publish(self._picture(render(self._request, cancel=cancel, on_tile=on_tile), finished=True))

    def _picture(self, pixels: Pixels, *, finished: bool) -> Picture:
        layer = Layer(self.key.grid, self._document.displayed(pixels, self.key.monitor))
        automatic = chosen_by_auto(self._request) if finished else {}
        return Picture(self.key, layer, pixels, finished, automatic=automatic)
