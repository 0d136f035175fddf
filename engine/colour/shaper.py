"""The fast path for the usual RGB profile: a curve for each channel, then a matrix.

imagecodecs builds a LittleCMS transform anew at every call. So the curves and the matrix are
measured from LittleCMS once, and a kernel applies them.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.colour import lcms
from engine.colour.curves import light_to_srgb
from engine.colour.profiles import linear_srgb_profile
from engine.core.pixels import FULL_SCALE, Pixels, converted
from engine.jit.decorators import kernel

# Steps of linear light, by bytes per sample: enough that in sRGB's steep shadows one step moves
# the result by less than a level.
_LIGHT_STEPS = {1: 1 << 15, 2: 1 << 20}
_LIGHT_TOLERANCE = 2e-4


@dataclass(frozen=True, eq=False)
class Shaper:
    curves: NDArray[np.float32]
    """(levels, 3): each channel's linear light at each integer level."""
    matrix: NDArray[np.float32]
    """The target's linear light is `light @ matrix`."""
    encodings: tuple[Pixels, Pixels, Pixels]
    """For each of the target's channels, its level at evenly spaced amounts of light."""

    def convert(self, source: Pixels, target: Pixels) -> None:
        """Fill the colour channels of `target`, which is C-contiguous, from integer pixels."""
        channels = source.shape[2]
        plain = np.require(source, requirements=["C", "W"])  # Any other kind would compile anew.
        _convert(
            plain.reshape(-1, channels),
            self.curves,
            self.matrix * np.float32(len(self.encodings[0]) - 1),
            self.encodings,
            target.reshape(-1, channels),
        )


def measure_shaper(
    profile: bytes, levels: int, monitor: bytes | None, dtype: np.dtype[Any]
) -> Shaper | None:
    """From `profile` to `monitor`, or to sRGB; None unless both are curves and a matrix."""
    if (source := _curves_and_matrix(profile, levels)) is None:
        return None
    curves, matrix = source
    if monitor is None:
        encoding = _srgb_encoding(dtype)
        return Shaper(curves, matrix, (encoding, encoding, encoding))
    if (screen := _curves_and_matrix(monitor, 256)) is None:
        return None
    to_srgb = screen[1]
    light = np.linspace(0, 1, _LIGHT_STEPS[dtype.itemsize], dtype=np.float32)
    greys = np.outer(light, to_srgb.sum(axis=0))[np.newaxis]
    encoded = lcms.transform(greys, linear_srgb_profile(), monitor, np.float32)[0]
    red, green, blue = converted(encoded, dtype).T.copy()
    return Shaper(curves, (matrix @ np.linalg.inv(to_srgb)).astype(np.float32), (red, green, blue))


def _curves_and_matrix(profile: bytes, levels: int) -> tuple[Pixels, Pixels] | None:
    """The way from a profile's integer levels to linear sRGB, if it is of that kind."""

    def light_of(codes: NDArray[Any]) -> NDArray[np.float32]:
        colours = (codes / (levels - 1)).astype(np.float32)[np.newaxis]
        light: Pixels = lcms.transform(colours, profile, linear_srgb_profile(), np.float32)[0]
        return light

    greys = light_of(np.arange(levels).repeat(3).reshape(-1, 3))
    matrix = light_of(np.eye(3) * (levels - 1)) - greys[0]
    if not abs(np.linalg.det(matrix)) > 1e-3:
        return None
    curves = np.einsum("lc,cd->ld", greys, np.linalg.inv(matrix), order="C")
    trial = np.random.default_rng(0).integers(levels, size=(512, 3))
    error = np.take_along_axis(curves, trial, axis=0) @ matrix - light_of(trial)
    return (curves, matrix) if np.abs(error).max() < _LIGHT_TOLERANCE else None


@cache
def _srgb_encoding(dtype: np.dtype[Any]) -> Pixels:
    light = np.linspace(0, 1, _LIGHT_STEPS[dtype.itemsize])
    encoded: Pixels = np.rint(light_to_srgb(light) * FULL_SCALE[dtype]).astype(dtype)
    return encoded


@kernel
def _convert(
    source: Pixels,
    curves: Pixels,
    matrix: Pixels,
    encodings: tuple[Pixels, Pixels, Pixels],
    target: Pixels,
) -> None:
    reds, greens, blues = encodings
    last = np.float32(len(reds) - 1)
    half = np.float32(0.5)
    # Copied to scalars, or every write to `target` would force them to be read again.
    rr, rg, rb = matrix[0, 0], matrix[0, 1], matrix[0, 2]
    gr, gg, gb = matrix[1, 0], matrix[1, 1], matrix[1, 2]
    br, bg, bb = matrix[2, 0], matrix[2, 1], matrix[2, 2]
    for i in range(len(source)):
        red = curves[source[i, 0], 0]
        green = curves[source[i, 1], 1]
        blue = curves[source[i, 2], 2]
        steps = (
            red * rr + green * gr + blue * br,
            red * rg + green * gg + blue * bg,
            red * rb + green * gb + blue * bb,
        )
        target[i, 0] = reds[np.uint32(min(max(steps[0] + half, half), last))]
        target[i, 1] = greens[np.uint32(min(max(steps[1] + half, half), last))]
        target[i, 2] = blues[np.uint32(min(max(steps[2] + half, half), last))]
