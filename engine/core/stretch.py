"""Making a dim deep picture visible, such as a microscope's 12 bits stored in 16."""

import math
from typing import NamedTuple

import numpy as np

from engine.core.pixels import Pixels, colours_of, converted, has_alpha, with_channel_axis

_SAMPLED_PIXELS = 250_000
_OUTLIERS = 1e-4
"""The share of samples at each end, such as dead and hot pixels, that a stretch may clip."""


class Stretch(NamedTuple):
    """The values, from 0 to 1, that are to be shown as black and as white."""

    black: float
    white: float

    @classmethod
    def fitting(cls, pixels: Pixels) -> "Stretch | None":
        """The range that the visible pixels use; None if they are all alike."""
        step = math.ceil(math.sqrt(pixels.shape[0] * pixels.shape[1] / _SAMPLED_PIXELS))
        sample = converted(with_channel_axis(pixels)[::step, ::step], np.float32)
        values = sample[sample[..., -1] > 0, :-1] if has_alpha(pixels) else sample
        if not values.size:
            return None
        black, white = np.quantile(values, (_OUTLIERS, 1 - _OUTLIERS))
        return cls(float(black), float(white)) if white > black else None

    def applied(self, pixels: Pixels) -> Pixels:
        """A stretched copy, of the same shape and type and with the same alpha."""
        values = converted(pixels, np.float32).copy()
        colours = colours_of(values)
        np.clip((colours - self.black) / (self.white - self.black), 0, 1, out=colours)
        return converted(values, pixels.dtype)
