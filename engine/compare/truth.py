"""The truth test: shrink a part of a photo, enlarge it back, and see which method comes closest."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from engine.compare.reductions import DEFAULT_REDUCTION, FACTORS, Reduction, reduction_named
from engine.compare.scores import score
from engine.compare.shrinking import shrunk
from engine.core.geometry import Rect, Region, Size
from engine.core.options import AUTOMATIC, ZoomOptions
from engine.core.pixels import Pixels, size_of, with_channel_axis
from engine.core.request import Source
from engine.core.workers import Cancel, Progress
from engine.methods.table import method_named
from engine.scaling.arguments import checked_pixels, checked_region, make_request
from engine.scaling.render import render
from engine.scaling.warm_up import warm_up

MAX_TESTED_PIXELS = 1920 * 1080
"""Of a larger selection only the centre is tested."""

_MIN_SHRUNK_SIDE = 8


@dataclass(frozen=True, eq=False)
class Result:
    method: str
    """The name of a method, or of another program's file."""
    pixels: Pixels
    psnr: float
    """Infinite for a perfect result."""
    ssim: float
    seconds: float
    """NaN for another program's file."""

    @property
    def label(self) -> str:
        return self.method if math.isnan(self.seconds) else method_named(self.method).label

    def psnr_text(self, unit: str = "") -> str:
        return "perfect" if math.isinf(self.psnr) else f"{self.psnr:.2f}{unit}"


@dataclass(frozen=True, eq=False)
class TruthTest:
    area: Rect
    """The part of the photo that was tested."""
    factor: float
    reduction: Reduction | None
    """None where the small picture is real too."""
    truth: Pixels
    """The real pixels of `area`. Like the results, (rows, columns, channels)."""
    results: tuple[Result, ...]
    """Best first: by PSNR, then by SSIM."""
    notices: tuple[str, ...]
    in_srgb: bool = False
    """Whether the pictures were converted, and so are not in the photo's colour space."""


def truth_test(
    pixels: Pixels,
    region: Sequence[float] | None,
    factor: int,
    methods: Sequence[str],
    *,
    reduce: str = DEFAULT_REDUCTION,
    options: ZoomOptions = AUTOMATIC,
    cancel: Cancel | None = None,
    progress: Progress | None = None,
) -> TruthTest:
    """Rank `methods` on `region` of the photo (all of it for None), shrunk by `factor`.

    `reduce` names one of `REDUCTIONS`. Raises ValueError for a bad argument or too small a region,
    and `Cancelled`.
    """
    names, reduction = checked_methods(methods), reduction_named(reduce)
    if not isinstance(factor, int) or factor not in FACTORS:
        raise ValueError(f"The truth test shrinks by 2, 3 or 4, not by {factor}.")
    photo_size = size_of(checked_pixels(pixels))
    selected = checked_region(region, photo_size).enclosing().clipped_to(Rect.whole(photo_size))
    sides = bounded_area(selected, factor).size
    area = centred(Size(*(side - side % factor for side in sides)), selected)
    truth = with_channel_axis(pixels)[area.slices].copy()
    small = shrunk(truth, factor, reduction, cancel or Cancel())
    zooms = timed_zooms(small, None, area.size, names, options, cancel, progress)
    results = ranked(
        Result(name, enlarged, *score(truth, enlarged, factor), seconds)
        for name, enlarged, seconds in zooms
    )
    return TruthTest(area, factor, reduction, truth, results, area_notices(selected, area))


def checked_methods(methods: Sequence[str]) -> list[str]:
    if not methods:
        raise ValueError("Choose at least one method to test.")
    return list(dict.fromkeys(method_named(name).name for name in methods))


def timed_zooms(
    small: Pixels,
    region: Region | None,
    size: Size,
    methods: Sequence[str],
    options: ZoomOptions,
    cancel: Cancel | None,
    progress: Progress | None,
) -> Iterator[tuple[str, Pixels, float]]:
    """Each method's name, its enlargement and its seconds, without compiling and loading."""
    cancel = cancel or Cancel()

    def on_tile(finished: int, tile: Rect, pixels: Pixels, share: float) -> None:
        if progress:
            progress((finished + share) / len(methods))

    for finished, name in enumerate(methods):
        # A source of its own: nothing known of the truth, or by another method, carries over.
        request = make_request(
            Source(small), size=size, region=region, method=name, options=options
        )
        warm_up(name, cancel)
        start = time.perf_counter()
        enlarged = render(request, cancel=cancel, on_tile=partial(on_tile, finished))
        yield name, enlarged, time.perf_counter() - start
    cancel.check()


def ranked(results: Iterable[Result]) -> tuple[Result, ...]:
    return tuple(sorted(results, key=lambda result: (-result.psnr, -result.ssim)))


def centred(size: Size, outer: Rect) -> Rect:
    left = outer.left + (outer.width - size.width) // 2
    top = outer.top + (outer.height - size.height) // 2
    return Rect(left, top, left + size.width, top + size.height)


def bounded_area(selected: Rect, factor: int) -> Rect:
    """The selection, or the centre of a large one. Raises ValueError for too small a one."""
    least = _MIN_SHRUNK_SIDE * factor
    if min(selected.size) < least:
        raise ValueError(
            f"{selected.width} x {selected.height} pixels is too small for a truth test at "
            f"{factor}x. Select at least {least} x {least}."
        )
    widest = max(math.isqrt(MAX_TESTED_PIXELS), MAX_TESTED_PIXELS // selected.height)
    width = min(selected.width, widest)
    return centred(Size(width, min(selected.height, MAX_TESTED_PIXELS // width)), selected)


def area_notices(selected: Rect, area: Rect) -> tuple[str, ...]:
    if selected.width * selected.height <= MAX_TESTED_PIXELS:
        return ()
    return (
        f"Only the central {area.width} x {area.height} of the {selected.width} x "
        f"{selected.height} pixels were tested. Select a part to test it instead.",
    )
