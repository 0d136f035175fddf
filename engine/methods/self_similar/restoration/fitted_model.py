"""From a picture's measures to its blur, its halo, and the cleaning that it needs.

A logistic regression gives the chance of each kind of source, and three more give amounts. The
setting is the mean over the kinds, so the less sure the model is, the less is done. The weights
were fitted to lose as little as possible by that setting: it is a safe choice, not a measurement.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.methods.self_similar.restoration.fitted_weights import WEIGHTS
from engine.methods.self_similar.restoration.noise_estimate import Noise
from engine.methods.self_similar.restoration.sampling import Floats, Measures


class Blur(NamedTuple):
    """As in `CameraModel`."""

    blur: float = 0.0
    halo: float = 0.0


class Kind(IntEnum):
    PLAIN = 0  # Like a bicubic reduction. It needs nothing, and nor do the next four.
    DRAWN = 1
    DATA = 2
    PATTERN = 3
    MELLOW = 4  # The scene itself is soft.
    RECODED = 5  # By a codec whose quantisation cannot be read from the pixels.
    ALIASED = 6
    WEB = 7  # Reduced, and then sharpened.
    DOUBLED = 8
    BLURRED = 9  # By a lens, as raw files and scans are.
    CAMERA = 10  # Blurred, and then sharpened.


# These lie near the best fixed settings for their kinds of source.
_CRISP_SOFTENING, _DOUBLED_SOFTENING = 0.43, 0.6
_SIGMA_RANGE, _HALO_PER_VARIANCE, _GREATEST_HIDDEN_LEVEL = (0.7, 1.05), 2.2, 18

_LARGE_AREAS, _LARGE_ODDS = (2.8e6, 6e6), (0.0, 4.0)
"""A picture of many megapixels was seldom reduced, and the sharpest of so many tiles flatter it.
The fit has no truth for so large a picture, so these log odds for a lens were chosen by eye."""

_DEAD_ZONE = (-1, -0.38, -0.25, 0.17, 0.6, 2), (-1, -0.38, 0, 0, 0.6, 2)
"""A blur too small to see is not worth its time. It fades out, so that no setting jumps."""


def judged(noise: Noise, measures: Measures, area: int) -> tuple[Noise, Blur]:
    """Of a picture of `area` pixels. Its noise comes back with what the measures add to it."""
    rows = [line.split() for line in WEIGHTS.splitlines()[1:]]
    least, greatest, *weights = np.array([row[1:] for row in rows], float).T
    values = np.clip([(measures | {"constant": 1})[row[0]] for row in rows], least, greatest)
    scores = np.array(weights) @ ((values - least) / (greatest - least))
    scores[Kind.BLURRED - 1 : Kind.CAMERA] += np.interp(area, _LARGE_AREAS, _LARGE_ODDS)
    blur, halo, grain, hidden = map(float, setting(chances(scores), measures["evidence"]))
    noise = noise._replace(sigma=max(noise.sigma, grain * noise.floor), hidden=hidden)
    return noise, Blur(round(blur, 2) or 0.0, round(halo * max(blur, 0) ** 2, 2))


def chances(scores: Floats) -> Floats:
    """Along the first axis: of each `Kind`, from log odds against the first, then the amounts."""
    odds = np.exp(np.insert(scores[:-3], 0, 0, axis=0))
    return np.concatenate([odds / odds.sum(axis=0), 1 / (1 + np.exp(-scores[-3:]))])


def setting(shares: Floats, evidence: Floats | float) -> Floats:
    """The blur, the halo over its square, the floor's share of noise, and the hidden level."""
    recoded, aliased, web, doubled, blurred, camera, width, grain, coarse = shares[Kind.RECODED :]
    crisp, lens = aliased + web, blurred + camera
    # Blurs add by their variances, so half the softening takes 0.7 of its sigma.
    softening = np.sqrt(_CRISP_SOFTENING**2 * crisp + _DOUBLED_SOFTENING**2 * doubled + 1e-9)
    blur = lens * np.interp(width, (0, 1), _SIGMA_RANGE) - (1 - lens) * softening
    # A chance of under a tenth counts as none.
    halo, grain, recoded = np.maximum([camera / (lens + 1e-9), grain, recoded], 0.1) / 0.9 - 1 / 9
    hidden = _GREATEST_HIDDEN_LEVEL * recoded * coarse
    blur = np.interp(evidence * blur, *_DEAD_ZONE)
    return np.array([blur, _HALO_PER_VARIANCE * halo, grain, hidden])
