"""What each setting of the restoration gains on a pair, in dB over Lanczos."""

import hashlib
import os
from functools import cache
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.ndimage import uniform_filter
from skimage import data

from engine.core.geometry import Rect
from engine.core.options import ZoomOptions
from engine.core.request import Source
from engine.core.workers import Cancel
from engine.methods.self_similar.restoration.estimate import Estimates, estimates
from engine.methods.self_similar.restoration.noise_estimate import Noise
from engine.methods.self_similar.used_range import UsedRange
from engine.methods.table import painter_for
from engine.scaling.arguments import make_request
from tests.benchmarks.pairs import reduced_pair

BLURS = (-0.6, -0.38, -0.18, 0, 0.3, 0.55, 0.8, 1.05)
HALOS_PER_VARIANCE = (0, 1.1, 2.2)
EXTRA_LEVELS = (0, 4, 9, 18)
"""The axes of a grid. A halo is in squares of the blur, and a level is beyond the measured one."""

_CLEANED_BLURS = (-0.6, 0, 0.55, 1.05)
"""What extra cleaning adds is tried only at these, and interpolated."""

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fifzoom-gain-grids"


def gain_grid(pair, noise, region):
    """[blur, halo, extra level], in that region of the small picture. It is cached by content."""
    key = hashlib.sha256(f"{region} {noise.level} {_fingerprint()}".encode())
    key.update(pair.small.tobytes() + pair.truth.tobytes())
    path = CACHE / f"{key.hexdigest()}.npy"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        np.save(unfinished := CACHE / f"{os.getpid()}.npy", _grid(pair, noise, region))
        unfinished.replace(path)
    return np.load(path)


@cache
def _fingerprint():
    """Changes with the axes, and with how the zoom behaves."""
    pair = reduced_pair("", data.camera()[64:256, 160:352], 4)
    return _grid(pair, Noise(1.0), (0, 0, 48, 48)).round(2).tolist()


class _KnownSource(Source):
    """One whose estimates are given, so that no grid depends on the weights of an earlier fit."""

    def __init__(self, pixels, noise):
        super().__init__(pixels)
        self._found = Estimates(UsedRange.of(self.pixels), noise)

    def keep(self, make):
        return self._found if make is estimates else super().keep(make)


def _grid(pair, noise, region):
    source = _KnownSource(pair.small, noise)
    truth = pair.truth[Rect(*(pair.scale * edge for edge in region)).slices].astype(np.float32)

    @cache
    def decibels(method, *setting):
        options = ZoomOptions(*setting)
        request = make_request(source, pair.scale, region=region, method=method, options=options)
        area, out = Rect.whole(request.grid.size), np.empty((*truth.shape, 1), pair.small.dtype)
        painter_for(request, area).paint(area, out, Cancel())  # As one tile, which is quickest.
        return -10 * np.log10(np.square(out[:, :, 0] - truth).mean() + 0.01)

    def gain(blur, halo, extra):
        setting = noise.level + extra, blur, halo * max(blur, 0) ** 2
        return decibels("self-similar", *setting) - decibels("lanczos")

    uncleaned = [[gain(blur, halo, 0) for halo in HALOS_PER_VARIANCE] for blur in BLURS]
    halo = HALOS_PER_VARIANCE[1]
    cleaned = np.array([[gain(b, halo, extra) for extra in EXTRA_LEVELS] for b in _CLEANED_BLURS])
    added = make_interp_spline(_CLEANED_BLURS, cleaned - cleaned[:, :1], k=1)(BLURS)
    return np.array(uncleaned)[:, :, np.newaxis] + added[:, np.newaxis]


def detailed_part(pixels, side):
    """(left, top, right, bottom) of one with more detail than four in five have."""
    height, width = (min(length, side) for length in pixels.shape)
    detail = uniform_filter(np.hypot(*np.gradient(np.float32(pixels))) ** 2, (height, width))
    rows, columns = np.subtract(pixels.shape, (height - 1, width - 1))
    detail = detail[height // 2 :, width // 2 :][:rows:8, :columns:8]
    chosen = np.argsort(detail, axis=None, kind="stable")[detail.size * 4 // 5]
    top, left = (8 * int(index) for index in np.unravel_index(chosen, detail.shape))
    return left, top, left + width, top + height
