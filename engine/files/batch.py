"""Enlarge many photos alike, for the command line and the window.

`plan_batch` finds the photos and names their results. `Batch.write` then does one job, or
`Batch.write_all` all of them, and `why_failed` words a failure.
"""

import math
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np

from engine.core.geometry import Grid, Region, Size
from engine.core.libraries import why_not_loaded
from engine.core.options import AUTOMATIC, ZoomOptions
from engine.core.photo import Photo, PhotoError
from engine.core.request import Iterations, Request, Source
from engine.core.workers import Cancel, Progress, started
from engine.files import naming
from engine.files.atomic import AlreadyExists, check_destination, make_folder_for
from engine.files.export import export
from engine.files.export_plan import ExportOptions, ExportPlan, plan_export
from engine.files.folder import list_folder, natural_key
from engine.files.naming import Identity, Job, identity, is_folder
from engine.files.opening import open_photo
from engine.formats.table import WritableFormat
from engine.scaling.arguments import checked_region, make_request
from engine.scaling.render import chosen_by_auto

NO_PHOTOS = "No photos found."

_MAX_BYTES_TO_OPEN_BESIDE = 80_000_000
"""Of a photo's pixels. While a larger one is written, the next is not opened."""
_MAX_BYTES_TO_WRITE_BESIDE = 50_000_000
"""Of a photo's and its result's pixels. A larger export runs alone."""
_SYSTEM_FOLDERS = ("__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information")


@dataclass(frozen=True, kw_only=True)
class Enlargement:
    """What is done to every photo. Give one of the first six, or it raises ValueError."""

    scale: float | None = None
    size: Size | None = None
    width: int | None = None
    height: int | None = None
    long_side: int | None = None
    short_side: int | None = None
    region: Region | None = None
    method: str
    options: ZoomOptions = AUTOMATIC
    iterations: Iterations | None = None
    export_options: ExportOptions = field(default_factory=ExportOptions)

    def __post_init__(self) -> None:
        sides = self.width, self.height, self.long_side, self.short_side
        if sum(each is not None for each in (self.scale, self.size, *sides)) != 1:
            raise ValueError("give one of scale, size, width, height, long_side and short_side")
        # What fails for a single pixel would fail for every photo.
        pixel = Source(np.zeros((1, 1), np.uint8))
        make_request(pixel, 1, method=self.method, iterations=self.iterations)

    def plan(self, photo: Photo, path: Path) -> ExportPlan:
        """Raises ValueError or `PhotoError` where this photo cannot be enlarged so."""
        return plan_export(photo, self._request(Source(photo.pixels)), path, self.export_options)

    def grid_for(self, photo_size: Size) -> Grid:
        """What would become of a photo of that size. Raises ValueError, as `plan` would."""
        return self._request(Source(np.broadcast_to(np.uint8(0), photo_size[::-1]))).grid

    def _request(self, source: Source) -> Request:
        region, scale = checked_region(self.region, source.size), self.scale
        for wanted, present in (
            (self.width, region.width),
            (self.height, region.height),
            (self.long_side, max(region.width, region.height)),
            (self.short_side, min(region.width, region.height)),
        ):
            if wanted:
                scale = wanted / present
        return make_request(
            source,
            scale,
            size=self.size,
            region=region,
            method=self.method,
            options=self.options,
            iterations=self.iterations,
        )


@dataclass(frozen=True)
class Written:
    path: Path
    size: Size
    notices: tuple[str, ...]
    chosen_by_auto: dict[str, float] = field(default_factory=dict)

    @classmethod
    def by(cls, plan: ExportPlan, *more_notices: str) -> "Written":
        notices = (*plan.photo.notices, *plan.notices, *more_notices)
        return cls(plan.path, plan.request.grid.size, notices, chosen_by_auto(plan.request))


@dataclass
class Batch:
    jobs: list[Job] = field(default_factory=list)
    failures: list[tuple[Path, str]] = field(default_factory=list)
    """Input folders that cannot be listed or hold no photo, each with a sentence."""
    notices: list[tuple[Path, str]] = field(default_factory=list)
    """Pictures that are passed over, each with a sentence."""
    _inputs: set[Identity] = field(default_factory=set)
    _results: dict[Identity, Path] = field(default_factory=dict)
    """Whose result each file is, of those written or found so far."""
    _first_photo: Future[Photo] | None = None

    def existing_results(self) -> list[Path]:
        """The files that `replace` would replace."""
        taken = (job.destination for job in self.jobs if os.path.lexists(job.destination))
        return [path for path in taken if identity(path) not in self._inputs]

    def open_first(self, *, replace: bool) -> None:
        """Begin to decode the first job's photo, for a caller that has other things to load."""
        if self.jobs and (replace or not os.path.lexists(self.jobs[0].destination)):
            self._first_photo = started(partial(open_photo, self.jobs[0].source))

    @property
    def is_opening_first(self) -> bool:
        return self._first_photo is not None and not self._first_photo.done()

    def write(
        self,
        job: Job,
        enlargement: Enlargement,
        *,
        replace: bool = False,
        cancel: Cancel | None = None,
        progress: Progress | None = None,
    ) -> Written:
        """Raises `Cancelled` or the job's failure, unless the whole result is in place."""
        return self._export(job, self._plan(job, enlargement, replace), replace, cancel, progress)

    def write_all(
        self,
        enlargement: Enlargement,
        *,
        replace: bool,
        cancel: Cancel,
        begin: Callable[[Job], Progress],
    ) -> Iterator[tuple[Job, Future[Written]]]:
        """Each job in order, with the outcome of its `write`. `begin` is told as each starts.

        Decoders and some encoders use one core, so two jobs overlap where memory allows. After a
        cancel no more are started. Read it to its end, by when nothing is running any more.
        """
        pending: deque[tuple[Job, Future[Written]]] = deque()

        def finish(leaving: int) -> Iterator[tuple[Job, Future[Written]]]:
            while len(pending) > leaving:
                wait([pending[0][1]])
                yield pending.popleft()

        may_open_beside = may_write_beside = False
        for job in self.jobs:
            clashes = any(naming.may_clash(job, other) for other, _ in pending)
            yield from finish(leaving=may_open_beside and not clashes)
            if cancel.is_set():
                break
            progress = begin(job)
            try:
                plan = self._plan(job, enlargement, replace)
                chosen_by_auto(plan.request)  # It is kept, and the last photo is still rendering.
            except Exception as error:
                pending.append((job, _failed(error)))
                continue
            is_small = _raw_bytes(plan) <= _MAX_BYTES_TO_WRITE_BESIDE
            yield from finish(leaving=may_write_beside and is_small)
            may_open_beside = plan.photo.pixels.nbytes <= _MAX_BYTES_TO_OPEN_BESIDE
            may_write_beside = is_small
            pending.append(
                (job, started(partial(self._export, job, plan, replace, cancel, progress)))
            )
            del plan  # Or its photo would stay in memory while the next is opened.
        yield from finish(leaving=0)

    def _plan(self, job: Job, enlargement: Enlargement, replace: bool) -> ExportPlan:
        opening, self._first_photo = self._first_photo, None
        photo = opening.result() if opening and job is self.jobs[0] else None
        self._check_destination(job, replace)
        return enlargement.plan(photo or open_photo(job.source), job.destination)

    def _export(
        self,
        job: Job,
        plan: ExportPlan,
        replace: bool,
        cancel: Cancel | None,
        progress: Progress | None,
    ) -> Written:
        make_folder_for(plan.path)
        export(plan, replace=replace, cancel=cancel, progress=progress)
        self._results[identity(plan.path)] = job.source
        renamed = f"Named {plan.path.name}, as {job.gives_way_to} has the same stem."
        return Written.by(plan, renamed) if job.gives_way_to else Written.by(plan)

    def _check_destination(self, job: Job, replace: bool) -> None:
        """Before the photo is opened, so that a second run passes quickly over finished work."""
        destination = identity(job.destination)
        if destination in self._inputs and os.path.lexists(job.destination):
            raise PhotoError(
                f"{job.destination} already exists and is a source photo, which is never "
                "replaced. Choose another output."
            )
        if other := self._results.get(destination):  # Through a link, or on a case-blind disk.
            raise PhotoError(f"{job.destination} is taken by the result of {other}.")
        try:
            check_destination(job.destination, source=job.source, replace=replace)
        except AlreadyExists:
            self._results[destination] = job.source
            raise


def plan_batch(
    inputs: Sequence[Path],
    output: str | Path,
    format: WritableFormat | None = None,
    *,
    recursive: bool = False,
    replace: bool = False,
    camera_format: WritableFormat = naming.LOSSLESS_FALLBACK,
) -> Batch:
    """Plan to write `inputs`, files and folders, in `format` or else each in its own.

    `output` is a folder, unless it is typed text that names the result of one input file.
    `camera_format` stands in for HEIC and raw, which cannot be written. `replace` says that
    existing results will be replaced. Raises ValueError for an output that cannot work.
    """
    batch, target = Batch(), Path(output)
    names_file = isinstance(output, str) and not naming.names_folder(output)
    if names_file and len(inputs) == 1 and not is_folder(inputs[0]):
        own = naming.own_format(inputs[0], camera_format)
        jobs = [Job(inputs[0], naming.single_destination(target, format, own))]
    elif os.path.lexists(target) and not is_folder(target):
        raise ValueError(f"the results need a folder, but {target} is not one")
    else:
        jobs = [
            Job(source, target / naming.result_name(relative, format, camera_format))
            for path in inputs
            for source, relative in _photos(path, target, recursive, batch)
        ]
    batch.jobs = naming.distinct(jobs, replace=replace)
    batch._inputs = {identity(job.source) for job in jobs}
    return batch


def why_failed(source: Path, error: Exception) -> str:
    """The cause of an error about `source`, without that name in front."""
    match error:
        case PhotoError() | ValueError():
            return str(error).removeprefix(f"{source.name}: ")
        case ImportError():
            return why_not_loaded(error)
        case MemoryError():
            return "There is not enough memory."
    return f"FIF Zoom failed unexpectedly, with {error!r}."


def _failed(error: Exception) -> Future[Written]:
    outcome: Future[Written] = Future()
    outcome.set_exception(error)
    return outcome


def _raw_bytes(plan: ExportPlan) -> int:
    pixels = plan.photo.pixels
    return int(pixels.nbytes + pixels[:1, :1].nbytes * math.prod(plan.request.grid.size))


def _photos(path: Path, target: Path, recursive: bool, batch: Batch) -> list[tuple[Path, Path]]:
    """Each photo that an input stands for, with its place under the output folder."""
    if not is_folder(path):
        return [(path, Path(path.name))]
    photos = list(_walk(path, identity(target), recursive, batch))
    if not photos:
        batch.failures.append((path, NO_PHOTOS))
    return [(photo, photo.relative_to(path)) for photo in photos]


def _walk(folder: Path, target: Identity, recursive: bool, batch: Batch) -> Iterator[Path]:
    """Like `find`, this follows no link to a folder, so it cannot loop or wander off."""
    try:
        listing = list_folder(folder)
        with os.scandir(folder) as entries:
            names = [e.name for e in entries if recursive and e.is_dir(follow_symlinks=False)]
    except OSError as error:
        batch.failures.append((folder, f"Cannot list the folder: {error.strerror}."))
        return
    yield from listing.photos
    for path, kind in listing.unsupported.items():
        batch.notices.append((path, f"Skipped: this is {kind}, which is not supported."))
    for name in sorted(names, key=natural_key):
        is_hidden = name.startswith(".") or name in _SYSTEM_FOLDERS
        if not is_hidden and identity(folder / name) != target:
            yield from _walk(folder / name, target, recursive, batch)
