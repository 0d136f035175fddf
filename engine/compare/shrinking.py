"""Make the truth test's small picture, as one of the reductions says."""

import math

import numpy as np

from engine.compare.gaussian import gaussian_filtered
from engine.compare.reductions import Reduction
from engine.core.pixels import Pixels, channels_of, converted, has_alpha, size_of
from engine.core.request import Source
from engine.core.workers import Cancel
from engine.scaling.arguments import make_request
from engine.scaling.render import render

_UNSHARP_SIGMA = 1.0
_NOISE_SEED = 0


def shrunk(truth: Pixels, factor: int, reduction: Reduction, cancel: Cancel) -> Pixels:
    """Of (rows, columns, channels) whose sides are multiples of `factor`, in the same type."""
    if not reduction.anti_aliased:
        # Each block's middle pixel. An even block has none, which costs half a pixel of shift.
        return truth[factor // 2 :: factor, factor // 2 :: factor].copy()
    size = [side // factor for side in size_of(truth)]
    small = render(make_request(Source(truth), size=size, method="bicubic"), cancel=cancel)
    return _as_recorded(small, reduction) if reduction.blur else small


def _as_recorded(pixels: Pixels, camera: Reduction) -> Pixels:
    values = _blurred(np.nan_to_num(converted(pixels, np.float32)), camera.blur)
    colours = np.s_[:, :, : channels_of(pixels) - has_alpha(pixels)]
    values[colours] += camera.sharpening * (values - _blurred(values, _UNSHARP_SIGMA))[colours]
    noise = np.random.default_rng(_NOISE_SEED).standard_normal((*values.shape[:2], 1), np.float32)
    values[colours] += noise * (camera.noise / 255)
    return np.ascontiguousarray(converted(values, pixels.dtype))


def _blurred(values: Pixels, sigma: float) -> Pixels:
    """Float32 with straight alpha, in and out."""
    radius = math.ceil(4 * sigma)
    extended = np.pad(values, ((radius, radius), (radius, radius), (0, 0)), mode="symmetric")
    if has_alpha(values):
        extended[:, :, :-1] *= extended[:, :, -1:]
    blurred = gaussian_filtered(extended, sigma, radius)
    if has_alpha(values):
        blurred[:, :, :-1] /= np.maximum(blurred[:, :, -1:], 1e-12)
    return blurred
