"""How close a result is to the truth: PSNR and SSIM on luma, as super-resolution papers do it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.compare.gaussian import gaussian_filtered
from engine.core.pixels import Pixels, converted, has_alpha, with_channel_axis

Luma = NDArray[np.float64]
"""(rows, columns), on a scale of 0 to 255."""

_PEAK = 255.0
_BT601_WEIGHTS = np.array([65.481, 128.553, 24.966])
_BT601_BLACK = 16.0
_SSIM_SIGMA = 1.5
_SSIM_RADIUS = 5
_SSIM_C1, _SSIM_C2 = (0.01 * _PEAK) ** 2, (0.03 * _PEAK) ** 2
_SSIM_BAND_ROWS = 32  # Small enough to stay in the processor's cache.


class Score(NamedTuple):
    psnr: float
    """In decibels; infinite when the luma is equal."""
    ssim: float


def score(truth: Pixels, result: Pixels, border: int = 0) -> Score:
    """Score `result` against `truth`, leaving out `border` pixels on each side.

    Their types and channels may differ. A picture with alpha is scored as it looks on black and on
    white, so a wrong outline counts and a colour hidden under full transparency does not.
    """
    pairs = _lumas(truth, result, border)
    return Score(_psnr(pairs), float(np.mean([_ssim(real, drawn) for real, drawn in pairs])))


def psnr(truth: Pixels, result: Pixels, border: int = 0) -> float:
    """That part of `score`, at a fraction of its cost."""
    return _psnr(_lumas(truth, result, border))


def _lumas(truth: Pixels, result: Pixels, border: int) -> list[tuple[Luma, Luma]]:
    """Of both pictures, on each backdrop that counts."""
    truth, result = with_channel_axis(truth), with_channel_axis(result)
    if truth.shape[:2] != result.shape[:2]:
        raise ValueError(f"Cannot score a picture of shape {result.shape} against {truth.shape}.")
    rows, columns = truth.shape[:2]
    if not 0 <= 2 * border < min(rows, columns):
        raise ValueError(f"A border of {border} does not fit in {columns} x {rows} pixels.")
    inner = np.s_[border : rows - border, border : columns - border]
    return [
        (_luma(truth[inner], backdrop), _luma(result[inner], backdrop))
        for backdrop in ((0.0, 1.0) if has_alpha(truth) or has_alpha(result) else (0.0,))
    ]


def _psnr(pairs: list[tuple[Luma, Luma]]) -> float:
    squared_error = np.mean([np.mean((real - drawn) ** 2) for real, drawn in pairs])
    return 10 * math.log10(_PEAK**2 / squared_error) if squared_error else math.inf


def _luma(pixels: Pixels, backdrop: float) -> Luma:
    """BT.601 luma, 16 to 235, of the picture laid over a grey `backdrop`."""
    values = np.nan_to_num(converted(pixels, np.float32), posinf=1.0, neginf=0.0)
    if has_alpha(values):
        alpha = values[:, :, -1:]
        values = values[:, :, :-1] * alpha + backdrop * (1 - alpha)
    # A grey channel broadcasts over the three weights.
    luma: Luma = _BT601_BLACK + (values * _BT601_WEIGHTS).sum(axis=2)
    return luma


def _ssim(truth: Luma, result: Luma) -> float:
    """Mean SSIM as in Wang et al. (2004), over the windows that lie wholly inside."""
    radius = min(_SSIM_RADIUS, (min(truth.shape) - 1) // 2)

    def local_mean(values: Luma) -> Luma:
        return gaussian_filtered(values, _SSIM_SIGMA, radius)

    total = 0.0
    rows, columns = (side - 2 * radius for side in truth.shape)
    for top in range(0, rows, _SSIM_BAND_ROWS):
        x, y = (luma[top : top + _SSIM_BAND_ROWS + 2 * radius] for luma in (truth, result))
        mean_x, mean_y = local_mean(x), local_mean(y)
        product, squares = mean_x * mean_y, mean_x**2 + mean_y**2
        covariance, variances = local_mean(x * y) - product, local_mean(x * x + y * y) - squares
        luminance = (2 * product + _SSIM_C1) / (squares + _SSIM_C1)
        total += float((luminance * (2 * covariance + _SSIM_C2) / (variances + _SSIM_C2)).sum())
    return float(total / (rows * columns))
