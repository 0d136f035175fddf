"""Estimating how hard a photo should be cleaned, from a bounded sample of its pixels."""

import math
from typing import NamedTuple

import numpy as np

from engine.core.pixels import Pixels
from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.restoration.dct import FREQUENCY, spectra
from engine.methods.self_similar.restoration.jpeg_estimate import (
    WINDOW,
    Quantisation,
    measure_blocks,
)
from engine.methods.self_similar.restoration.sampling import Measures, Windows, named
from engine.methods.self_similar.used_range import UsedRange

MAX_DENOISE = 40.0
"""The most that "auto" chooses. Past it, any photo looks painted."""

_LEAST_LEVEL = 1.5  # Anything less changes nothing that can be seen.
_SAMPLE_WINDOWS = 512
_LEAST_BLOCKS = 48
LEVEL_PER_SIGMA = 2.6

_BANDS = [np.isin(FREQUENCY, band) for band in ((2, 3), (4, 5, 6), range(10, 15))]
_EVEN_ROWS = np.indices((8, 8))[0] % 2 == 0

_TEXTURE_FALL = 0.27
"""At most this share of a texture's power in the middle band is found in the finest band too."""


class Noise(NamedTuple):
    sigma: float = 0.0
    """In levels of 255."""
    quantisation: Quantisation | None = None
    floor: float = 0.0
    """What the quietest blocks hold. It may be noise that a camera smoothed, or a texture."""
    hidden: float = 0.0
    """The further cleaning that a codec calls for, whose quantisation could not be read."""

    @property
    def level(self) -> float:
        """What `denoise="auto"` stands for."""
        # Coarser quantisation leaves stronger artefacts, but less than in proportion.
        blocking = 4.4 * self.quantisation.step**0.62 if self.quantisation else 0.0
        level = min(max(LEVEL_PER_SIGMA * self.sigma, blocking) + self.hidden, MAX_DENOISE)
        return round(level, 1) if level >= _LEAST_LEVEL else 0.0

    @property
    def artefacts(self) -> float:
        """The part of `level` that is due to compression."""
        return max(self.level - LEVEL_PER_SIGMA * self.sigma, 0)


def measure_noise(pixels: Pixels, used: UsedRange) -> tuple[Noise, Measures]:
    """The white noise and the quantisation, which can be measured, and the signs of any more."""
    if min(pixels.shape[:2]) < WINDOW:
        return Noise(), {}
    windows = Windows(pixels, used, WINDOW, stride=8, most=_SAMPLE_WINDOWS).luma()
    quantisation, measures = measure_blocks(windows)
    starts = np.arange(len(windows))[:, np.newaxis] * WINDOW**2
    corners = starts + np.array([0, 8, 8 * WINDOW, 8 * WINDOW + 8])
    # Clipping hides noise, and a page or a drawing is clipped nearly everywhere.
    unclipped = (windows.min(axis=(1, 2)) > 0.5) & (windows.max(axis=(1, 2)) < 254.5)
    corners, typical = corners[unclipped].ravel(), np.zeros((2, 8, 8), np.float32)
    if len(corners) >= max(_LEAST_BLOCKS, len(windows) // 2):
        powers = spectra(windows.reshape(-1, WINDOW), corners) ** 2
        typical = _typical_powers(powers, (0, 0.08), (0.25, 0.33))
    quiet, ordinary = np.sqrt([np.median(typical[:, band], axis=1) for band in _BANDS]).T
    _, middle, finest = map(float, quiet)
    # White noise is as strong in the finest band as in the middle, where a texture is stronger.
    white = math.sqrt(max(finest**2 - _TEXTURE_FALL * middle**2, 0) / (1 - _TEXTURE_FALL))
    sigma, floor = _unless_strong(min(white, middle), 25, 35), _unless_strong(middle, 5, 8)
    quiet, ordinary = np.log(quiet + 0.2), np.log(ordinary + 0.2)
    measures |= named(quiet=quiet, fall=np.diff(quiet), ordinary=ordinary, uneven=ordinary - quiet)
    measures |= named(noise=np.log1p(sigma), unclipped=unclipped.mean(), few=min(len(windows), 180))
    return Noise(sigma, quantisation, floor), measures


def _typical_powers(powers: Planes, *spans: tuple[float, float]) -> Planes:
    """For each span of the blocks ranked from quiet to busy, the mean power of each coefficient.

    Half of the coefficients rank the blocks and the other half are measured, and then the reverse:
    ranking by the very values measured would pick out the blocks where noise happens to be low.
    """
    typical = np.empty((len(spans), 8, 8), np.float32)
    for half in (_EVEN_ROWS, ~_EVEN_ROWS):
        ranked = np.argsort(powers[:, half & (FREQUENCY >= 2)].sum(axis=1), kind="stable")
        for index, (low, high) in enumerate(spans):
            chosen = ranked[int(low * len(ranked)) : math.ceil(high * len(ranked))]
            typical[index, ~half] = powers[chosen].mean(axis=0)[~half]
    return typical


def _unless_strong(sigma: float, full: float, none: float) -> float:
    """Fading to 0 between those two: any stronger, it is a dither, a pattern or a texture."""
    return sigma * float(np.interp(sigma, (full, none), (1, 0)))
