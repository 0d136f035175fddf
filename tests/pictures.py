"""Pictures that tests make for themselves."""

import numpy as np
from PIL import Image, ImageDraw

from engine.core.pixels import converted


def noise(height, width, channels=None, dtype=np.uint8, seed=0):
    shape = (height, width) if channels is None else (height, width, channels)
    return converted(np.random.default_rng(seed).random(shape, np.float32), dtype)


def random_planes(*shape, seed=0):
    """As the self-similar zoom holds pixels: float32, from 0 to 255."""
    return np.random.default_rng(seed).random(shape, np.float32) * 255


def waves(height, width, channels=3, dtype=np.uint8):
    """Smooth, and different in each channel."""
    y, x, channel = np.mgrid[:height, :width, :channels].astype(np.float32)
    return converted(0.5 + 0.4 * np.sin(x / 3 + channel) * np.cos(y / 4 - channel), dtype)


def lettering():
    page = Image.new("RGB", (400, 300), (230, 230, 220))
    for line in range(22):
        text = f"{line} Sphinx of black quartz, judge my vow {line**7} " * 2
        ImageDraw.Draw(page).text((3, 13 * line), text, fill=(30, 30, 60))
    return np.asarray(page)


def coordinates(height, width):
    """Red is x and green is y, so a pixel tells where it came from."""
    y, x = np.mgrid[:height, :width]
    return np.dstack([x, y, np.zeros_like(x)]).astype(np.uint8)


def largest_difference(first, second):
    assert first.shape == second.shape
    return np.abs(first.astype(np.float64) - second).max()
