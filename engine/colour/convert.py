"""Convert pixels from their colour profile to sRGB."""

from functools import cache

import numpy as np

from engine.pixels import Pixels, channels_of, converted, with_channel_axis


@cache
def srgb_profile() -> bytes:
    from PIL import ImageCms

    return ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def to_srgb(pixels: Pixels, icc_profile: bytes | None) -> Pixels:
    if icc_profile is None or channels_of(pixels) < 3:
        return pixels
    import imagecodecs

    result = pixels.copy()
    result[..., :3] = imagecodecs.cms_transform(
        np.ascontiguousarray(pixels[..., :3]), icc_profile, srgb_profile(), colorspace="rgb"
    )
    return result


def as_rgb(pixels: Pixels, icc_profile: bytes | None) -> tuple[Pixels, bytes | None]:
    if channels_of(pixels) >= 3:
        return pixels, icc_profile
    grey = with_channel_axis(to_srgb(pixels, icc_profile))
    return np.ascontiguousarray(grey[..., [0, 0, 0, 1][: channels_of(pixels) + 2]]), None


def for_display(pixels: Pixels, icc_profile: bytes | None) -> Pixels:
    if channels_of(pixels) == 2:
        pixels, icc_profile = as_rgb(pixels, icc_profile)
    shown = converted(to_srgb(pixels, icc_profile), np.uint8)
    return np.ascontiguousarray(with_channel_axis(shown))
