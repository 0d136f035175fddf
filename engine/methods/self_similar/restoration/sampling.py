"""The bounded sample of a photo from which its estimates are made."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.core.pixels import Pixels
from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.used_range import UsedRange


class Windows:
    """A seeded choice of at most `most` of the square windows that lie `stride` apart."""

    def __init__(self, pixels: Pixels, used: UsedRange, side: int, stride: int, most: int) -> None:
        views = sliding_window_view(pixels, (side, side, pixels.shape[2]))[::stride, ::stride, 0]
        count = views.shape[0] * views.shape[1]
        picks = np.random.default_rng(0).choice(count, min(count, most), replace=False)
        self._views, self._used = views, used
        self._rows, self._columns = np.divmod(picks, views.shape[1])

    def luma(self, which: np.ndarray | slice = np.s_[:], part: slice = np.s_[:]) -> Planes:
        """(n, rows, columns): that `part` of the rows and columns of the windows `which`."""
        windows = self._views[self._rows[which], self._columns[which], part, part]
        planes = self._used.planes(windows.reshape(-1, *windows.shape[2:]))
        luma: Planes = planes[0]
        return luma.reshape(windows.shape[:3])
