"""`fifzoom zoom`: enlarge files and folders, and go on past any that fail."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from engine.cli import streams
from engine.cli.main_parser import UsageError
from engine.cli.options import as_flags, zoom_options
from engine.cli.streams import STREAM
from engine.cli.terminal import Terminal
from engine.cli.wildcards import expanded_paths, is_pattern
from engine.core.request import Iterations, Source
from engine.core.workers import Cancel, Progress
from engine.files import naming
from engine.files.atomic import make_folder_for
from engine.files.batch import NO_PHOTOS, Batch, Enlargement, Written, plan_batch
from engine.files.export import export
from engine.files.export_plan import ExportOptions
from engine.files.naming import Job
from engine.files.opening import open_photo
from engine.formats.table import WritableFormat, format_of, with_suffix
from engine.methods.table import check_method
from engine.scaling.arguments import make_request
from engine.scaling.render import render


def run(arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
    command = _Zoom(arguments, terminal, cancel)
    check_method(arguments.model or arguments.method, cancel)  # Before any photo is opened.
    if STREAM in (*arguments.inputs, arguments.output):
        command.run_piped()
    else:
        command.run_batch()


class _Zoom:
    def __init__(self, arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
        self._arguments, self._terminal, self._cancel = arguments, terminal, cancel
        self._inputs = expanded_paths(arguments.inputs)
        with UsageError.from_bad_values():
            self._enlargement = _enlargement(arguments, terminal)

    def run_batch(self) -> None:
        terminal, batch, force = self._terminal, self._planned_batch(), self._arguments.force
        count, written = len(batch.jobs), 0
        parts: dict[Job, Progress] = {}

        def begin(job: Job) -> Progress:
            number = f"{len(parts) + 1}/{count} " if count > 1 else ""
            parts[job] = terminal.begin(number + job.source.name, count)
            return parts[job]

        batch.open_first(replace=force)  # While numba loads.
        with terminal.progress_bar(), terminal.compiler_watched(self._cancel):
            if batch.is_opening_first:
                _load_kernels(self._enlargement)
            for job, outcome in batch.write_all(
                self._enlargement, replace=force, cancel=self._cancel, begin=begin
            ):
                written += self._report(job.source, outcome.result)
                parts[job](1)
        if written < count:
            self._cancel.check()
        if count > 1 and written < count:
            terminal.notice(f"{written} of {count} photos were written.")

    def run_piped(self) -> None:
        """One photo, from standard input, to standard output or both."""
        arguments, terminal = self._arguments, self._terminal
        is_read = STREAM in arguments.inputs
        if len(self._inputs) > 1 or (not is_read and naming.is_folder(self._inputs[0])):
            raise UsageError("- takes a single photo, not several or a folder")
        source = streams.INPUT_NAME if is_read else self._inputs[0]
        # Wrong usage should show before a byte is read.
        if is_read:
            streams.standard_input()
        if arguments.output == STREAM:
            streams.standard_output()
        self._piped_destination(naming.LOSSLESS_FALLBACK)
        if arguments.keep_dates:
            terminal.notice("A stream has no date, so --keep-dates does nothing.")
        with terminal.progress_bar(), terminal.compiler_watched(self._cancel):
            if not self._report(source, partial(self._pipe, is_read, terminal.begin(source.name))):
                self._cancel.check()

    def _planned_batch(self) -> Batch:
        arguments = self._arguments
        output = arguments.output
        # A pattern stands for many photos, even when it matches one.
        if any(map(is_pattern, arguments.inputs)) and not format_of(Path(output)):
            output = Path(output)
        with UsageError.from_bad_values():
            batch = plan_batch(
                self._inputs,
                output,
                arguments.format,
                recursive=arguments.recursive,
                replace=arguments.force,
            )
        for path, notice in batch.notices:
            self._terminal.notice(f"{path}: {notice}")
        for path, failure in batch.failures:
            can_look_deeper = failure == NO_PHOTOS and not arguments.recursive
            hint = " --recursive also looks in sub-folders." if can_look_deeper else ""
            self._terminal.fail(f"{path}: {failure}{hint}")
        return batch

    def _report(self, source: Path, write: Callable[[], Written]) -> bool:
        """Say what came of one photo, and return whether its result is in place."""
        try:
            result = write()
        except Exception as error:  # Whatever goes wrong with one photo, the rest go on.
            if not self._cancel.is_set():
                self._terminal.fail_on(source, error)
            return False
        for notice in result.notices:
            self._terminal.notice(f"{source}: {notice}")
        if self._arguments.verbose:
            flags = as_flags(result.chosen_by_auto) or "nothing, as no option in use is on auto"
            self._terminal.notice(f"{source}: auto chose {flags}")
        if self._arguments.output != STREAM:
            width, height = result.size
            self._terminal.say(f"{source} -> {result.path} ({width} x {height})")
        return True

    def _pipe(self, is_read: bool, progress: Progress) -> Written:
        if is_read:
            photo, format = streams.read_photo()
        else:
            photo, format = open_photo(self._inputs[0]), format_of(self._inputs[0])
        own = format if isinstance(format, WritableFormat) else naming.LOSSLESS_FALLBACK
        plan = self._enlargement.plan(photo, self._piped_destination(own))
        if self._arguments.output == STREAM:
            streams.write_result(plan, self._cancel, progress)
        else:
            streams.check_is_not_input(plan.path)
            make_folder_for(plan.path)
            export(plan, replace=self._arguments.force, cancel=self._cancel, progress=progress)
        return Written.by(plan)

    def _piped_destination(self, own: WritableFormat) -> Path:
        """For standard output, a name that only carries the format."""
        output, format = self._arguments.output, self._arguments.format
        if output == STREAM:
            return with_suffix(Path("standard output"), format or own)
        if naming.names_folder(output):
            return with_suffix(output / streams.INPUT_NAME, format or own)
        with UsageError.from_bad_values():
            return naming.single_destination(Path(output), format, own)


def _load_kernels(enlargement: Enlargement) -> None:
    """The main ones of its method, as far as they are compiled."""
    from engine.jit.precompile import is_cached

    noise = Source(np.random.default_rng(0).integers(80, 176, (16, 16, 3), np.uint8))
    request = make_request(noise, 2, method=enlargement.method, iterations=enlargement.iterations)
    is_cached(partial(render, request))


def _enlargement(arguments: Namespace, terminal: Terminal) -> Enlargement:
    count, method = arguments.iterations, arguments.model or arguments.method
    return Enlargement(
        scale=arguments.scale,
        size=arguments.size,
        width=arguments.width,
        height=arguments.height,
        long_side=arguments.long_side,
        short_side=arguments.short_side,
        region=arguments.region,
        method=method,
        options=zoom_options(arguments, [method], terminal.notice),
        iterations=None if count is None else Iterations(count, arguments.seed),
        export_options=ExportOptions(
            quality=arguments.quality,
            dpi=arguments.dpi,
            srgb=arguments.srgb,
            strip=arguments.strip,
            keep_dates=arguments.keep_dates,
            wrap=arguments.wrap,
        ),
    )
