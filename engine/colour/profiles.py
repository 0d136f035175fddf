"""Build ICC profiles for colours that a file describes in some other way, and name them."""

import io
import struct
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from engine.colour import curves
from engine.colour.curves import Values
from engine.core.text import printable

Curve = float | Callable[[Values], Values]
"""From encoded values to linear light: an exponent, or a function."""


class Gamut(NamedTuple):
    """CIE xy chromaticities."""

    primaries: tuple[float, ...]
    """x and y of red, green and blue."""
    white: tuple[float, ...] = (0.3127, 0.3290)


SRGB_GAMUT = Gamut((0.64, 0.33, 0.30, 0.60, 0.15, 0.06))
_ADOBE_GAMUT = Gamut((0.64, 0.33, 0.21, 0.71, 0.15, 0.06))
_P3_PRIMARIES = (0.680, 0.320, 0.265, 0.690, 0.150, 0.060)
_SMPTE_GAMUT = Gamut((0.630, 0.340, 0.310, 0.595, 0.155, 0.070))
_ILLUMINANT_C = (0.310, 0.316)

# The code points of ITU-T H.273. Those left out are shown as sRGB. That includes the video
# curves, which is what browsers do with still pictures.
CODED_GAMUTS = {
    4: Gamut((0.67, 0.33, 0.21, 0.71, 0.14, 0.08), _ILLUMINANT_C),
    5: Gamut((0.64, 0.33, 0.29, 0.60, 0.15, 0.06)),
    6: _SMPTE_GAMUT,
    7: _SMPTE_GAMUT,
    8: Gamut((0.681, 0.319, 0.243, 0.692, 0.145, 0.049), _ILLUMINANT_C),
    9: Gamut((0.708, 0.292, 0.170, 0.797, 0.131, 0.046)),
    11: Gamut(_P3_PRIMARIES, (0.314, 0.351)),
    12: Gamut(_P3_PRIMARIES),
    22: Gamut((0.630, 0.340, 0.295, 0.605, 0.155, 0.077)),
}
_PQ, _HLG = 16, 18
CODED_CURVES: dict[int, Curve] = {
    4: 2.2,
    5: 2.8,
    8: 1.0,
    _PQ: curves.pq_to_light,
    _HLG: curves.hlg_to_light,
}

_CURVE_POINTS = 1024


class CodePoints(NamedTuple):
    """A colour space by its numbers in ITU-T H.273, as in `nclx` boxes and `cICP` chunks."""

    primaries: int
    transfer: int

    @property
    def is_hdr(self) -> bool:
        return self.transfer in (_PQ, _HLG)

    def profile(self, *, grey: bool) -> bytes | None:
        """None for sRGB. HDR is tone-mapped by the profile, so the pixels keep every step."""
        gamut = CODED_GAMUTS.get(self.primaries, SRGB_GAMUT)
        if self.transfer not in CODED_CURVES and (grey or gamut == SRGB_GAMUT):
            return None
        curve = CODED_CURVES.get(self.transfer, curves.srgb_to_light)
        return build_profile(gamut, curve, grey=grey)


def build_profile(gamut: Gamut, curve: Curve, *, grey: bool = False) -> bytes:
    """Raises ValueError for chromaticities that span no colour space."""
    import imagecodecs

    table = None
    if callable(curve):
        table = np.rint(curve(np.linspace(0, 1, _CURVE_POINTS)) * 65535).astype(np.uint16)
    try:
        profile = imagecodecs.cms_profile(
            "gray" if grey else "rgb",
            whitepoint=gamut.white,
            primaries=None if grey else gamut.primaries,
            transferfunction=table,
            gamma=None if callable(curve) else curve,
        )
    except imagecodecs.CmsError as error:
        raise ValueError("the chromaticities span no colour space") from error
    return _with_fixed_date(profile)


@cache
def srgb_profile() -> bytes:
    import imagecodecs

    return _with_fixed_date(imagecodecs.cms_profile("srgb"))


@cache
def lab_profile() -> bytes:
    """CIE Lab under D50."""
    from PIL import ImageCms

    return ImageCms.ImageCmsProfile(ImageCms.createProfile("LAB")).tobytes()


@cache
def srgb_grey_profile() -> bytes:
    return build_profile(SRGB_GAMUT, curves.srgb_to_light, grey=True)


@cache
def linear_srgb_profile() -> bytes:
    return build_profile(SRGB_GAMUT, 1.0)


@cache
def adobe_rgb_profile() -> bytes:
    return build_profile(_ADOBE_GAMUT, 563 / 256)


def describe_profile(profile: bytes) -> str:
    """The name that a profile gives itself, as one line of plain text; empty if it has none."""
    from PIL import ImageCms

    try:
        description = ImageCms.ImageCmsProfile(io.BytesIO(profile)).profile.profile_description
    except (OSError, ValueError):
        return ""
    return printable(" ".join((description or "").partition("\0")[0].split()))


def _with_fixed_date(profile: bytes) -> bytes:
    """LittleCMS stamps the time, which would make equal profiles, and equal exports, differ."""
    return profile[:24] + struct.pack(">6H", 2026, 1, 1, 0, 0, 0) + profile[36:]
