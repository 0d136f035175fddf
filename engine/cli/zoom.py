"""`fifzoom zoom`: enlarge files and folders, and go on past any that fail."""

from argparse import Namespace

from engine.cli.terminal import Terminal, UsageError
from engine.core.options import ZoomOptions
from engine.core.request import Iterations
from engine.core.workers import Cancel, Cancelled
from engine.files.batch import NO_PHOTOS, Batch, Enlargement, plan_batch
from engine.files.export_plan import ExportOptions


def zoom(arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
    try:
        enlargement = _enlargement(arguments)
        batch = plan_batch(
            arguments.inputs, arguments.output, arguments.format, recursive=arguments.recursive
        )
    except ValueError as error:
        raise UsageError(str(error)) from None
    for path, notice in batch.notices:
        terminal.notice(f"{path}: {notice}")
    for path, failure in batch.failures:
        can_look_deeper = failure == NO_PHOTOS and not arguments.recursive
        hint = " --recursive also looks in sub-folders." if can_look_deeper else ""
        terminal.fail(f"{path}: {failure}{hint}")
    with terminal.progress_bar():
        written = _write_all(batch, enlargement, arguments.force, terminal, cancel)
    if len(batch.jobs) > 1 and written < len(batch.jobs):
        terminal.notice(f"{written} of {len(batch.jobs)} photos were written.")


def _enlargement(arguments: Namespace) -> Enlargement:
    count = arguments.iterations
    return Enlargement(
        scale=arguments.scale,
        size=arguments.size,
        width=arguments.width,
        height=arguments.height,
        region=arguments.region,
        method=arguments.method,
        options=ZoomOptions(arguments.denoise),
        iterations=None if count is None else Iterations(count, arguments.seed),
        export_options=ExportOptions(
            quality=arguments.quality, dpi=arguments.dpi, srgb=arguments.srgb, strip=arguments.strip
        ),
    )


def _write_all(
    batch: Batch, enlargement: Enlargement, force: bool, terminal: Terminal, cancel: Cancel
) -> int:
    """Returns how many results were written."""
    count, written = len(batch.jobs), 0
    for index, job in enumerate(batch.jobs):
        cancel.check()
        title = f"{index + 1}/{count} {job.source.name}" if count > 1 else job.source.name
        progress = terminal.begin(title, index, count)
        try:
            result = batch.write(job, enlargement, replace=force, cancel=cancel, progress=progress)
        except Cancelled:
            raise
        except Exception as error:  # Whatever goes wrong with one photo, the rest go on.
            terminal.fail_on(job.source, error)
            continue
        written += 1
        for notice in result.notices:
            terminal.notice(f"{job.source}: {notice}")
        terminal.say(f"{job.source} -> {result.path} ({result.size.width} x {result.size.height})")
    return written
