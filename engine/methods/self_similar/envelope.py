"""The range of values that the source allows near each pixel: what keeps halos off edges.

Beside an edge between two plateaus, nothing may pass either plateau. A line or a dot was dimmed by
the lens, so it may grow, by a share of how far it stands out.
"""

import numpy as np

from engine.jit.decorators import kernel
from engine.jit.simd_2d import LANES, filled, greater, load, store
from engine.methods.self_similar.planes import Planes

ENVELOPE_MARGIN = 3

_GROWTH = np.float32(0.33)


def envelope(planes: Planes) -> Planes:
    """The floor of each plane, then the ceiling of each; right except within the margin."""
    return np.concatenate([_bound(planes, np.float32(sign)) for sign in (-1, 1)])


def _bound(planes: Planes, sign: np.float32) -> Planes:
    without_peaks = _extremes(_extremes(planes, -sign), sign)
    return _extremes(planes + _GROWTH * (planes - without_peaks), sign)


@kernel
def _extremes(planes: Planes, sign: np.float32) -> Planes:
    """The greatest of each 3 x 3 pixels, or with a sign of -1 the least."""
    step, out = planes.shape[2], planes.copy()
    last = planes.size - step - LANES - 1
    for start in range(step + 1, last + LANES, LANES):  # Rows and planes run on into each other.
        at = min(start, last)
        extreme = filled(-np.inf, 1)
        for y in range(-1, 2):
            for x in range(-1, 2):
                extreme = greater(extreme, load(planes, at + y * step + x, 0, 1) * sign)
        store(out, at, 0, extreme * sign)
    return out
