"""Telling beforehand how much a batch will write, and how long that takes. Runs on workers."""

import math
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from time import perf_counter

from engine.core.geometry import Rect, Region, Size
from engine.core.photo import PhotoError
from engine.core.workers import Cancel
from engine.files.batch import Enlargement
from engine.files.export import export
from engine.files.naming import Job
from engine.files.opening import open_photo
from engine.scaling.render import render
from viewer.model import captions, regions
from viewer.work.batches import BatchRequest

_TRIAL_PIXELS = 1_000_000
_LARGEST_PHOTO_TO_TRY = 110_000_000
"""In pixels. A larger one is not decoded unasked."""


def forecasts(
    request: BatchRequest, size_of: Callable[[Path], Size | None], cancel: Cancel
) -> Iterator[str]:
    """Ever fuller ones: the count, then with the largest result, then with the time."""
    jobs = request.plan().jobs
    yield (count := captions.counted(len(jobs), "photo"))
    sizes: dict[Job, tuple[Size, Size]] = {}
    for job in jobs:
        cancel.check()
        with suppress(ValueError):  # Writing it will tell what is wrong with it.
            if size := size_of(job.source):
                sizes[job] = size, request.enlargement.grid_for(size).size
    if not sizes:
        return
    largest = max((result for _, result in sizes.values()), key=math.prod)
    yield (summary := f"{count}, up to {captions.dimensions(largest)}")
    typical = sorted(sizes, key=lambda job: math.prod(sizes[job][0]))[len(sizes) // 2]
    if math.prod(sizes[typical][0]) <= _LARGEST_PHOTO_TO_TRY:
        with suppress(PhotoError, OSError, ValueError):
            fixed, read, made = _pace(typical, request.enlargement, cancel)
            seconds = sum(
                fixed + read * math.prod(photo) + made * max(math.prod(photo), math.prod(result))
                for photo, result in sizes.values()
            )
            yield f"{summary}, in {captions.duration(seconds * len(jobs) / len(sizes))}"


def _pace(job: Job, enlargement: Enlargement, cancel: Cancel) -> tuple[float, float, float]:
    """Seconds for each photo, each pixel that is read and each that is made, by a small trial."""
    start, photo = perf_counter(), open_photo(job.source)
    size = Size(*photo.pixels.shape[1::-1])
    read = (perf_counter() - start) / math.prod(size)
    scale = 1 / enlargement.grid_for(size).x.pitch
    side = math.ceil(math.sqrt(_TRIAL_PIXELS) / max(scale, 1))
    part = regions.around(Region.whole(size).centre, Size(side, side), size)
    trial = replace(
        enlargement,
        region=part,
        scale=scale,
        width=None,
        height=None,
        long_side=None,
        short_side=None,
    )
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(2):  # The first time also loads the kernels.
            start, plan = perf_counter(), trial.plan(photo, Path(folder, job.destination.name))
            render(plan.request, Rect(0, 0, 1, 1), cancel=cancel)
        ready = perf_counter()
        export(plan, cancel=cancel)
        work = max(math.prod(plan.request.grid.size), part.width * part.height)
        return ready - start, read, (perf_counter() - ready) / work
