"""CMYK and Lab colours as sRGB, since the engine works on grey and RGB alone."""

import numpy as np

from engine.colour import lcms
from engine.colour.profiles import lab_profile, srgb_profile
from engine.core.pixels import Pixels, converted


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
    units = np.array([100 / (levels - 1), 256 / levels, 256 / levels], np.float32)
    values = lab * units - np.array([0, 128, 128], np.float32)
    return converted(lcms.transform(values, lab_profile(), srgb_profile(), np.float32), lab.dtype)
