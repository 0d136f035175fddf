"""The truth test against a real larger picture, which other programs' results can enter too."""

import math
from collections.abc import Mapping, Sequence

from engine.colour.convert import is_srgb, to_srgb
from engine.compare.scores import score
from engine.compare.truth import (
    Result,
    TruthTest,
    area_notices,
    bounded_area,
    checked_methods,
    ranked,
    timed_zooms,
)
from engine.core.geometry import Rect, Region, Size
from engine.core.options import AUTOMATIC, ZoomOptions
from engine.core.photo import Photo
from engine.core.pixels import Pixels, size_of, with_channel_axis
from engine.core.workers import Cancel, Progress
from engine.scaling.arguments import checked_region

_ROUNDING_DIGITS = 6


def real_truth_test(
    small: Photo,
    large: Photo,
    region: Sequence[float] | None,
    methods: Sequence[str],
    others: Mapping[str, Photo],
    *,
    options: ZoomOptions = AUTOMATIC,
    cancel: Cancel | None = None,
    progress: Progress | None = None,
) -> TruthTest:
    """Rank enlargements of `small` against `large`: those of `methods`, and `others` by name.

    `region` is in the small picture's pixels, and the test's area in the large one's. Raises
    ValueError for a bad argument or sizes that do not fit, and `Cancelled`.
    """
    names = checked_methods(methods)
    small_size, large_size = size_of(small.pixels), size_of(large.pixels)
    factor = real_factor(small_size, large_size)
    for name, other in others.items():
        if (size := size_of(other.pixels)) != large_size:
            raise ValueError(
                f"{name} is {_text(size)} pixels, but the truth is {_text(large_size)}."
            )
    chosen = _scaled(checked_region(region, small_size), small_size, large_size)
    selected = chosen.enclosing().clipped_to(Rect.whole(large_size))
    area, border = bounded_area(selected, math.ceil(factor)), math.ceil(factor)
    in_srgb = len({_colour_space(photo) for photo in (small, large, *others.values())}) > 1

    def comparable(pixels: Pixels, photo: Photo) -> Pixels:
        pixels = with_channel_axis(pixels).copy()
        return to_srgb(pixels, photo.icc_profile) if in_srgb else pixels

    truth = comparable(large.pixels[area.slices], large)
    part = _scaled(Region(*area), large_size, small_size)
    zooms = timed_zooms(small.pixels, part, area.size, names, options, cancel, progress)
    entries = [(name, comparable(pixels, small), seconds) for name, pixels, seconds in zooms]
    entries += [(n, comparable(p.pixels[area.slices], p), math.nan) for n, p in others.items()]
    results = [
        Result(name, pixels, *score(truth, pixels, border), seconds)
        for name, pixels, seconds in entries
    ]
    notices = area_notices(selected, area)
    if in_srgb:
        notices += ("The pictures' colour profiles differ, so all are scored in sRGB.",)
    return TruthTest(area, factor, None, truth, ranked(results), notices, in_srgb)


def real_factor(small: Size, large: Size) -> float:
    """Raises ValueError unless `large` is an enlargement of `small`, with its sides rounded."""
    across, down = large.width / small.width, large.height / small.height
    sizes = f"The photo is {_text(small)} pixels and the truth is {_text(large)}"
    if min(across, down) <= 1:
        raise ValueError(f"{sizes}, but the truth must be the larger.")
    if abs(small.height * across - large.height) <= 0.5:
        return across
    if abs(small.width * down - large.width) <= 0.5:
        return down
    raise ValueError(f"{sizes}, but they must have the same shape.")


def _scaled(region: Region, old: Size, new: Size) -> Region:
    factors = 2 * [new.width / old.width, new.height / old.height]
    return Region(*(round(a * b, _ROUNDING_DIGITS) for a, b in zip(region, factors, strict=True)))


def _colour_space(photo: Photo) -> bytes | None:
    return None if photo.icc_profile is None or is_srgb(photo.icc_profile) else photo.icc_profile


def _text(size: Size) -> str:
    return f"{size.width} x {size.height}"
