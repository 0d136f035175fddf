"""The difference map and the profile, worked out in the background from the panes' pictures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic, TypeVar

from engine.compare.difference import difference
from engine.compare.line_profile import Line, Series, curve_points, source_samples, zoom_samples
from engine.methods.table import METHODS
from viewer.model import captions
from viewer.model.picture import Layer, Picture
from viewer.model.state import Mode, Store
from viewer.work.job_queue import JobQueue, JobQueues, Task
from viewer.work.pane_scheduler import PaneScheduler

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class DifferenceMap:
    layer: Layer
    figures: str
    explanation: str


@dataclass(frozen=True, eq=False)
class Profile:
    line: Line
    samples: Series
    methods: dict[str, Series]
    curve: Series | None
    curve_degree: int


class Derived(Generic[Value]):
    """The latest result of a function of some pictures, computed again when its inputs change."""

    def __init__(self, queue: JobQueue, on_change: Callable[[], None]) -> None:
        self.value: Value | None = None
        self._queue, self._on_change = queue, on_change
        self._asked: tuple[object, ...] | None = None

    def ask(self, function: Callable[..., Value], *inputs: object) -> None:
        if inputs != self._asked:
            self._asked = inputs
            self._queue.follow(partial(self._compute, function, inputs))

    def clear(self) -> None:
        if self._asked is not None:
            self._queue.cancel()
            self._asked = None
            self._on_answer(None)

    def _compute(
        self, function: Callable[..., Value], inputs: tuple[object, ...], task: Task
    ) -> None:
        task.post(self._on_answer, function(*inputs))

    def _on_answer(self, value: Value | None) -> None:
        self.value = value
        self._on_change()


class Analysis:
    def __init__(self, store: Store, scheduler: PaneScheduler, queues: JobQueues) -> None:
        self._store, self._scheduler = store, scheduler
        self._listeners: list[Callable[[], None]] = []
        self.difference: Derived[DifferenceMap] = Derived(queues.new("difference"), self._tell)
        self.profile: Derived[Profile] = Derived(queues.new("profile"), self._tell)
        store.listen(lambda _: self._update())
        scheduler.listen(self._update)

    def listen(self, listener: Callable[[], None]) -> None:
        self._listeners.append(listener)

    def _tell(self) -> None:
        for listener in self._listeners:
            listener()

    def _update(self) -> None:
        state = self._store.state
        pictures = [self._scheduler.latest(method) for method in state.shown_methods]
        grids = {picture.layer.grid if picture else None for picture in pictures}
        comparable = (
            state.prepared
            and len(grids) == 1
            and all(picture and picture.pixels is not None for picture in pictures)
        )
        if state.mode is not Mode.DIFFERENCE or not state.prepared or not all(pictures):
            self.difference.clear()
        elif comparable:
            self.difference.ask(_difference_map, state.gain, *pictures)
        if state.line is None:
            self.profile.clear()
        elif comparable:
            self.profile.ask(_profile, state.line, state.channel, *pictures)


def _difference_map(gain: int, a: Picture, b: Picture) -> DifferenceMap:
    assert a.pixels is not None
    assert b.pixels is not None
    found = difference(a.pixels, b.pixels)
    layer = Layer(a.layer.grid, found.coloured(gain))
    explanation = captions.why_no_difference(found, a, b)
    return DifferenceMap(layer, captions.difference_figures(found), explanation)


def _profile(line: Line, channel: str, *pictures: Picture) -> Profile:
    source = pictures[0].key.request.source.pixels
    methods = {
        picture.key.request.method: zoom_samples(picture.pixels, picture.layer.grid, line, channel)
        for picture in pictures
        if picture.pixels is not None
    }
    degree = max(METHODS[method].degree or 0 for method in methods) or 2
    curve = curve_points(source, line, channel, degree)
    return Profile(line, source_samples(source, line, channel), methods, curve, degree)
