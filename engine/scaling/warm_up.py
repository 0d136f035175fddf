"""JIT warm-ups: tiny zooms that call the same kernels as real ones. `precompile` takes them."""

import io
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from PIL import Image

from engine.core.options import AUTOMATIC, UNRESTORED, ZoomOptions
from engine.core.pixels import Pixels
from engine.core.request import Iterations, Source
from engine.core.workers import Cancel
from engine.methods.table import DEFAULT_METHOD, METHODS, method_named
from engine.scaling.arguments import make_request
from engine.scaling.render import render

_SHAPE = (128, 128, 3)
_REGION = (0, 0, 16, 16)
_ZOOMS = ((128, 1.2), (16, 2), (16, 3.3))
"""Each source's side and its scale. Estimates need a large one, which is slow to search."""
_RESTORED = ZoomOptions(denoise=8, deblur=0.8, dehalo=1)


def final_picture_warm_ups() -> list[Callable[[], None]]:
    """For the final pictures of the window's first view, in an order that two cores share well."""
    return [
        partial(_zoom_noise, DEFAULT_METHOD, UNRESTORED),
        partial(_zoom_noise, "fif-quadratic"),
        partial(warm_up, "nearest"),
        partial(warm_up, DEFAULT_METHOD),
        partial(warm_up, "self-similar-detail"),
    ]


def first_view_warm_ups() -> list[Callable[[], None]]:
    """Those, and then the random iteration, which only leads up to a final picture."""
    iteration = partial(_zoom_noise, "fif-quadratic", iterations=Iterations())
    return [*final_picture_warm_ups(), iteration]


def all_warm_ups() -> list[Callable[[], None]]:
    return [*first_view_warm_ups(), *(partial(warm_up, name) for name in METHODS)]


def warm_up(method: str, cancel: Cancel | None = None) -> None:
    """Compile or load all that `method` may need, whatever its options and the pixels' type."""
    if method_named(method).is_model:
        pixel = Source(np.zeros((1, 1), np.uint8))
        render(make_request(pixel, 2, method=method), cancel=cancel)
        method = DEFAULT_METHOD
    _warm_up_kernels(method)


@cache
def _warm_up_kernels(method: str) -> None:
    for options in (_RESTORED, AUTOMATIC) if METHODS[method].restores else (AUTOMATIC,):
        _zoom_noise(method, options)


def _zoom_noise(
    method: str, options: ZoomOptions = AUTOMATIC, iterations: Iterations | None = None
) -> None:
    for side, scale in _ZOOMS:
        source = Source(_noisy_jpeg()[:side, :side].copy())
        render(
            make_request(
                source, scale, region=_REGION, method=method, options=options, iterations=iterations
            )
        )


@cache
def _noisy_jpeg() -> Pixels:
    """RGB, uint8. Only a picture that was once a JPEG is deblocked."""
    file = io.BytesIO()
    Image.fromarray(np.random.default_rng(0).integers(80, 176, _SHAPE, np.uint8)).save(file, "JPEG")
    return np.asarray(Image.open(file))
