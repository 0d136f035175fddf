"""What the panes show, drawn to the finish in sRGB for the clipboard or a figure. Runs on workers.

Drawing again from the state, rather than taking the screen's pixels, means that a pane which is
still refining is never saved half done, and that the monitor's profile plays no part.
"""

from collections.abc import Sequence

import numpy as np

from engine.compare.difference import Difference, difference
from engine.compare.figure import Panel, comparison_figure, overview_of
from engine.core.pixels import Pixels
from engine.core.workers import Cancel
from engine.scaling.render import render
from viewer.model import captions
from viewer.model.matching import in_colours_of, with_same_channels
from viewer.model.panes import Mode
from viewer.model.state import ViewState
from viewer.model.subjects import Subject, label_of


def active_panel(state: ViewState, cancel: Cancel) -> Panel:
    if state.panes.mode is Mode.PANES:
        return _panel(state, state.panes.active, _drawn(state, state.panes.active, cancel))
    drawn = [_drawn(state, subject, cancel) for subject in state.panes.pair]
    return _wipe(state, drawn) if state.panes.mode is Mode.WIPE else _difference(state, drawn)


def comparison_of(state: ViewState, cancel: Cancel) -> Pixels:
    document = state.document
    assert document is not None
    drawn = [_drawn(state, subject, cancel) for subject in state.panes.shown]
    panels = [_panel(state, *each) for each in zip(state.panes.shown, drawn, strict=True)]
    if state.panes.mode is Mode.DIFFERENCE:
        panels.append(_difference(state, drawn))
    overview, outline = overview_of(document.photo, state.view.region)
    scale = captions.magnification(state.view.magnification)
    enlarged = f"{captions.selection(state.view.region)}, at {scale}"
    return comparison_figure(overview, outline, panels, f"{document.name}: {enlarged}.")


def difference_of(state: ViewState, pair: Sequence[Subject], drawn: Sequence[Pixels]) -> Difference:
    """Of the two subjects' pictures, in the photo's colours."""
    assert state.document is not None
    a, b = (
        in_colours_of(state.document.photo, pixels, state.document_of(subject).photo.icc_profile)
        for subject, pixels in zip(pair, drawn, strict=True)
    )
    return difference(*with_same_channels(a, b))


def _drawn(state: ViewState, subject: Subject, cancel: Cancel) -> Pixels:
    return render(state.request(subject), cancel=cancel)


def _panel(state: ViewState, subject: Subject, pixels: Pixels) -> Panel:
    stop = state.request(subject).iterations
    note = f"iterations: {stop.per_pixel:.2g} per pixel" if stop else ""
    if not isinstance(subject, str):
        note = captions.compared_file(state.document_of(subject), state)
    return Panel(label_of(subject), state.document_of(subject).displayed(pixels), note)


def _wipe(state: ViewState, drawn: list[Pixels]) -> Panel:
    x = round(state.tools.divider * state.view.grid.size.width)
    a, b = with_same_channels(
        *(_panel(state, *each).pixels for each in zip(state.panes.pair, drawn, strict=True))
    )
    return Panel(_joined_labels(state, " | "), np.concatenate([a[:, :x], b[:, x:]], axis=1))


def _difference(state: ViewState, drawn: list[Pixels]) -> Panel:
    found = difference_of(state, state.panes.pair, drawn)
    key = f"orange above 0, blue below, gain {state.tools.gain}×"
    note = f"{key}; {captions.difference_figures(found)}"
    return Panel(_joined_labels(state, " minus "), found.coloured(state.tools.gain), note)


def _joined_labels(state: ViewState, word: str) -> str:
    return word.join(map(label_of, state.panes.pair))
