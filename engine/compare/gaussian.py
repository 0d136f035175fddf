"""Gaussian filtering in plain numpy, for the scores and the simulated camera."""

import numpy as np

from engine.core.pixels import Pixels


def gaussian_filtered(values: Pixels, sigma: float, radius: int) -> Pixels:
    """Filter the first two axes of a float array, which both come out `2 * radius` shorter."""
    taps = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    taps = (taps / taps.sum()).astype(values.dtype)
    for _ in range(2):
        length = len(values) - 2 * radius
        total = taps[0] * values[:length]
        for offset in range(1, len(taps)):
            total += taps[offset] * values[offset : offset + length]
        values = total.swapaxes(0, 1)
    return values
