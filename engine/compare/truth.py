"""The truth test: shrink a part of a photo, enlarge it back, and see which method comes closest."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

from engine.compare.reductions import DEFAULT_REDUCTION, FACTORS, Reduction, reduction_named
from engine.compare.scores import score
from engine.compare.shrinking import shrunk
from engine.core.geometry import Rect, Size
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
    pixels: Pixels
    psnr: float
    """Infinite for a perfect result."""
    ssim: float
    seconds: float

    def psnr_text(self, unit: str = "") -> str:
        return "perfect" if math.isinf(self.psnr) else f"{self.psnr:.2f}{unit}"


@dataclass(frozen=True, eq=False)
class TruthTest:
    area: Rect
    """The part of the photo that was tested."""
    factor: int
    reduction: Reduction
    truth: Pixels
    """The real pixels of `area`. Like the results, (rows, columns, channels)."""
    results: tuple[Result, ...]
    """Best first: by PSNR, then by SSIM."""
    notices: tuple[str, ...]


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
    cancel = cancel or Cancel()
    progress = progress or (lambda share: None)
    names = list(dict.fromkeys(method_named(name).name for name in methods))
    if not names:
        raise ValueError("Choose at least one method to test.")
    photo_size = size_of(checked_pixels(pixels))
    selected = checked_region(region, photo_size).enclosing().clipped_to(Rect.whole(photo_size))
    area = _tested_area(selected, factor)
    truth = with_channel_axis(pixels)[area.slices].copy()
    reduction = reduction_named(reduce)
    small = shrunk(truth, factor, reduction, cancel)

    def trial(index: int, name: str) -> Result:
        # A source of its own: nothing known of the truth, or by another method, carries over.
        request = make_request(Source(small), factor, method=name, options=options)
        warm_up(name, small.dtype)  # The time leaves out compiling and loading.
        start = time.perf_counter()
        enlarged = render(
            request,
            cancel=cancel,
            on_tile=lambda tile, pixels, share: progress((index + share) / len(names)),
        )
        seconds = time.perf_counter() - start
        return Result(name, enlarged, *score(truth, enlarged, factor), seconds)

    results = [trial(index, name) for index, name in enumerate(names)]
    cancel.check()
    results.sort(key=lambda result: (-result.psnr, -result.ssim))
    return TruthTest(area, factor, reduction, truth, tuple(results), _notices(selected, area))


def centred(size: Size, outer: Rect) -> Rect:
    left = outer.left + (outer.width - size.width) // 2
    top = outer.top + (outer.height - size.height) // 2
    return Rect(left, top, left + size.width, top + size.height)


def _tested_area(selected: Rect, factor: int) -> Rect:
    """The selection, cut to a bounded size whose sides are multiples of the factor."""
    if not isinstance(factor, int) or factor not in FACTORS:
        raise ValueError(f"The truth test shrinks by 2, 3 or 4, not by {factor}.")
    least = _MIN_SHRUNK_SIDE * factor
    if min(selected.size) < least:
        raise ValueError(
            f"{selected.width} x {selected.height} pixels is too small for a truth test at "
            f"{factor}x. Select at least {least} x {least}."
        )
    width = min(
        selected.width, max(math.isqrt(MAX_TESTED_PIXELS), MAX_TESTED_PIXELS // selected.height)
    )
    height = min(selected.height, MAX_TESTED_PIXELS // width)
    return centred(Size(width - width % factor, height - height % factor), selected)


def _notices(selected: Rect, area: Rect) -> tuple[str, ...]:
    if selected.width * selected.height <= MAX_TESTED_PIXELS:
        return ()
    return (
        f"Only the central {area.width} x {area.height} of the {selected.width} x "
        f"{selected.height} pixels were tested. Select a part to test it instead.",
    )
