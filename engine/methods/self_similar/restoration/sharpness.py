"""Measuring how sharp a photo is, on a bounded sample of its most detailed tiles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.core.pixels import Pixels
from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.restoration.edge_profile import edge_shape
from engine.methods.self_similar.restoration.sampling import luma_of, scattered_windows

_TILE = 32
_LEAST_SIDE = 48
_SAMPLED_TILES = 1024
_KEPT_TILES = 64
_DRAWN_SHARE = 0.15
_LEAST_DETAIL = 0.25
"""Over that of the upper quartile of the tiles kept."""

_BANDS = ((0.10, 0.16), (0.22, 0.28), (0.35, 0.53), (0.53, 0.75))
"""In cycles per pixel: the reference, and then those of `Sharpness`."""

_HANN = np.hanning(_TILE + 2)[1:-1].astype(np.float32)
_WINDOW = np.outer(_HANN, _HANN)


class Sharpness(NamedTuple):
    """A band is a log amplitude over the reference band's: 0 in a spectrum that falls as 1/f."""

    middle_band: float
    fine_band: float
    diagonal_band: float
    """The spectrum's corners, which any anti-aliasing nearly empties."""
    steepness: float
    overshoot: float
    """These two are as in `edge_shape`."""
    flat_share: float
    """Of the pixels, those equal to both neighbours in their row: many only in a drawing."""

    @property
    def predictors(self) -> tuple[float, ...]:
        """What a linear model weighs: the measures of a photo, and a constant."""
        return (*self[:-1], 1.0)


def measure_sharpness(pixels: Pixels) -> Sharpness | None:
    """None for a picture that is too small, or has too few edges, to tell."""
    if min(pixels.shape[:2]) < _LEAST_SIDE:
        return None
    tiles = _detailed_tiles(pixels)
    shape = edge_shape(tiles)
    if shape is None:
        return None
    middle, fine, diagonal = _band_levels(tiles)
    return Sharpness(middle, fine, diagonal, *shape, float(_flat_shares(tiles).mean()))


def _detailed_tiles(pixels: Pixels) -> Planes:
    """(n, 32, 32): the luma of the tiles with the most fine detail, which are the ones in focus."""
    rows, columns, _ = pixels.shape
    stride = _TILE
    while rows * columns < 48 * stride**2:  # A small picture's tiles overlap.
        stride //= 2
    views, ys, xs = scattered_windows(pixels, _TILE, stride, _SAMPLED_TILES)
    kept = _most_detailed(luma_of(views[ys, xs, 5:-5:2, 5:-5:2]))
    return luma_of(views[ys[kept], xs[kept]])


def _most_detailed(tiles: Planes) -> NDArray[np.intp]:
    laplacian = np.diff(tiles[:, 1:-1], 2, axis=2) + np.diff(tiles[:, :, 1:-1], 2, axis=1)
    detail = np.square(laplacian).sum(axis=(1, 2))
    wanted = min(-(-len(tiles) // 3), _KEPT_TILES)
    ranked = np.argsort(-detail, kind="stable")[: 3 * wanted]
    # A frame or a caption has the sharpest edges of all, and tells nothing of the photo.
    photographic = ranked[_flat_shares(tiles[ranked]) < _DRAWN_SHARE]
    kept = (photographic if len(photographic) >= wanted else ranked)[:wanted]
    in_focus = detail[kept] >= _LEAST_DETAIL * detail[kept[len(kept) // 4]]
    return kept[np.flatnonzero(in_focus)]


def _flat_shares(tiles: Planes) -> Planes:
    level = np.diff(tiles) == 0
    return np.asarray((level[:, :, 1:] & level[:, :, :-1]).mean(axis=(1, 2)))


def _band_levels(tiles: Planes) -> list[float]:
    """The median over the tiles, so that a few regular patterns do not count."""
    means = (tiles * _WINDOW).sum(axis=(1, 2), keepdims=True) / _WINDOW.sum()
    spectra = np.fft.rfft2((tiles - means) * _WINDOW)
    frequency = np.hypot(np.fft.fftfreq(_TILE)[:, np.newaxis], np.fft.rfftfreq(_TILE))
    powers = np.square(np.abs(spectra) * frequency)
    reference, *levels = (
        np.log(powers[:, (low <= frequency) & (frequency < high)].mean(axis=1) + 1e-3) / 2
        for low, high in _BANDS
    )
    return [float(np.median(level - reference)) for level in levels]
