"""Turning a caller's arguments into a request, or into a ValueError that names the cause."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.core.checks import finite_number, items, positive_number, whole_number
from engine.core.geometry import Grid, Region, Size
from engine.core.options import AUTOMATIC, WRAPS, Wrap, ZoomOptions
from engine.core.pixels import FULL_SCALE, Pixels, channels_of
from engine.core.request import Iterations, Request, Source
from engine.methods.table import DEFAULT_METHOD, method_named

MAX_OUTPUT_SIDE = 1_000_000
MAX_ITERATIONS = 100_000  # Per pixel. Past this, float32 sums would drift by a level.

_MAX_ARRAY_PIXELS = 2**32
_SIZE_LIKE_SCALE, _MAX_PIXELS_AT_SUCH_A_SCALE = 100, 2**28

Scale = float | Sequence[float]


def checked_pixels(pixels: object) -> Pixels:
    if not isinstance(pixels, np.ndarray):
        raise ValueError(f"pixels must be a numpy array, not {type(pixels).__name__}")
    if pixels.dtype not in FULL_SCALE:
        raise ValueError(f"pixels must be uint8, uint16 or float32, not {pixels.dtype}")
    if pixels.ndim not in (2, 3) or channels_of(pixels) > 4:
        raise ValueError(
            f"pixels must be (rows, columns) or (rows, columns, 1 to 4 channels), "
            f"not of shape {pixels.shape}"
        )
    if pixels.size == 0:
        raise ValueError(f"pixels is empty: its shape is {pixels.shape}")
    return np.asarray(pixels)


def finite_pixels(pixels: object) -> Pixels:
    """For a caller's own array. A photo needs no such check, since its reader cleans it."""
    array = checked_pixels(pixels)
    if array.dtype.kind == "f":
        extremes = array.min(), array.max()  # Any NaN shows in them, and nothing is copied.
        if not np.isfinite(extremes).all():
            found = "NaN" if np.isnan(extremes).any() else "infinity"
            raise ValueError(f"pixels must be finite, but holds {found}: see numpy.nan_to_num")
    return array


def check_fits_an_array(grid: Grid, scale: Scale | None) -> None:
    """For a result that is held whole. An export is streamed, and has only its format's limits."""
    width, height = grid.size
    result = f"the result's size would be {width:,} x {height:,} pixels"
    is_size_like = scale is not None and np.min(scale) >= _SIZE_LIKE_SCALE
    if is_size_like and width * height > _MAX_PIXELS_AT_SUCH_A_SCALE:
        raise ValueError(
            f"at a scale of {scale}, {result}, which is too large. A size goes in "
            "size=(width, height)"
        )
    if width * height > _MAX_ARRAY_PIXELS:
        raise ValueError(f"{result}, which is too large: the limit is {_MAX_ARRAY_PIXELS:,} in all")


def checked_region(region: Sequence[float] | None, source_size: Size) -> Region:
    """The region, or the whole source for None."""
    if region is None:
        return Region.whole(source_size)
    edges = items(region, "region", "(left, top, right, bottom)")
    left, top, right, bottom = (finite_number(edge, "each edge of region") for edge in edges)
    shown = f"({left:g}, {top:g}, {right:g}, {bottom:g})"
    if min(right - left, bottom - top) < 1e-9:
        raise ValueError(f"region {shown} is empty or reversed: left < right and top < bottom")
    width, height = source_size
    slack = 1e-6  # For edges that a caller computed.
    if min(left, top) < -slack or right > width + slack or bottom > height + slack:
        raise ValueError(f"region {shown} reaches outside the {width} x {height} image")
    return Region(left, top, right, bottom)


def make_request(
    source: Source,
    scale: Scale | None = None,
    *,
    size: Sequence[int] | None = None,
    region: Sequence[float] | None = None,
    method: str = DEFAULT_METHOD,
    options: ZoomOptions = AUTOMATIC,
    iterations: Iterations | None = None,
    wrap: Wrap = "none",
) -> Request:
    box = checked_region(region, source.size)
    grid = Grid(box, _output_size(box, scale, size))
    if (row := method_named(method)).degree is None and iterations is not None:
        raise ValueError(f"random iteration needs a fif-* method, not {method}")
    if not isinstance(wrap, str) or wrap not in WRAPS:
        raise ValueError(f"wrap must be one of {', '.join(WRAPS)}, not {wrap!r}")
    return Request(source, grid, row.name, options, iterations and _iterations(iterations), wrap)


def _output_size(region: Region, scale: Scale | None, size: Sequence[int] | None) -> Size:
    if (scale is None) == (size is None):
        raise ValueError("give either a scale or a size")
    if scale is None:
        sides = items(size, "size", "(width, height)")
        return Size(
            *(whole_number(side, "each side of size", 1, MAX_OUTPUT_SIDE) for side in sides)
        )
    pair = items(scale, "scale", "(sx, sy)") if np.iterable(scale) else [scale, scale]
    scale_x, scale_y = (positive_number(factor, "scale") for factor in pair)
    width, height = region.width * scale_x, region.height * scale_y
    if max(width, height) > MAX_OUTPUT_SIDE:
        raise ValueError(
            f"the scale makes a side longer than the limit of {MAX_OUTPUT_SIDE:,} pixels"
        )
    return Size(max(round(width), 1), max(round(height), 1))


def _iterations(iterations: Iterations) -> Iterations:
    per_pixel = positive_number(iterations.per_pixel, "iterations")
    if per_pixel > MAX_ITERATIONS:
        raise ValueError(f"iterations must be at most {MAX_ITERATIONS:,} per pixel")
    return replace(iterations, per_pixel=per_pixel, seed=whole_number(iterations.seed, "seed", 0))
