"""Show where they differ: going from spot to spot, the largest difference first."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import cycle

from engine.core.geometry import Point
from engine.core.workers import Cancel
from viewer.controllers.context import Context
from viewer.controllers.errand import Errand
from viewer.model import verdicts
from viewer.model.changes import Inputs
from viewer.model.state import ViewState
from viewer.work.differing import differing_spots, telling_scale


class Differing:
    def __init__(self, context: Context) -> None:
        self._store, self._question = context.store, Inputs()
        self._errand = Errand(context, "differing", "Looking…", self._begin_anew)
        self._spots: Callable[[Cancel], Iterator[Point]] | None = None
        self._store.listen(self._on_state)

    def show_next(self) -> None:
        state = self._store.state
        if reason := verdicts.why_the_same(*state.panes.compared):
            self._errand.say(reason)
            return
        # The first press begins the search, and each further one takes its next spot.
        self._spots = spots = self._spots or cache(
            lambda cancel: cycle(differing_spots(state, cancel))
        )
        self._errand.start(lambda cancel: next(spots(cancel), None), self._on_found)

    def _on_found(self, spot: Point | None) -> None:
        state = self._store.state
        if spot:
            self._store.edit(framing=state.view.centred_at(spot, telling_scale(state)))
        else:
            self._errand.say("No spot was found where the two differ.")

    def _begin_anew(self) -> None:
        self._errand.cancel()
        self._spots = None

    def _on_state(self, state: ViewState) -> None:
        pictures = {
            (each, state.document and state.document_of(each)) for each in state.panes.compared
        }
        if self._question.changed(pictures, state.edits.options):
            self._begin_anew()
            self._errand.say("")
