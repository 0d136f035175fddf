"""CMYK and Lab colours as sRGB, since the engine works on grey and RGB alone."""

import numpy as np

from engine.colour import lcms
from engine.colour.curves import light_to_srgb
from engine.colour.profiles import srgb_profile
from engine.core.pixels import Pixels, converted

_D50 = np.array([0.96422, 1.0, 0.82521], np.float32)
_XYZ_TO_SRGB = np.array(  # Adapted to D50 by the Bradford transform, as in ICC profiles.
    [
        [3.1338561, -1.6168667, -0.4906146],
        [-0.9787684, 1.9161415, 0.0334540],
        [0.0719453, -0.2289914, 1.4052427],
    ],
    np.float32,
)


def cmyk_to_srgb(inks: Pixels, profile: bytes | None) -> Pixels:
    """Zero is no ink. With no profile, each ink simply takes away its share of the light."""
    if profile is None:
        light = 1 - converted(inks, np.float32)
        return converted(light[..., :3] * light[..., 3:], inks.dtype)
    codes = converted(inks, np.uint16) if inks.dtype.kind == "f" else inks
    shown = lcms.transform(codes, profile, srgb_profile(), codes.dtype, exact=False)
    return converted(shown, inks.dtype)


def lab_to_srgb(lab: Pixels) -> Pixels:
    """Integer Lab under D50, with a* and b* offset so that the middle of the range is neutral."""
    levels = np.iinfo(lab.dtype).max + 1
    lightness, a, b = np.moveaxis(lab, 2, 0).astype(np.float32, order="C")
    y = (lightness * (100 / (levels - 1)) + 16) / 116
    roots = np.stack([y + (a * 256 / levels - 128) / 500, y, y - (b * 256 / levels - 128) / 200])
    xyz = np.where(roots > 6 / 29, roots * roots * roots, (roots - 4 / 29) * (108 / 841))
    light = np.einsum("ck,kyx->cyx", _XYZ_TO_SRGB * _D50, xyz)
    return np.moveaxis(converted(light_to_srgb(light), lab.dtype), 0, 2)
