"""The bounded sample of a photo from which its estimates are made."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.core.pixels import Pixels
from engine.fif.maps import Indices
from engine.methods.self_similar.planes import Planes, to_planes


def scattered_windows(
    pixels: Pixels, side: int, stride: int, most: int
) -> tuple[Pixels, Indices, Indices]:
    """A view of the square windows `stride` apart, and the rows and columns of a seeded choice."""
    views = sliding_window_view(pixels, (side, side, pixels.shape[2]))[::stride, ::stride, 0]
    count = views.shape[0] * views.shape[1]
    picks = np.random.default_rng(0).choice(count, min(count, most), replace=False)
    rows, columns = np.divmod(picks, views.shape[1])
    return views, rows, columns


def luma_of(windows: Pixels) -> Planes:
    """(n, rows, columns), from (n, rows, columns, channels)."""
    luma: Planes = to_planes(windows.reshape(-1, *windows.shape[2:]))[0]
    return luma.reshape(windows.shape[:3])
