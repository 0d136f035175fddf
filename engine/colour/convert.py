"""Convert pixels from their colour profile to sRGB.

Any thread may call these functions, with 2-D or 3-D arrays of any strides. The work runs
without the GIL, and what is learnt about a profile is kept for the next call.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from engine.colour import lcms
from engine.colour.profiles import srgb_profile
from engine.colour.shaper import measure_shaper
from engine.core.pixels import (
    FULL_SCALE,
    Pixels,
    bands,
    channels_of,
    converted,
    has_alpha,
    with_channel_axis,
)

__all__ = ["as_rgb", "for_display", "is_srgb", "is_usable", "srgb_profile", "to_srgb"]

_Converter = Callable[[Pixels, Pixels], None]
"""Fills the colour channels of its second argument from its first; both are 3-D."""

_PROFILES_KEPT = 16


def to_srgb(pixels: Pixels, icc_profile: bytes | None) -> Pixels:
    """The picture in sRGB, with the same shape, type and alpha.

    Returns the array itself where the profile is None or in effect sRGB. Raises ValueError for
    a profile that is damaged or of another colour space than the pixels.
    """
    if icc_profile is None or is_srgb(icc_profile):
        return pixels
    return _in_srgb(with_channel_axis(pixels), icc_profile, pixels.dtype).reshape(pixels.shape)


def for_display(pixels: Pixels, icc_profile: bytes | None) -> Pixels:
    """C-contiguous uint8 sRGB, (rows, columns, 1 or 3 or 4). Grey with alpha becomes RGBA."""
    pixels = with_channel_axis(pixels)
    if icc_profile is None or is_srgb(icc_profile):
        shown = converted(pixels, np.uint8)
    else:
        codes = converted(pixels, np.uint16) if pixels.dtype.kind == "f" else pixels
        shown = _in_srgb(codes, icc_profile, np.uint8)
    return _grey_as_rgb(shown) if channels_of(shown) == 2 else np.ascontiguousarray(shown)


def as_rgb(pixels: Pixels, icc_profile: bytes | None) -> tuple[Pixels, bytes | None]:
    """RGB or RGBA pixels that look the same, and their profile, for a format with no grey."""
    if channels_of(pixels) >= 3:
        return pixels, icc_profile
    return _grey_as_rgb(with_channel_axis(to_srgb(pixels, icc_profile))), None


@lru_cache(_PROFILES_KEPT)
def is_srgb(icc_profile: bytes) -> bool:
    """Whether the profile would move no colour by more than one level in 255.

    Cameras and editors embed many slightly different profiles that all mean sRGB.
    """
    colours = np.arange(256, dtype=np.uint8).reshape(1, -1, 1)
    if lcms.space_of(icc_profile) != "gray":
        cube = np.indices((6, 6, 6), np.uint8).reshape(3, 1, -1).transpose(1, 2, 0) * 51
        colours = np.hstack([colours.repeat(3, axis=2), cube])
    shown = lcms.transform(colours, icc_profile, srgb_profile(), np.uint8)
    return bool(np.abs(shown.astype(int) - colours).max() <= 1)


@lru_cache(_PROFILES_KEPT)
def is_usable(icc_profile: bytes) -> bool:
    """Whether LittleCMS can apply a grey, RGB or CMYK profile, and it tells dark from light."""
    channels = {"gray": 1, "rgb": 3, "cmyk": 4}.get(lcms.space_of(icc_profile) or "")
    if channels is None:
        return False
    extremes = np.array([[[0] * channels, [255] * channels]], np.uint8)
    try:
        shown = lcms.transform(extremes, icc_profile, srgb_profile(), np.uint8)
    except lcms.ProfileError:
        return False
    return bool(np.ptp(shown.mean(axis=2)) > 64)


def _in_srgb(pixels: Pixels, profile: bytes, dtype: DTypeLike) -> Pixels:
    if lcms.space_of(profile) != ("rgb" if channels_of(pixels) >= 3 else "gray"):
        raise lcms.ProfileError("the colour profile is of another colour space than the pixels")
    result = np.empty(pixels.shape, dtype)
    convert = _converter(profile, pixels.dtype, result.dtype)
    for rows in bands(*pixels.shape[:2]):
        source, target = pixels[rows], result[rows]
        convert(source, target)
        if has_alpha(pixels):
            target[..., -1] = converted(source[..., -1], dtype)
    return result


@lru_cache(_PROFILES_KEPT)
def _converter(
    profile: bytes, source_type: np.dtype[Any], target_type: np.dtype[Any]
) -> _Converter:
    is_grey = lcms.space_of(profile) == "gray"
    if source_type.kind == "u":
        levels = int(FULL_SCALE[source_type]) + 1
        if is_grey:
            return _grey_converter(profile, np.arange(levels, dtype=source_type), target_type)
        if shaper := measure_shaper(profile, levels):
            return shaper.convert
        if target_type == np.uint8:
            return _table_converter(profile)
    return _exact_converter(profile, slice(1 if is_grey else 3))


def _exact_converter(profile: bytes, colours: slice) -> _Converter:
    def convert(source: Pixels, target: Pixels) -> None:
        shown = lcms.transform(source[..., colours], profile, srgb_profile(), target.dtype)
        np.clip(shown[..., colours], 0, int(FULL_SCALE[target.dtype]), out=target[..., colours])

    return convert


def _table_converter(profile: bytes) -> _Converter:
    transform = lcms.prepare_8_bit(profile, srgb_profile())

    def convert(source: Pixels, target: Pixels) -> None:
        target[..., :3] = transform(converted(source[..., :3], np.uint8))

    return convert


def _grey_converter(profile: bytes, levels: Pixels, target_type: np.dtype[Any]) -> _Converter:
    shown = lcms.transform(levels.reshape(1, -1, 1), profile, srgb_profile(), target_type)
    table = shown[0, :, 1].copy()

    def convert(source: Pixels, target: Pixels) -> None:
        target[..., 0] = table.take(source[..., 0])

    return convert


def _grey_as_rgb(grey: Pixels) -> Pixels:
    alpha = [grey[..., 1]] if has_alpha(grey) else []
    rgb = np.empty((*grey.shape[:2], 3 + len(alpha)), grey.dtype)
    return np.stack([grey[..., 0]] * 3 + alpha, axis=2, out=rgb)
