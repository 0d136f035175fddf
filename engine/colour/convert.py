"""Convert pixels from their colour profile to sRGB, or to a monitor's profile.

Any thread may call these functions, with 2-D or 3-D arrays of any strides. The work runs
without the GIL, and what is learnt about a profile is kept for the next call.
"""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from engine.colour import lcms
from engine.colour.profiles import srgb_grey_profile, srgb_profile
from engine.core.pixels import (
    FULL_SCALE,
    Pixels,
    bands,
    channels_of,
    converted,
    has_alpha,
    with_channel_axis,
)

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
    result = _transformed(with_channel_axis(pixels), icc_profile, None, pixels.dtype)
    return result.reshape(pixels.shape)


def for_display(pixels: Pixels, icc_profile: bytes | None, monitor: bytes | None = None) -> Pixels:
    """C-contiguous uint8, (rows, columns, 1 or 3 or 4), in the colours of a screen.

    `monitor` is its profile, which has passed `check_monitor_profile`; None means sRGB. Grey
    becomes RGB if it has alpha, or if the screen is not sRGB.
    """
    pixels = with_channel_axis(pixels)
    source = None if icc_profile is None or is_srgb(icc_profile) else icc_profile
    target = None if monitor is None or is_srgb(monitor) else monitor
    if source == target:
        shown = converted(pixels, np.uint8)
    else:
        codes = converted(pixels, np.uint16) if pixels.dtype.kind == "f" else pixels
        source = source or (srgb_profile() if channels_of(pixels) >= 3 else srgb_grey_profile())
        shown = _transformed(codes, source, target, np.uint8)
    return as_rgb(shown) if channels_of(shown) == 2 else np.ascontiguousarray(shown)


def as_rgb(pixels: Pixels) -> Pixels:
    """Grey as three equal channels, with its alpha; RGB and RGBA as they are."""
    if channels_of(pixels) >= 3:
        return pixels
    grey = with_channel_axis(pixels)
    alpha = [grey[..., 1]] if has_alpha(grey) else []
    rgb = np.empty((*grey.shape[:2], 3 + len(alpha)), grey.dtype)
    return np.stack([grey[..., 0]] * 3 + alpha, axis=2, out=rgb)


def shown_level(value: float, icc_profile: bytes | None) -> int:
    """The sRGB level, 0 to 255, of a grey of `value`, 0 to 1. It needs no compiled kernel."""
    if icc_profile is None:
        return round(255 * value)
    channels = 1 if lcms.space_of(icc_profile) == "gray" else 3
    grey = np.full((1, 1, channels), round(65535 * value), np.uint16)
    return int(lcms.transform(grey, icc_profile, srgb_profile(), np.uint8).max())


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


def _transformed(pixels: Pixels, profile: bytes, monitor: bytes | None, dtype: DTypeLike) -> Pixels:
    """From `profile` to `monitor`, or to sRGB. Only in sRGB does grey stay one channel."""
    is_grey = channels_of(pixels) < 3
    if lcms.space_of(profile) != ("gray" if is_grey else "rgb"):
        raise lcms.ProfileError("the colour profile is of another colour space than the pixels")
    channels = channels_of(pixels) + (2 if is_grey and monitor else 0)
    result = np.empty((*pixels.shape[:2], channels), dtype)
    convert = _converter(profile, monitor, pixels.dtype, result.dtype)
    for rows in bands(*pixels.shape[:2]):
        source, target = pixels[rows], result[rows]
        convert(source, target)
        if has_alpha(pixels):
            target[..., -1] = converted(source[..., -1], dtype)
    return result


@lru_cache(_PROFILES_KEPT)
def _converter(
    profile: bytes, monitor: bytes | None, source_type: np.dtype[Any], target_type: np.dtype[Any]
) -> _Converter:
    is_grey = lcms.space_of(profile) == "gray"
    if source_type.kind == "u":
        levels = int(FULL_SCALE[source_type]) + 1
        if is_grey:
            greys = np.arange(levels, dtype=source_type).reshape(1, -1, 1)
            shown = lcms.transform(greys, profile, monitor or srgb_profile(), target_type)[0].T
            return partial(_by_grey_level, (shown if monitor else shown[1:2]).copy())
        from engine.colour.shaper import measure_shaper  # Opening a photo need not load numba.

        if shaper := measure_shaper(profile, levels, monitor, target_type):
            return shaper.convert
        if target_type == np.uint8:
            return partial(_by_table, lcms.prepare_8_bit(profile, monitor or srgb_profile()))
    return partial(_exactly, profile, slice(1 if is_grey else 3))


def _exactly(profile: bytes, colours: slice, source: Pixels, target: Pixels) -> None:
    shown = lcms.transform(source[..., colours], profile, srgb_profile(), target.dtype)
    np.clip(shown[..., colours], 0, int(FULL_SCALE[target.dtype]), out=target[..., colours])


def _by_table(transform: Callable[[Pixels], Pixels], source: Pixels, target: Pixels) -> None:
    target[..., :3] = transform(converted(source[..., :3], np.uint8))


def _by_grey_level(tables: Pixels, source: Pixels, target: Pixels) -> None:
    for channel, table in enumerate(tables):
        target[..., channel] = table.take(source[..., 0])
