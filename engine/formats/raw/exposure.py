"""How bright a developed raw is: as bright as the camera's own preview, or else as exposed."""

import math

import numpy as np

from engine.colour.curves import Values, light_to_srgb, rolled_off
from engine.core.pixels import Pixels, converted
from engine.formats.shared.samples import mapped

_MAX_STOPS = 5.0
"""The furthest that a preview is followed, in either direction."""

_SAMPLES_A_SIDE = 200
_HALVINGS = 12
_LINEAR_UP_TO = 0.25


def exposed(light: Pixels, stops: float) -> Pixels:
    """16-bit linear light as 16-bit sRGB, which may take its place in memory."""
    table = converted(toned(np.linspace(0, 1, 65536), stops).astype(np.float32), np.uint16)
    return mapped(light, table.take)


def stops_to_match(light: Values, level: float) -> float:
    """The exposure that gives `light` a mean of `level` in sRGB. Both are from 0 to 1."""
    rows, columns = (math.ceil(side / _SAMPLES_A_SIDE) for side in light.shape[:2])
    sample = light[::rows, ::columns]
    low, high = -_MAX_STOPS, _MAX_STOPS
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if toned(sample, middle).mean() < level else (low, middle)
    return (low + high) / 2


def toned(light: Values, stops: float) -> Values:
    """Shadows and mid-tones are multiplied. White stays white, so nothing new clips or dulls."""
    gain = 2**stops
    if gain >= 1:
        return light_to_srgb(rolled_off(light * gain, gain))
    highlights = np.maximum(light - _LINEAR_UP_TO, 0) / (1 - _LINEAR_UP_TO)
    return light_to_srgb(light * gain + (1 - gain) * highlights**2)
