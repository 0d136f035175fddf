"""The difference map, the line profile and the verdict, worked out from the panes' pictures."""

from dataclasses import dataclass

from engine.compare.difference import Difference, difference
from engine.compare.line_profile import Line, Series, curve_points, source_samples, zoom_samples
from engine.core.photo import Photo
from engine.core.pixels import FULL_SCALE, Pixels, with_channel_axis
from engine.core.workers import Cancel
from viewer.model import captions, verdicts
from viewer.model.changes import Inputs, Observable
from viewer.model.matching import in_colours_of, with_same_channels
from viewer.model.panes import Mode
from viewer.model.picture import Picture
from viewer.model.placement import Layer
from viewer.model.store import Store
from viewer.model.subjects import Subject, method_of
from viewer.work.derived import Derived
from viewer.work.job_queue import JobQueues
from viewer.work.pane_scheduler import PaneScheduler


@dataclass(frozen=True, eq=False)
class DifferenceMap:
    layer: Layer
    figures: str
    explanation: str


@dataclass(frozen=True, eq=False)
class LineProfile:
    line: Line
    samples: Series
    panes: dict[Subject, Series]
    """At the photo's depth and in its colours, a compared file's too."""
    curve: Series | None
    curve_degree: int


class Analysis(Observable):
    def __init__(self, store: Store, scheduler: PaneScheduler, queues: JobQueues) -> None:
        super().__init__()
        self._store, self._scheduler = store, scheduler
        self.difference: Derived[DifferenceMap] = Derived(queues.new("difference"))
        self.line_profile: Derived[LineProfile] = Derived(queues.new("line-profile"))
        self.verdict: Derived[str] = Derived(queues.new("verdict"))
        self._judged = Inputs()
        for result in (self.difference, self.line_profile, self.verdict):
            result.listen(self.tell)
        store.listen(lambda _: self._update())
        scheduler.listen(self._update)

    def _update(self) -> None:
        state = self._store.state
        pictures = [self._scheduler.latest(subject) for subject in state.panes.shown]
        photo = state.document and state.document.photo
        grids = {picture.layer.grid if picture else None for picture in pictures}
        comparable = (
            state.prepared
            and len(grids) == 1
            and all(picture and picture.pixels is not None for picture in pictures)
        )
        if state.panes.mode is not Mode.DIFFERENCE or not state.prepared or not all(pictures):
            self.difference.clear()
        elif comparable:
            self.difference.ask(_difference_map, photo, state.tools.gain, *pictures)
        if state.tools.line is None:
            self.line_profile.clear()
        elif comparable:
            self.line_profile.ask(
                _line_profile, photo, state.tools.line, state.tools.channel, *pictures
            )
        pair = [self._scheduler.finished(subject) for subject in state.panes.compared]
        # It stays through a pan or a slider's move, or it would flicker.
        question = state.document, state.panes.compared, state.view.region
        if not state.shows_verdict or (not state.moving and self._judged.changed(*question)):
            self.verdict.clear()
        if state.shows_verdict and all(pair) and not (state.moving or state.tools.replay):
            self.verdict.ask(_verdict, photo, state.panes.mode, *pair)


def _verdict(_: Cancel, photo: Photo, mode: Mode, a: Picture, b: Picture) -> str:
    return verdicts.verdict(_between(photo, a, b), a, b, map_shown=mode is Mode.DIFFERENCE)


def _difference_map(_: Cancel, photo: Photo, gain: int, a: Picture, b: Picture) -> DifferenceMap:
    found = _between(photo, a, b)
    layer = Layer(a.layer.grid, found.coloured(gain))
    explanation = verdicts.why_no_difference(found, a, b)
    return DifferenceMap(layer, captions.difference_figures(found), explanation)


def _line_profile(
    _: Cancel, photo: Photo, line: Line, channel: str, *pictures: Picture
) -> LineProfile:
    source, panes = with_channel_axis(photo.pixels), {}
    for picture in pictures:
        pixels = _comparable(photo, picture)
        positions, values = zoom_samples(pixels, picture.layer.grid, line, channel)
        to_depth = FULL_SCALE[source.dtype] / FULL_SCALE[pixels.dtype]
        panes[picture.key.subject] = Series(positions, values * to_depth)
    degree = max(method_of(subject).degree or 0 for subject in panes) or 2
    curve = curve_points(source, line, channel, degree)
    return LineProfile(line, source_samples(source, line, channel), panes, curve, degree)


def _between(photo: Photo, a: Picture, b: Picture) -> Difference:
    return difference(*with_same_channels(_comparable(photo, a), _comparable(photo, b)))


def _comparable(photo: Photo, picture: Picture) -> Pixels:
    assert picture.pixels is not None
    return in_colours_of(photo, picture.pixels, picture.key.document.photo.icc_profile)
