"""The one render path, for screen and export: any rectangle of a request, tile by tile."""

import threading
from collections.abc import Callable

import numpy as np

from engine.core.geometry import Rect
from engine.core.options import OPTIONS
from engine.core.pixels import Pixels
from engine.core.request import Painter, Request, Source
from engine.core.workers import Cancel, for_each
from engine.methods.table import acting_method, method_named, painter_for
from engine.scaling.wrapping import unrolled

TileDone = Callable[[Rect, Pixels, float], None]
"""Told a tile, its pixels and the finished share of the area: on any thread, one at a time."""


def render(
    request: Request,
    area: Rect | None = None,
    *,
    cancel: Cancel | None = None,
    on_tile: TileDone | None = None,
) -> Pixels:
    """Draw `area` of the output (all of it by default) as (rows, columns, channels).

    Areas drawn apart join without seams. Raises `Cancelled` once `cancel` is set.
    """
    area = area or Rect.whole(request.grid.size)
    return paint_area(painter_for(unrolled(request), area), request.source, area, cancel, on_tile)


def chosen_by_auto(request: Request) -> dict[str, float]:
    """The number that stands for each option on "auto" that the request's method uses."""
    method, options = method_named(request.method), request.options
    names = [n for n, row in OPTIONS.items() if method.uses(row) and getattr(options, n) == "auto"]
    if not (names and request.grid.enlarges):
        return dict.fromkeys(names, 0.0)
    from engine.methods.self_similar import resolved_options

    found = resolved_options(unrolled(request).source, options)
    return {name: getattr(found, name) for name in names}


def skipped_work(request: Request) -> tuple[str, ...]:
    """Sentences for the user, about what was asked for and is not done."""
    if method_named(request.method).is_model and not acting_method(request).is_model:
        return ("The model is not run below half size, so this is a plain resize.",)
    return ()


def paint_area(
    painter: Painter,
    source: Source,
    area: Rect,
    cancel: Cancel | None = None,
    on_tile: TileDone | None = None,
) -> Pixels:
    """Run a painter over its tiles, on all cores."""
    cancel = cancel or Cancel()
    out = np.empty((area.height, area.width, source.pixels.shape[2]), source.pixels.dtype)
    reporting = threading.Lock()
    finished_pixels = 0

    def paint(tile: Rect) -> None:
        nonlocal finished_pixels
        view = out[tile.relative_to(area).slices]
        painter.paint(tile, view, cancel)
        if on_tile:
            with reporting:
                finished_pixels += tile.width * tile.height
                on_tile(tile, view, finished_pixels / (area.width * area.height))

    for_each(painter.tiles(), paint, cancel)
    return out
