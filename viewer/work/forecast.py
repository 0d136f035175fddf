"""Telling beforehand how much a batch will write, and how long that takes. Runs on workers."""

import math
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import perf_counter

from engine.core.geometry import Rect, Region, Size
from engine.core.photo import PhotoError
from engine.core.text import printable
from engine.core.workers import Cancel
from engine.files.batch import Enlargement
from engine.files.export import export
from engine.files.naming import Job
from engine.files.opening import open_photo
from engine.scaling.render import render
from viewer.model import captions, regions
from viewer.work.batches import BatchRequest
from viewer.work.job_queue import Task

_TRIAL_SIDES, _ENOUGH_SECONDS = (64, 256, 1024, 2048), 0.4
"""A trial grows until it takes long enough to judge by. The first also loads the kernels."""
_LARGEST_PHOTO_TO_TRY = 110_000_000
"""In pixels. A larger one is not decoded unasked."""


def forecast(
    request: BatchRequest,
    size_of: Callable[[Path], Size | None],
    show: Callable[[str], None],
    task: Task,
) -> None:
    """`show` ever more: the count, then with the largest result, then with the time."""
    try:
        jobs = request.plan().jobs
    except PhotoError as refusal:
        task.post(show, printable(str(refusal)))
        return
    task.post(show, count := captions.counted(len(jobs), "photo"))
    sizes: dict[Job, tuple[Size, Size]] = {}
    for job in jobs:
        task.cancel.check()
        with suppress(ValueError):  # Writing it will tell what is wrong with it.
            if size := size_of(job.source):
                sizes[job] = size, request.enlargement.grid_for(size).size
    if not sizes:
        return
    largest = max((result for _, result in sizes.values()), key=math.prod)
    second_line = f"\nThe largest result: {captions.dimensions(largest)}"
    task.post(show, count + second_line)
    typical = sorted(sizes, key=lambda job: math.prod(sizes[job][0]))[len(sizes) // 2]
    if math.prod(sizes[typical][0]) <= _LARGEST_PHOTO_TO_TRY:
        with suppress(PhotoError, OSError, ValueError):
            fixed, read, made = _pace(typical, request.enlargement, task.cancel)
            seconds = sum(
                fixed + read * math.prod(photo) + made * max(math.prod(photo), math.prod(result))
                for photo, result in sizes.values()
            )
            duration = captions.duration(seconds * len(jobs) / len(sizes))
            task.post(show, f"{count}, in {duration}{second_line}")


def _pace(job: Job, enlargement: Enlargement, cancel: Cancel) -> tuple[float, float, float]:
    """Seconds for each photo, each pixel that is read and each that is made, by a small trial."""
    start, photo = perf_counter(), open_photo(job.source)
    size = Size(*photo.pixels.shape[1::-1])
    read = (perf_counter() - start) / math.prod(size)
    scale = 1 / enlargement.grid_for(size).x.pitch
    how = {name: getattr(enlargement, name) for name in ("method", "options", "export_options")}
    with tempfile.TemporaryDirectory() as folder:
        for side in _TRIAL_SIDES:
            reach = math.ceil(side / max(scale, 1))
            part = regions.around(Region.whole(size).centre, Size(reach, reach), size)
            trial = Enlargement(scale=scale, region=part, **how)
            start, plan = perf_counter(), trial.plan(photo, Path(folder, job.destination.name))
            render(plan.request, Rect(0, 0, 1, 1), cancel=cancel)  # What is estimated once a photo.
            ready = perf_counter()
            export(plan, replace=True, cancel=cancel)
            seconds = perf_counter() - ready
            if seconds > _ENOUGH_SECONDS and side > _TRIAL_SIDES[0]:
                break
    made = seconds / max(math.prod(plan.request.grid.size), part.width * part.height)
    return ready - start, read, made
