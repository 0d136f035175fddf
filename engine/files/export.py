"""Carry out an export: render the plan piece by piece, for its format's encoder."""

import contextlib
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import BinaryIO

import numpy as np

from engine.colour.convert import as_rgb, to_srgb
from engine.core.geometry import Rect
from engine.core.photo import PhotoError
from engine.core.pixels import Pixels, channels_of, converted, has_alpha
from engine.core.request import Request
from engine.core.workers import Cancel, Cancelled, Progress
from engine.files.atomic import atomic_write
from engine.files.export_plan import ExportPlan
from engine.formats.shared.output import OutputImage
from engine.scaling.render import render

_RENDERING_SHARE = 0.9
"""Of the progress; the rest comes once the encoder has caught up."""


def export(
    plan: ExportPlan,
    *,
    replace: bool = False,
    cancel: Cancel | None = None,
    progress: Progress | None = None,
) -> None:
    """Write `plan.path`, whole or not at all.

    Raises `Cancelled` or `PhotoError`, which is `AlreadyExists` if the name is taken and
    `replace` is false. If it returns, the file is in place, however late a cancel came.
    """
    cancel = cancel or Cancel()
    progress = progress or (lambda share: None)
    cancel.check()
    with atomic_write(
        plan.path,
        source=plan.photo.path,
        replace=replace,
        cancel=cancel,
        modified_ns=_date_to_keep(plan),
    ) as file:
        encode(plan, file, cancel, progress)
    with contextlib.suppress(Cancelled):  # Too late: the file is in place.
        progress(1.0)


def encode(plan: ExportPlan, file: BinaryIO, cancel: Cancel, progress: Progress) -> None:
    """Render into an empty `file` that can seek."""
    sample = _storable(plan.request.source.pixels[:1, :1].copy(), plan)
    try:
        with _renderer(plan.request, cancel, progress) as start_rendering:
            image = OutputImage(
                size=plan.request.grid.size,
                channels=channels_of(sample),
                dtype=sample.dtype,
                icc_profile=plan.icc_profile,
                metadata=plan.metadata,
                quality=plan.quality,
                start_rendering=start_rendering,
                storable=lambda pixels: _storable(pixels, plan),
                cancel=cancel,
            )
            plan.format.write(image, file)
    except MemoryError as error:
        raise PhotoError(f"There is not enough memory to write {plan.path}.") from error


def _date_to_keep(plan: ExportPlan) -> int | None:
    """The source's modification time in nanoseconds, if it is asked for and there is a file."""
    with contextlib.suppress(OSError):
        if plan.keep_dates and plan.photo.path:
            return plan.photo.path.stat().st_mtime_ns
    return None


@contextlib.contextmanager
def _renderer(
    request: Request, cancel: Cancel, progress: Progress
) -> Iterator[Callable[[Rect], Future[Pixels]]]:
    """Render areas in turn, beside the encoder. Work that is left at the end stops at its tile."""
    size = request.grid.size
    finished = 0.0
    abandoned = Cancel()

    def render_area(area: Rect) -> Pixels:
        nonlocal finished
        weight = area.width * area.height / (size.width * size.height)

        def on_tile(tile: Rect, pixels: Pixels, share: float) -> None:
            abandoned.check()
            progress((finished + weight * share) * _RENDERING_SHARE)

        pixels = render(request, area, cancel=cancel, on_tile=on_tile)
        finished += weight
        return pixels

    with ThreadPoolExecutor(1, "fifzoom-render") as thread:
        try:
            yield lambda area: thread.submit(render_area, area)
        finally:
            abandoned.set()


def _storable(pixels: Pixels, plan: ExportPlan) -> Pixels:
    """Rendered pixels in the colours, channels and type that the file will have."""
    if plan.converts_to_srgb:
        pixels = to_srgb(pixels, plan.photo.icc_profile)
    if not plan.format.grey:
        pixels = as_rgb(pixels)
    dtype = pixels.dtype
    if 8 * dtype.itemsize > plan.format.depth:
        dtype = np.dtype(np.uint8 if plan.format.depth == 8 else np.uint16)
    if has_alpha(pixels) and not plan.format.alpha:
        values = converted(pixels, np.float32)
        pixels = 1 - (1 - values[:, :, :-1]) * values[:, :, -1:]
    return converted(pixels, dtype)
