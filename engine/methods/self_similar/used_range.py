"""The range of values that a deep picture really uses, such as 12 bits stored in 16.

Every threshold of the zoom is in levels of 255. So a picture that is dim, or whose floats pass 0 or
1, is brought to that range on its way in, and back to its own on its way out.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.core.pixels import Pixels, bands, colours_of, converted
from engine.core.stretch import Stretch
from engine.methods.self_similar.planes import Planes, to_planes

_SAMPLED_SIDE = 160
_GREATEST_GAIN = 2**16
"""Any more would magnify the rounding of float32 to a level."""


class Bounds(NamedTuple):
    """Those of a picture's colours: 0 and 1, unless it has floats beyond them."""

    least: float = 0.0
    greatest: float = 1.0

    @classmethod
    def of(cls, pixels: Pixels) -> "Bounds":
        least, greatest = cls()
        for rows in bands(*pixels.shape[:2]) if pixels.dtype == np.float32 else []:
            values = colours_of(pixels[rows])
            finite = np.isfinite(values)
            least = float(values.min(initial=least, where=finite))
            greatest = float(values.max(initial=greatest, where=finite))
        return cls(least, greatest)

    def normalised(self, pixels: Pixels) -> Pixels:
        if self == Bounds():
            return pixels
        values = pixels.astype(np.float64)  # The span may be too wide for float32.
        colours_of(values)[...] = (colours_of(values) - self.least) / (self.greatest - self.least)
        return values.astype(np.float32)

    def restore(self, pixels: Pixels) -> None:
        """The reverse, in place."""
        if self != Bounds():
            colours = colours_of(pixels)
            colours[...] = colours.astype(np.float64) * (self.greatest - self.least) + self.least


class UsedRange(NamedTuple):
    black: float = 0.0
    """Of the picture once it is normalised to its bounds, the level that becomes 0."""
    gain: float = 1.0
    """A power of two, so that shifting a picture's bits does not change its zoom."""
    bounds: Bounds = Bounds()

    @classmethod
    def of(cls, pixels: Pixels) -> "UsedRange":
        if pixels.dtype == np.uint8:
            return WHOLE_RANGE
        rows, columns = (math.ceil(side / _SAMPLED_SIDE) for side in pixels.shape[:2])
        bounds = Bounds.of(pixels)
        sample = converted(bounds.normalised(pixels[::rows, ::columns]), np.float32)
        stretch = Stretch.fitting(sample := np.nan_to_num(sample).clip(0, 1))
        # Widened, the rounding of a picture that has only 8 bits would count as detail.
        if stretch is None or np.allclose(255 * sample, np.rint(255 * sample), rtol=0, atol=1e-4):
            return cls(bounds=bounds)
        gain = min(2.0 ** math.floor(-math.log2(stretch.white - stretch.black)), _GREATEST_GAIN)
        return cls(255 * max(stretch.white - 1 / gain, 0), gain, bounds)

    def planes(self, pixels: Pixels) -> Planes:
        """Normalised, and widened to the range."""
        planes = to_planes(self.bounds.normalised(pixels))
        if self.gain > 1:
            colours, opacity = _colours_and_opacity(planes)
            colours[0] -= self.black * opacity
            colours *= self.gain
        return planes

    def narrow(self, planes: Planes) -> None:
        """Undo the widening of all of a picture's planes, in place."""
        if self.gain > 1:
            colours, opacity = _colours_and_opacity(planes)
            colours /= self.gain
            colours[0] += self.black * opacity


WHOLE_RANGE = UsedRange()


def _colours_and_opacity(planes: Planes) -> tuple[Planes, Planes | float]:
    return (planes, 1.0) if len(planes) % 2 else (planes[:-1], planes[-1] / np.float32(255))
