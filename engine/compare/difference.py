"""One picture minus another, measured and drawn as a colour map."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.core.pixels import FULL_SCALE, Pixels, has_alpha

_BELOW_ZERO = [(190, 230, 255), (40, 130, 230)]
_ZERO = (24, 24, 24)
_ABOVE_ZERO = [(230, 100, 30), (255, 235, 170)]
_STOPS = np.array([*_BELOW_ZERO, _ZERO, *_ABOVE_ZERO])

COLOUR_MAP: Pixels = np.stack(
    [np.interp(np.linspace(0, 4, 511), range(5), channel) for channel in _STOPS.T], axis=1
).astype(np.uint8)
"""RGB for -255 to 255: blue to orange, which colour-blind eyes also tell apart."""


@dataclass(frozen=True, eq=False)
class Difference:
    """A minus B, in levels of 0 to 255 whatever the pictures' depth."""

    levels: NDArray[np.float32]
    """At each pixel, that of the channel which differs most, with its sign."""
    largest: float
    rms: float

    def coloured(self, gain: float) -> Pixels:
        """The colour map, which ends at 255 / gain levels either way."""
        indices = np.rint(np.clip(self.levels * gain, -255, 255)).astype(np.int16)
        colours: Pixels = COLOUR_MAP.take(indices + 255, axis=0)
        return colours


def difference(a: Pixels, b: Pixels) -> Difference:
    """Of two (rows, columns, channels) pictures. Colour counts as far as alpha shows it."""
    planes = _visible_planes(a) - _visible_planes(b)
    highest, lowest = planes.max(axis=0), planes.min(axis=0)
    levels = np.where(highest >= -lowest, highest, lowest)
    rms = np.sqrt(np.square(planes).mean(dtype=np.float64))
    return Difference(levels, float(np.abs(levels).max()), float(rms))


def _visible_planes(pixels: Pixels) -> NDArray[np.float32]:
    planes = np.moveaxis(pixels, 2, 0).astype(np.float32, order="C")
    planes *= 255 / FULL_SCALE[pixels.dtype]
    if has_alpha(pixels):
        planes[:-1] *= planes[-1] / 255
    return planes
