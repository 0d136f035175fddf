"""What the panes show, drawn to the finish for the clipboard or a sheet. Runs on workers.

Drawing again from the state, rather than taking the screen's pixels, means that a pane which is
still refining is never saved half done.
"""

import numpy as np

from engine.compare.difference import difference
from engine.compare.figure import Panel, comparison_figure, overview_of
from engine.core.pixels import Pixels
from engine.core.workers import Cancel
from engine.methods.table import METHODS
from engine.scaling.render import render
from viewer.model import captions
from viewer.model.state import Mode, ViewState


def active_panel(state: ViewState, cancel: Cancel) -> Panel:
    if state.mode is Mode.PANES:
        return _panel(state, state.active_method, _drawn(state, state.active_method, cancel))
    drawn = [_drawn(state, method, cancel) for method in state.pair]
    return _wipe(state, drawn) if state.mode is Mode.WIPE else _difference(state, drawn)


def comparison_of(state: ViewState, cancel: Cancel) -> Pixels:
    document = state.document
    assert document is not None
    drawn = [_drawn(state, method, cancel) for method in state.shown_methods]
    panels = [_panel(state, *each) for each in zip(state.shown_methods, drawn, strict=True)]
    if state.mode is Mode.DIFFERENCE:
        panels.append(_difference(state, drawn))
    overview, outline = overview_of(document.photo, state.region)
    enlarged = (
        f"{captions.selection(state.region)}, at {captions.magnification(state.magnification)}"
    )
    return comparison_figure(overview, outline, panels, f"{document.name}: {enlarged}.")


def _drawn(state: ViewState, method: str, cancel: Cancel) -> Pixels:
    return render(state.request(method), cancel=cancel)


def _panel(state: ViewState, method: str, pixels: Pixels) -> Panel:
    assert state.document is not None
    stop = state.request(method).iterations
    note = f"iterations: {stop.per_pixel:g} per pixel" if stop else ""
    return Panel(METHODS[method].label, state.document.displayed(pixels), note)


def _wipe(state: ViewState, drawn: list[Pixels]) -> Panel:
    assert state.document is not None
    x = round(state.divider * state.grid.size.width)
    joined = np.concatenate([drawn[0][:, :x], drawn[1][:, x:]], axis=1)
    return Panel(_joined_labels(state, " | "), state.document.displayed(joined))


def _difference(state: ViewState, drawn: list[Pixels]) -> Panel:
    found = difference(*drawn)
    key = f"orange above 0, blue below, gain {state.gain}×"
    note = f"{key}; {captions.difference_figures(found)}"
    return Panel(_joined_labels(state, " minus "), found.coloured(state.gain), note)


def _joined_labels(state: ViewState, word: str) -> str:
    return word.join(METHODS[method].label for method in state.pair)
