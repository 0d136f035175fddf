"""`fifzoom zoom`: enlarge files and folders, and go on past any that fail."""

import os
from argparse import Namespace
from pathlib import Path

import numpy as np

from engine.cli.batch import Identity, Job, identity, make_folder_for, plan_batch
from engine.cli.terminal import Terminal, UsageError, about
from engine.core.options import ZoomOptions
from engine.core.photo import PhotoError
from engine.core.request import Iterations, Request, Source
from engine.core.workers import Cancel, Cancelled, Progress
from engine.files.atomic import AlreadyExists, check_destination
from engine.files.export import export
from engine.files.export_plan import ExportOptions, plan_export
from engine.files.opening import open_photo
from engine.scaling.arguments import checked_region, make_request


def zoom(arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
    _Run(arguments, terminal, cancel).run()


class _Run:
    def __init__(self, arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
        self._arguments, self._terminal, self._cancel = arguments, terminal, cancel
        count = arguments.iterations
        self._iterations = None if count is None else Iterations(count, arguments.seed)
        try:
            self._options = ExportOptions(
                arguments.quality, arguments.dpi, arguments.srgb, arguments.strip
            )
            self._zoom_options = ZoomOptions(arguments.denoise)
            self._check_method()
        except ValueError as error:
            raise UsageError(str(error)) from None
        self._batch = plan_batch(
            arguments.inputs,
            arguments.output,
            arguments.format,
            recursive=arguments.recursive,
            report=terminal.fail,
        )
        self._results: dict[Identity, Path] = {}
        """Whose result each file is, of those written or found so far."""

    def run(self) -> None:
        jobs = self._batch.jobs
        with self._terminal.progress_bar():
            written = sum(self._attempt(job, index) for index, job in enumerate(jobs))
        if len(jobs) > 1 and written < len(jobs):
            self._terminal.notice(f"{written} of {len(jobs)} photos were written.")

    def _check_method(self) -> None:
        """Try the method's arguments on a dot: what fails there would fail for every photo."""
        method, options = self._arguments.method, self._zoom_options
        dot = Source(np.zeros((1, 1), np.uint8))
        make_request(dot, 1, method=method, options=options, iterations=self._iterations)

    def _attempt(self, job: Job, index: int) -> bool:
        self._cancel.check()
        count = len(self._batch.jobs)
        title = f"{index + 1}/{count} {job.source.name}" if count > 1 else job.source.name
        try:
            self._check_destination(job)
            self._write(job, self._terminal.step(title, index, count))
        except Cancelled:
            raise
        except Exception as error:  # Whatever goes wrong with one photo, the rest go on.
            self._terminal.fail(about(job.source, error))
            return False
        return True

    def _check_destination(self, job: Job) -> None:
        """Before the photo is opened, so that a second run passes quickly over finished work."""
        destination = identity(job.destination)
        if destination in self._batch.inputs and os.path.lexists(job.destination):
            raise PhotoError(
                f"{job.destination} already exists and is a source photo, which is never "
                "replaced. Choose another output."
            )
        if other := self._results.get(destination):
            raise PhotoError(f"{job.destination} is taken by the result of {other}.")
        try:
            check_destination(job.destination, source=job.source, replace=self._arguments.force)
        except AlreadyExists:
            self._results[destination] = job.source
            raise

    def _write(self, job: Job, progress: Progress) -> None:
        photo = open_photo(job.source)
        request = self._request(Source(photo.pixels))
        plan = plan_export(photo, request, job.destination, self._options)
        make_folder_for(plan.path)
        export(plan, replace=self._arguments.force, cancel=self._cancel, progress=progress)
        self._results[identity(plan.path)] = job.source
        for notice in (*photo.notices, *plan.notices):
            self._terminal.notice(f"{job.source}: {notice}")
        width, height = request.grid.size
        self._terminal.say(f"{job.source} -> {plan.path} ({width} x {height})")

    def _request(self, source: Source) -> Request:
        arguments = self._arguments
        region = checked_region(arguments.region, source.size)
        scale = arguments.scale
        if arguments.width or arguments.height:
            scale = (
                arguments.width / region.width
                if arguments.width
                else arguments.height / region.height
            )
        return make_request(
            source,
            scale,
            size=arguments.size,
            region=region,
            method=arguments.method,
            options=self._zoom_options,
            iterations=self._iterations,
        )
