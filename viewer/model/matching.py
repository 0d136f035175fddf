"""Putting a compared file's pixels in the photo's terms, so that only the pictures differ."""

import numpy as np

from engine.colour import lcms
from engine.colour.convert import as_rgb, is_srgb, to_srgb
from engine.colour.profiles import srgb_grey_profile, srgb_profile
from engine.core.photo import Photo
from engine.core.pixels import FULL_SCALE, Pixels, channels_of, converted, has_alpha

_GREY_LEVELS = np.linspace(0, 1, 1024, dtype=np.float32)


def in_colours_of(photo: Photo, pixels: Pixels, icc_profile: bytes | None) -> Pixels:
    """(rows, columns, channels) `pixels`, encoded as the photo is: as they are, or in float32."""
    source, target = (
        None if each is None or is_srgb(each) else each for each in (icc_profile, photo.icc_profile)
    )
    if source == target:
        return pixels
    values = converted(pixels, np.float32)
    colours, alpha = np.split(values, [channels_of(values) - has_alpha(values)], axis=2)
    colours = np.ascontiguousarray(colours)
    if channels_of(photo.pixels) >= 3:
        source = source or (srgb_profile() if channels_of(colours) == 3 else srgb_grey_profile())
        colours = lcms.transform(colours, source, target or srgb_profile(), np.float32)
    else:
        greys_in_srgb = to_srgb(_GREY_LEVELS[np.newaxis], target)[0]
        colours = np.interp(to_srgb(colours, source), greys_in_srgb, _GREY_LEVELS)
    return np.concatenate([colours.clip(0, 1), alpha], axis=2, dtype=np.float32)


def with_same_channels(a: Pixels, b: Pixels) -> tuple[Pixels, Pixels]:
    """Grey counts as three equal colours, and no alpha as opaque."""
    if max(channels_of(a), channels_of(b)) >= 3:
        a, b = as_rgb(a), as_rgb(b)
    if has_alpha(a) or has_alpha(b):
        a, b = _with_alpha(a), _with_alpha(b)
    return a, b


def _with_alpha(pixels: Pixels) -> Pixels:
    if has_alpha(pixels):
        return pixels
    return np.dstack([pixels, np.full(pixels.shape[:2], FULL_SCALE[pixels.dtype], pixels.dtype)])
