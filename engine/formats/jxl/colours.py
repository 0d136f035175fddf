"""JPEG XL's colour spaces: those that a header names, and the linear light of its lossy coding."""

from functools import cache

import numpy as np
from numpy.typing import DTypeLike

from engine.colour import curves, lcms
from engine.colour.convert import is_usable
from engine.colour.profiles import (
    CODED_CURVES,
    CODED_GAMUTS,
    SRGB_GAMUT,
    CodePoints,
    Curve,
    Gamut,
    build_profile,
    srgb_grey_profile,
    srgb_profile,
)
from engine.core.pixels import Pixels, colours_of, converted
from engine.formats.jxl.header import D65, Colour
from engine.formats.shared.decoded import Decoded
from engine.formats.shared.samples import mapped

_P3 = 11
_P3_WITH_D65 = 12  # H.273 gives it a number of its own.
_WHITES = {D65: SRGB_GAMUT.white, 10: (1 / 3, 1 / 3), 11: CODED_GAMUTS[_P3].white}


def _bt709_to_light(encoded: curves.Values) -> curves.Values:
    return np.where(encoded < 0.081, encoded / 4.5, ((encoded + 0.099) / 1.099) ** (1 / 0.45))


# Unlike a still from a video codec, a JPEG XL that names one of these curves means it exactly.
_VIDEO_CURVES: dict[int, Curve] = {1: _bt709_to_light, 17: 2.6}


def describe(decoded: Decoded, colour: Colour) -> None:
    """Give `decoded` the profile or the code points of `colour`."""
    white, primaries = colour.white, colour.primaries
    own_curve = colour.gamma or _VIDEO_CURVES.get(colour.curve)
    if colour.icc_profile is not None:
        decoded.icc_profile = colour.icc_profile
    elif white == D65 and isinstance(primaries, int) and not own_curve:
        decoded.code_points = CodePoints(
            _P3_WITH_D65 if primaries == _P3 else primaries, colour.curve
        )
    else:
        if isinstance(primaries, int):
            primaries = CODED_GAMUTS.get(primaries, SRGB_GAMUT).primaries
        gamut = Gamut(primaries, _WHITES[white] if isinstance(white, int) else white)
        curve = own_curve or CODED_CURVES.get(colour.curve, curves.srgb_to_light)
        decoded.icc_profile = build_profile(gamut, curve, grey=colour.is_grey)


def to_light(pixels: Pixels, profile: bytes | None, dtype: DTypeLike) -> Pixels:
    """(rows, columns, channels) floats in linear sRGB, below 0 or above 1 outside its gamut."""
    is_grey = pixels.shape[2] < 3
    return _transformed(pixels, profile or _srgb(is_grey), _linear(is_grey), dtype)


def from_light(light: Pixels, profile: bytes | None, dtype: DTypeLike) -> Pixels:
    """The way back. Raises `lcms.ProfileError` for a profile that cannot be converted to."""
    is_grey = light.shape[2] < 3
    space = "gray" if is_grey else "rgb"
    if profile is not None and not (lcms.space_of(profile) == space and is_usable(profile)):
        raise lcms.ProfileError("the profile is damaged or of another colour space")
    return _transformed(light, _linear(is_grey), profile or _srgb(is_grey), dtype)


def _transformed(pixels: Pixels, source: bytes, target: bytes, dtype: DTypeLike) -> Pixels:
    def change(band: Pixels) -> Pixels:
        values = converted(band, np.float32).copy()
        colours = colours_of(values)
        changed = lcms.transform(np.ascontiguousarray(colours), source, target, np.float32)
        colours[:] = changed.reshape(colours.shape)
        return converted(values, dtype) if np.dtype(dtype).kind == "u" else values

    return mapped(pixels, change, dtype)


@cache
def _linear(is_grey: bool) -> bytes:
    return build_profile(SRGB_GAMUT, 1.0, grey=is_grey)


def _srgb(is_grey: bool) -> bytes:
    return srgb_grey_profile() if is_grey else srgb_profile()
