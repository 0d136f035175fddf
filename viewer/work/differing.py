"""Finding where two subjects differ most. Runs on workers.

Drawing a whole photo twice would take far too long. So cheap maps name a few dozen likely spots,
and only those are drawn with both subjects and measured.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, zip_longest

import numpy as np

from engine.compare.spots import ScoreMap, detail_map
from engine.core.geometry import Grid, Point, Region, Size
from engine.core.request import Request
from engine.core.workers import Cancel
from engine.scaling.render import render
from viewer.model import regions
from viewer.model.document import Document
from viewer.model.placement import grid_at
from viewer.model.state import ViewState
from viewer.model.subjects import method_of
from viewer.model.verdicts import INVISIBLE
from viewer.work.panels import difference_of

_PLAIN_AT, _RESTORED_PLAIN_AT = 12, 6
"""Magnifications. Plain filters differ within a pixel or two, and the others over several."""
_CANDIDATES = 24
_PROCESSOR_SECONDS = 0.7
"""With a slow method, the spots that are not measured by then wait until they are asked for."""
_MOST_SAMPLES = 40_000_000
"""Every row of a 12 MP photo is read, and every fourth of a 50 MP one."""
_LARGEST_PROBE_SIDE, _PROBE_SCALE = 64, 4
_COARSE = Size(1024, 1024)


def telling_scale(state: ViewState) -> float:
    """The magnification at which the difference between the compared two is plain."""
    pair = state.panes.compared
    if all(isinstance(each, str) and not method_of(each).preview for each in pair):
        return _PLAIN_AT
    finest = max(state.document_of(each).size.width for each in pair) / state.photo_size.width
    return max(finest, _RESTORED_PLAIN_AT)


def differing_spots(state: ViewState, cancel: Cancel) -> Iterator[Point]:
    """The centres of views in which the compared two differ, the largest difference first."""
    scale = telling_scale(state)
    deadline = time.process_time() + _PROCESSOR_SECONDS
    probe = Size(
        *(min(max(round(side / scale), 1), _LARGEST_PROBE_SIDE) for side in state.view.room)
    )

    def measured(spot: Point) -> float:
        grid = grid_at(regions.around(spot, probe, state.photo_size), _PROBE_SCALE)
        exact = (
            replace(state.request(each, grid), iterations=None) for each in state.panes.compared
        )
        drawn = [render(request, cancel=cancel) for request in exact]
        return difference_of(state, state.panes.compared, drawn).rms

    maps = _maps(state, cancel)
    levels: dict[Point, float] = {}
    rounds = list(zip_longest(*(each.best(probe, _CANDIDATES // len(maps)) for each in maps)))
    for likely in rounds:
        levels |= {spot: measured(spot) for spot in likely if spot}
        if time.process_time() > deadline:
            break
    ranked = sorted(levels, key=levels.__getitem__, reverse=True)
    spots: list[Point] = []
    for spot in dict.fromkeys((*ranked, *filter(None, chain(*rounds)))):
        near = (abs(spot.x - x) < probe.width and abs(spot.y - y) < probe.height for x, y in spots)
        if not any(near) and (levels[spot] if spot in levels else measured(spot)) > INVISIBLE:
            spots.append(spot)
            yield spot


def _maps(state: ViewState, cancel: Cancel) -> list[ScoreMap]:
    """Each picture's detail. Two files can also differ where both are smooth, as by retouching."""
    documents = list(dict.fromkeys(map(state.document_of, state.panes.compared)))
    samples = _MOST_SAMPLES // len(documents)
    scores = [detail_map(each.source.pixels, samples).scores for each in documents]
    if len(documents) == 2:
        whole = Region.whole(state.photo_size)
        size = grid_at(whole, min(regions.fitting_scale(whole, _COARSE), 1)).size
        drawn = [render(_reduced(each, size), cancel=cancel) for each in documents]
        scores.append(np.square(difference_of(state, state.panes.compared, drawn).levels))
    return [ScoreMap(each, state.photo_size) for each in scores]


def _reduced(document: Document, size: Size) -> Request:
    return document.from_pyramid(Grid(Region.whole(document.size), size), "bicubic")
