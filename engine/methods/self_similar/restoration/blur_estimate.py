"""Estimating how a photo was formed: its blur and its sharpening halo, or that it is crisp.

The constants come from `tests/benchmarks/fit_blur.py`.
"""

from typing import NamedTuple

import numpy as np

from engine.core.pixels import Pixels
from engine.methods.self_similar.restoration.sharpness import measure_sharpness


class Blur(NamedTuple):
    """As in `CameraModel`."""

    blur: float = 0.0
    halo: float = 0.0


class Weights(NamedTuple):
    """Three linear models: a weight for each of `Sharpness.predictors`."""

    soft: tuple[float, ...]
    """Gives the log odds that the photo is softer than a bicubic reduction."""
    crisp: tuple[float, ...]
    """Gives the log odds that it is crisper."""
    sigma: tuple[float, ...]
    """Gives its blur, supposing that it is softer."""


WEIGHTS = Weights(
    soft=(0.82, -2.92, -0.71, -19.47, 3.5, 6.07),
    crisp=(-1.44, 0.82, 1.76, 9.87, -2.29, -5.58),
    sigma=(-0.04, -0.13, 0.07, -1.7, 0.42, 1.53),
)

# Each pair is where a correction sets in, and where it has its full strength.
_SOFT_ODDS = (0.2, 1.4)
_UNSHARPENED_ODDS = (1.5, 3.5)
_CRISP_ODDS = (-1.0, 2.3)
_OVERSHOOT = (-0.075, -0.03)
_FLAT_SHARE = (0.15, 0.3)

_AREAS = np.log([64**2, 128**2, 512**2, 2e6])
_SOFT_ODDS_BY_AREA = (-1.5, 0.0, 0.0, 2.0)
"""A thumbnail gives little evidence. Megapixels are nearly always a camera's own, and the sharpest
of so many tiles flatter it."""

_SOFTENING = 0.4
_DRAWING_SOFTENING = 0.2
"""Text and drawings were anti-aliased when they were rendered. Any more gives them a grey glow."""
_SIGMA_RANGE = (0.75, 0.9)
"""Too large a sigma costs far more than too small a one."""
_SHARE_WITHOUT_HALO = 0.8
"""Of sigma, since a halo that went unseen would be sharpened."""
_HALO_PER_VARIANCE = 1.85
"""Cameras sharpen until contrast at 0.15 cycles per pixel is a little above the scene's."""


def estimate_blur(pixels: Pixels, weights: Weights = WEIGHTS) -> Blur:
    """The less sure the models are, the less is done."""
    sharpness = measure_sharpness(pixels)
    if sharpness is None:
        return Blur()
    soft, crisp, sigma = np.array(weights) @ sharpness.predictors
    if crispness := _strength(crisp, _CRISP_ODDS):
        most = np.interp(sharpness.flat_share, _FLAT_SHARE, (_SOFTENING, _DRAWING_SOFTENING))
        return Blur(0.0 - _rounded(most * crispness**0.5))
    soft += np.interp(np.log(pixels.shape[0] * pixels.shape[1]), _AREAS, _SOFT_ODDS_BY_AREA)
    sigma = np.clip(sigma, *_SIGMA_RANGE) * _strength(soft, _SOFT_ODDS) ** 0.5
    # Sharpening a halo does more harm than leaving some blur, so any doubt counts as a halo.
    doubt = 1 - _strength(soft, _UNSHARPENED_ODDS)
    sharpened = max(_strength(sharpness.overshoot, _OVERSHOOT), doubt)
    sigma *= np.interp(sharpened, (0, 1), (_SHARE_WITHOUT_HALO, 1))
    return Blur(_rounded(sigma), _rounded(_HALO_PER_VARIANCE * sigma**2 * sharpened))


def _strength(value: float, span: tuple[float, float]) -> float:
    return float(np.interp(value, span, (0, 1)))


def _rounded(value: float) -> float:
    """To twentieths. Under a fifth, neither correction can be seen."""
    return round(value * 20) / 20 if value >= 0.2 else 0.0
