"""Scaling an array: the exact picture at once, or the paper's random iteration frame by frame."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike

from engine.core.geometry import Rect
from engine.core.options import AUTOMATIC, Setting, Wrap, ZoomOptions
from engine.core.pixels import Pixels
from engine.core.request import Iterations, Request, Source
from engine.core.workers import Cancel
from engine.methods.models import model_name
from engine.methods.random_iteration.painter import IterationPainter
from engine.methods.table import DEFAULT_METHOD, check_method, painter_for
from engine.scaling.arguments import Scale, check_fits_an_array, finite_pixels, make_request
from engine.scaling.render import paint_area, render
from engine.scaling.wrapping import unrolled

_FIRST_COUNT = 1 / 64
_GROWTH = 8


@dataclass(frozen=True, eq=False)
class Frame:
    """The random iteration so far."""

    pixels: Pixels
    iterations: float
    """Points plotted per output pixel."""
    coverage: float
    """The share of the pixels that were hit, 0 to 1."""


def zoom(
    pixels: Pixels,
    scale: Scale | None = None,
    *,
    size: Sequence[int] | None = None,
    region: Sequence[float] | None = None,
    method: str = DEFAULT_METHOD,
    model: str | PathLike[str] | None = None,
    denoise: Setting = AUTOMATIC.denoise,
    deblur: Setting = AUTOMATIC.deblur,
    dehalo: Setting = AUTOMATIC.dehalo,
    detail: float = AUTOMATIC.detail,
    wrap: Wrap = "none",
) -> Pixels:
    """Scale a picture, or a region of it, into a new array of the same type and channels.

    pixels: (rows, columns) or (rows, columns, 1 to 4 channels); uint8, uint16 or float32. Floats
        are 0 to 1 from black to white, but any finite range is kept.
    scale: a number or (sx, sy). Give this or `size`.
    size: the output's (width, height).
    region: (left, top, right, bottom) on pixel edges, fractions allowed; by default, all.
    method: nearest, bilinear, bicubic, lanczos, fif-linear, fif-quadratic, fif-3 to fif-9,
        self-similar, self-similar-best or self-similar-detail.
    model: instead of a method, the path of an ncnn upscaler's .param file.
    denoise: how hard the self-similar methods clean first: "auto", or a level from 0 (off).
    deblur: the blur that they undo: "auto", or a Gaussian's sigma in source pixels, up to 2.
        Below 0, down to -0.6, they soften a crisp source by that much instead.
    dehalo: the camera's sharpening that they undo: "auto", or an unsharp mask's amount, 0 to 3.
    detail: what self-similar-detail adds: nothing at 0, crisp outlines at 1, and from there to 2
        plausible texture.
    wrap: the edges that join: "none", "x" (left and right, as in a 360° panorama) or "both".

    Raises ValueError for a bad argument.
    """
    if model is not None:
        if method != DEFAULT_METHOD:
            raise ValueError("give either a method or a model")
        method = model_name(model)
    source, options = Source(finite_pixels(pixels)), ZoomOptions(denoise, deblur, dehalo, detail)
    request = make_request(
        source, scale, size=size, region=region, method=method, options=options, wrap=wrap
    )
    check_fits_an_array(request.grid, scale)
    check_method(method)
    return _with_axes_of(pixels, render(request))


def random_iteration(
    pixels: Pixels,
    scale: Scale | None = None,
    *,
    size: Sequence[int] | None = None,
    region: Sequence[float] | None = None,
    method: str = "fif-quadratic",
    iterations: float = 1.0,
    seed: int = 0,
    mark_unhit: bool = False,
) -> Iterator[Frame]:
    """Scale a picture by the paper's algorithm, yielding frames as it refines.

    The last frame stands at `iterations` points per output pixel. A pixel shows the mean of its
    hits; until it has one, its nearest source pixel, or with `mark_unhit` magenta (black in a grey
    picture). Work is done only as frames are asked for, so leaving the loop cancels it. `method`
    is one of the fif-* methods, and the other arguments are those of `zoom`.
    """
    source, stop = Source(finite_pixels(pixels)), Iterations(iterations, seed, mark_unhit)
    request = make_request(source, scale, size=size, region=region, method=method, iterations=stop)
    check_fits_an_array(request.grid, scale)
    counts = [iterations / _GROWTH**2, iterations / _GROWTH, float(iterations)]
    while counts[0] >= _FIRST_COUNT * _GROWTH:
        counts.insert(0, counts[0] / _GROWTH)
    frames = (frame_at(request, count) for count in counts)
    return (replace(frame, pixels=_with_axes_of(pixels, frame.pixels)) for frame in frames)


def frame_at(request: Request, per_pixel: float, cancel: Cancel | None = None) -> Frame:
    """A FIF request's random iteration at a count, with the request's seed and marking."""
    stop = replace(request.iterations or Iterations(), per_pixel=per_pixel)
    area = Rect.whole(request.grid.size)
    painter = painter_for(unrolled(replace(request, iterations=stop)), area)
    assert isinstance(painter, IterationPainter)
    return Frame(paint_area(painter, request.source, area, cancel), per_pixel, painter.coverage)


def _with_axes_of(original: Pixels, result: Pixels) -> Pixels:
    return result.reshape(result.shape[:2] + original.shape[2:])
