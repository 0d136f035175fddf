"""How close a result is to the truth: PSNR and SSIM on luma, as super-resolution papers do it."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.pixels import Pixels, converted, has_alpha, with_channel_axis

Luma = NDArray[np.float64]

_PEAK = 255.0
_BT601_WEIGHTS = np.array([65.481, 128.553, 24.966])
_BT601_BLACK = 16.0
_SSIM_SIGMA = 1.5
_SSIM_WINDOW = 11


class Score(NamedTuple):
    psnr: float
    """In decibels; infinite when the luma is equal."""
    ssim: float


def score(truth: Pixels, result: Pixels, border: int = 0) -> Score:
    """Score `result` against `truth`, leaving out `border` pixels on each side.

    A picture with alpha is scored as it looks on black and on white, so a wrong outline counts
    and a colour hidden under full transparency does not.
    """
    truth, result = with_channel_axis(truth), with_channel_axis(result)
    if truth.shape != result.shape:
        raise ValueError(f"Cannot score a picture of shape {result.shape} against {truth.shape}.")
    rows, columns = truth.shape[:2]
    if not 0 <= 2 * border < min(rows, columns):
        raise ValueError(f"A border of {border} does not fit in {columns} x {rows} pixels.")
    inner = np.s_[border : rows - border, border : columns - border]
    pairs = [
        (_luma(truth[inner], backdrop), _luma(result[inner], backdrop))
        for backdrop in ((0.0, 1.0) if has_alpha(truth) else (0.0,))
    ]
    squared_error = np.mean([np.mean((real - drawn) ** 2) for real, drawn in pairs])
    return Score(
        psnr=10 * math.log10(_PEAK**2 / squared_error) if squared_error else math.inf,
        ssim=float(np.mean([_ssim(real, drawn) for real, drawn in pairs])),
    )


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
    """SSIM with the settings of Wang et al. (2004)."""
    from skimage.metrics import structural_similarity

    widest_odd_window = (min(truth.shape) - 1) // 2 * 2 + 1
    return float(
        structural_similarity(
            truth,
            result,
            data_range=_PEAK,
            win_size=min(_SSIM_WINDOW, widest_odd_window),
            gaussian_weights=True,
            sigma=_SSIM_SIGMA,
            use_sample_covariance=False,
        )
    )
