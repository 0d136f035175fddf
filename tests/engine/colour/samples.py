"""Profiles for tests, and Pillow's LittleCMS as an independent judge of colours."""

import io
import struct

import numpy as np
from PIL import Image, ImageCms

from engine.colour.profiles import SRGB_GAMUT, CodePoints, Gamut, build_profile

DISPLAY_P3 = CodePoints(primaries=12, transfer=13).profile(grey=False)
WARM_MONITOR = build_profile(Gamut((0.66, 0.33, 0.25, 0.65, 0.15, 0.07), (0.34, 0.35)), 1.8)
LINEAR_GREY = build_profile(SRGB_GAMUT, 1.0, grey=True)


def pillow_srgb(image, profile, monitor=None):
    if isinstance(image, np.ndarray):
        image = Image.fromarray(image)
    source = io.BytesIO(profile)
    target = io.BytesIO(monitor) if monitor else ImageCms.createProfile("sRGB")
    exact = ImageCms.Flags.NOOPTIMIZE
    return np.asarray(
        ImageCms.profileToProfile(image, source, target, outputMode="RGB", flags=exact)
    )


def table_profile(space, channels, lab_of):
    """A profile that is a look-up table, as a scanner's or a printer's is."""
    points = 5
    grid = np.indices((points,) * channels).reshape(channels, -1) / (points - 1)
    lightness, a, b = lab_of(*grid)
    table = np.stack([lightness * 652.8, (a + 128) * 256, (b + 128) * 256], axis=1)
    straight = struct.pack(">HH", 0, 65535)
    tag = (
        struct.pack(">4s4xBBBx", b"mft2", channels, 3, points)
        + (np.eye(3) * 65536).astype(">i4").tobytes()
        + struct.pack(">HH", 2, 2)
        + straight * channels
        + table.astype(">u2").tobytes()
        + straight * 3
    )
    header = struct.pack(
        ">I4xI4s4s4s12x4s", 144 + len(tag), 2 << 24, b"scnr", space, b"Lab ", b"acsp"
    )
    return header.ljust(128, b"\0") + struct.pack(">I4sII", 1, b"A2B0", 144, len(tag)) + tag


SCANNER = table_profile(
    b"RGB ", 3, lambda r, g, b: (30 * r + 60 * g + 10 * b, 50 * (r - g), 50 * (g - b) * r)
)
PRESS = table_profile(
    b"CMYK",
    4,
    lambda c, m, y, k: ((100 - 30 * c - 40 * m - 8 * y) * (1 - k), 40 * (m - c), 40 * (y - c)),
)
