"""The bounded sample of a photo from which its estimates are made."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from engine.core.pixels import Pixels
from engine.core.right_of_way import give_way
from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.used_range import UsedRange

Floats = NDArray[np.floating]
Measures = dict[str, float]


def named(**groups: ArrayLike) -> Measures:
    """A group of several numbers becomes `name_1`, `name_2` and so on."""
    return {
        f"{name}_{index}" if np.ndim(values) else name: float(value)
        for name, values in groups.items()
        for index, value in enumerate(np.ravel(values), 1)
    }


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
        give_way()
        windows = self._views[self._rows[which], self._columns[which], part, part]
        luma: Planes = self._used.planes(windows.reshape(-1, *windows.shape[2:]))[0]
        # The model was fitted on grey files, so the luma of colours is rounded as theirs is.
        return (np.rint(luma + 1e-3) if windows.shape[3] > 2 else luma).reshape(windows.shape[:3])
