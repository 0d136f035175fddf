"""Measuring how sharp a photo is, on a bounded sample of its most detailed tiles."""

import numpy as np
from numpy.typing import NDArray

from engine.core.pixels import Pixels
from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.restoration.edge_profile import measure_edges
from engine.methods.self_similar.restoration.sampling import Floats, Measures, Windows, named
from engine.methods.self_similar.used_range import UsedRange

_TILE = 32
_LEAST_SIDE = 48
_SAMPLED_TILES = 1024
_KEPT_TILES = 64
_DRAWN_SHARE = 0.15
"""A tile with this share of its pixels equal to both neighbours in their row was drawn."""
_LEAST_DETAIL = 0.25
"""Over that of the upper quartile of the tiles kept."""

_BAND_EDGES = (0.05, 0.10, 0.16, 0.22, 0.28, 0.35, 0.43, 0.53, 0.75)
"""In cycles per pixel. The last band is the spectrum's corners, which anti-aliasing empties."""
_REFERENCE_BAND = 1

_HANN = np.hanning(_TILE + 2)[1:-1].astype(np.float32)
_WINDOW = np.outer(_HANN, _HANN)
_WAVES = (np.fft.rfftfreq(_TILE) + 1j * np.fft.fftfreq(_TILE)[:, np.newaxis]).ravel()
_IN_BAND = np.digitize(abs(_WAVES), _BAND_EDGES) == np.arange(1, len(_BAND_EDGES))[:, np.newaxis]
_MIDDLE = _IN_BAND[1:4].any(axis=0)
_BEARINGS = np.exp(2j * np.angle(_WAVES[_MIDDLE])).astype(np.complex64)
_BAND_MEANS = (_IN_BAND / _IN_BAND.sum(axis=1, keepdims=True)).astype(np.float32)


def measure_sharpness(tiles: Planes) -> Measures:
    """Of `detailed_tiles`."""
    means = (tiles * _WINDOW).sum(axis=(1, 2), keepdims=True) / _WINDOW.sum()
    powers = np.abs(np.fft.rfft2((tiles - means) * _WINDOW).reshape(len(tiles), -1)) ** 2 + 1
    bands, logs = np.einsum("ktf,bf->ktb", [powers, np.log(powers)], _BAND_MEANS)
    levels, middle = _relative(np.log(bands)), powers[:, _MIDDLE]
    leaning = (middle * _BEARINGS).sum(axis=1) / middle.sum(axis=1)
    spans = np.ptp(tiles, axis=(1, 2), keepdims=True) + 1
    tones = (tiles - tiles.min(axis=(1, 2), keepdims=True)) / spans - 0.5
    both_ways = np.array([tiles, tiles.swapaxes(1, 2)])
    steps = [np.abs(np.diff(both_ways, order, axis=2)) for order in (1, 2, 3)]
    sparsity = [np.log(np.mean((s * s) ** 2) + 1e-9) / 4 - np.log(s.mean() + 1e-3) for s in steps]
    columns = steps[0].mean(axis=3)
    stairs = np.abs(np.diff(columns)).mean(axis=2) / (columns.mean(axis=2) + 0.1)
    return measure_edges(tiles) | named(
        band=np.median(levels, axis=0),
        upper=np.quantile(levels[:, 3:], 0.85, axis=0),
        spread=levels.std(axis=0)[2::2],  # A lens blurs all tiles alike.
        strongest=_relative(np.log(bands.mean(axis=0))),  # The strongest edges rule this,
        ground=_relative(logs).mean(axis=0),  # and no edge or regular pattern moves this.
        contrast=[np.log(bands[:, _REFERENCE_BAND]).mean(), np.log(spans.mean())],
        direction=[np.abs(leaning).mean(), np.abs(leaning.mean())],
        sparsity=sparsity,  # How far differences gather at a few edges, as noise's do not.
        tones=[tones.mean(), np.abs(tones.mean(axis=(1, 2))).mean(), np.abs(tones).mean()],
        flat=[(steps[0] == 0).mean(), (steps[0] < 0.03 * spans).mean()],
        stairs=np.log(stairs.min(axis=0).mean() + 0.05),
    )


def detailed_tiles(pixels: Pixels, used: UsedRange) -> Planes | None:
    """(n, 32, 32): the luma of the tiles with the most fine detail, which are the ones in focus."""
    rows, columns, _ = pixels.shape
    if min(rows, columns) < _LEAST_SIDE:
        return None
    stride = _TILE // 2  # Tiles overlap, so that it matters little where the picture starts.
    while rows * columns < 200 * stride**2:
        stride //= 2
    windows = Windows(pixels, used, _TILE, stride, _SAMPLED_TILES)
    return windows.luma(_most_detailed(windows.luma(part=np.s_[5:-5:2])))


def _most_detailed(tiles: Planes) -> NDArray[np.intp]:
    laplacian = np.diff(tiles[:, 1:-1], 2, axis=2) + np.diff(tiles[:, :, 1:-1], 2, axis=1)
    detail = np.square(laplacian).sum(axis=(1, 2))
    wanted = min(-(-len(tiles) // 3), _KEPT_TILES)
    ranked = np.argsort(-detail, kind="stable")[: 3 * wanted]
    # A frame or a caption has the sharpest edges of all, and tells nothing of the photo.
    level = np.diff(tiles[ranked]) == 0
    photographic = ranked[(level[:, :, 1:] & level[:, :, :-1]).mean(axis=(1, 2)) < _DRAWN_SHARE]
    kept = (photographic if len(photographic) >= wanted else ranked)[:wanted]
    in_focus = detail[kept] >= _LEAST_DETAIL * detail[kept[len(kept) // 4]]
    return kept[np.flatnonzero(in_focus)]


def _relative(logs: Floats) -> Floats:
    """The log power of each other band, less the reference band's."""
    return np.delete(logs - logs[..., _REFERENCE_BAND, np.newaxis], _REFERENCE_BAND, axis=-1)
