"""Turning a request to enlarge many photos into saves for the queue. Runs on workers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from engine.core.photo import PhotoError
from engine.core.workers import Cancel, Cancelled, Progress
from engine.files.batch import Batch, Enlargement, plan_batch, why_failed
from engine.files.naming import Job
from engine.formats.table import WRITABLE, WritableFormat
from viewer.work.headers import upright_size
from viewer.work.save_queue import Save, Status


@dataclass(frozen=True)
class BatchRequest:
    inputs: tuple[Path, ...]
    subfolders: bool
    output: Path
    format: WritableFormat | None
    """None for each photo's own, and JPEG for a HEIC or a raw file."""
    enlargement: Enlargement

    def plan(self) -> Batch:
        """Raises PhotoError for an output that cannot work."""
        try:
            return plan_batch(
                self.inputs,
                self.output,
                self.format,
                recursive=self.subfolders,
                camera_format=WRITABLE["JPEG"],
            )
        except ValueError as error:
            raise PhotoError(f"Cannot enlarge the photos: {error}.") from error


@dataclass(frozen=True)
class PlannedBatch:
    saves: list[Save]
    taken: list[Save]
    """Those whose file exists. Only they may replace one, so they need consent or `skip`."""
    shrinking: list[Save]
    """Those whose photo is larger than the size that was asked for."""


def skip(saves: Sequence[Save], reason: str) -> None:
    for save in saves:
        save.write, save.status, save.note = None, Status.SKIPPED, reason


def planned(request: BatchRequest, cancel: Cancel) -> PlannedBatch:
    batch = request.plan()
    existing = set(batch.existing_results())
    write = partial(_write, batch, request.enlargement, existing)
    jobs = {Save(job.destination, partial(write, job)): job for job in batch.jobs}
    saves = [
        *(Save(path, None, Status.FAILED, reason) for path, reason in batch.failures),
        *(
            Save(path, None, Status.SKIPPED, notice.removeprefix("Skipped: "))
            for path, notice in batch.notices
        ),
        *jobs,
    ]
    taken = [save for save in jobs if save.path in existing]
    shrinking = [save for save, job in jobs.items() if _shrinks(job, request.enlargement, cancel)]
    return PlannedBatch(saves, taken, shrinking)


def _shrinks(job: Job, enlargement: Enlargement, cancel: Cancel) -> bool:
    cancel.check()
    if enlargement.scale:
        return enlargement.scale < 1
    size = upright_size(job.source)
    with suppress(ValueError):  # Writing it will tell what is wrong with it.
        return size is not None and enlargement.grid_for(size).shrinks
    return False


def _write(
    batch: Batch,
    enlargement: Enlargement,
    existing: set[Path],
    job: Job,
    cancel: Cancel,
    progress: Progress,
) -> Sequence[str]:
    replace = job.destination in existing
    try:
        written = batch.write(job, enlargement, replace=replace, cancel=cancel, progress=progress)
    except Cancelled:
        raise
    except Exception as error:
        reason = why_failed(job.source, error)
        renamed = job.source.name != job.destination.name
        sentence = f"{job.source.name}: {reason}" if renamed else reason[:1].upper() + reason[1:]
        raise PhotoError(sentence) from error
    return written.notices
