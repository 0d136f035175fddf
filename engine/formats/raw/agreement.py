"""Hold a developed raw against the camera's own preview: where it lies, and whether they agree.

Cameras crop, straighten their lenses, bend the tones and offer styles. So only what those leave is
compared, on a coarse grid: the pattern of light and dark within each part, and the tint.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

from engine.colour.curves import Values
from engine.core.geometry import Rect, Region, Size
from engine.core.pixels import Pixels, converted, size_of, with_channel_axis
from engine.formats.raw.exposure import stops_to_match, toned

SAMPLES_A_SIDE = 400

# Finding the preview's place. Scores are correlations, and cells count along the long side.
_SEARCH_CELLS = 24
_ZOOMS = np.geomspace(1, 4, 25)
_SURE_SCORE, _LEAST_SCORE = 0.93, 0.7
_LEAST_AREA = 0.1
_BAR_CONTRAST = 0.05

# Comparing. Levels are of sRGB, from 0 to 1.
_CELLS, _TILE = 48, 8
_DRIFT = 3
"""How many cells a lens correction may move a tile."""
_LEAST_CONTRAST, _LEAST_TILES = 0.02, 4
_LEAST_LIKENESS = 0.7
_MOST_UNLIKE = 0.6
_NO_CONTRAST = 0.0005
_LEAST_COLOUR = 0.01
_SATURATIONS = (0.3, 2.0)
_MAGENTA, _MOST_TINT = (0.5, -1, 0.5), 0.1


class _Place(NamedTuple):
    score: float
    region: Region
    """Of the raw's small copy."""
    preview: Values
    """Turned as the raw is."""


def is_blank(preview: Pixels) -> bool:
    """As some converters leave it."""
    return not np.ptp(_sampled(preview), axis=(0, 1)).any()


def agreeing_exposure(light: Pixels, preview: Pixels) -> float | None:
    """The stops that make `light` as bright as `preview`; None if it is then plainly unlike it."""
    light = _sampled(light)
    luma = light.mean(axis=2)
    tones = np.log(luma + luma.mean() / 10 + 1e-6)  # The same at any exposure.
    places = _places(tones, _without_bars(_sampled(preview)))
    best = plain = next(places)
    if plain.score < _SURE_SCORE:
        likely = (each for each in places if each.score > _LEAST_SCORE)
        best = max([plain, *likely], key=lambda each: each.score)
    for place in (best,) if best is plain else (best, plain):
        shown = light[place.region.enclosing().slices]
        stops = stops_to_match(shown, float(place.preview.mean()))
        if _agree(toned(shown, stops).astype(np.float32), place.preview):
            return stops
    return None


def _agree(developed: Values, preview: Values) -> bool:
    size = _fitted(size_of(preview), _CELLS)
    ours, theirs = (
        np.dstack([_resized(plane, size) for plane in np.moveaxis(picture, 2, 0)])
        for picture in (developed, preview)
    )
    if _ends_in_streaks(ours, theirs) or _share_unlike(ours, theirs) > _MOST_UNLIKE:
        return False
    return _tint(ours, theirs) <= _MOST_TINT or _is_monochrome(theirs) or _is_monochrome(preview)


def _places(tones: Values, preview: Values) -> Iterator[_Place]:
    """First the plain place, then the best for each crop and each way to turn the preview."""
    height, width = tones.shape
    turns = [np.rot90(each, count) for each in (preview, preview[:, ::-1]) for count in range(4)]
    for turned in turns:
        cells = _fitted(size_of(turned), _SEARCH_CELLS)
        pattern = _resized(turned.mean(axis=2), cells)
        widest = min(width / turned.shape[1], height / turned.shape[0])
        across, down = turned.shape[1] * widest, turned.shape[0] * widest
        if turned is turns[0]:
            left, top = max(width - across, 0) / 2, max(height - down, 0) / 2
            middle = Region(left, top, width - left, height - top)
            yield _Place(_likeness(_resized(tones, cells, middle), pattern).item(), middle, turned)
        for zoom in _ZOOMS if across * down > _LEAST_AREA * tones.size else ():
            grid = Size(
                round(zoom * cells.width * width / across),
                round(zoom * cells.height * height / down),
            )
            scores = _likeness(_resized(tones, grid), pattern)
            row, column = np.unravel_index(scores.argmax(), scores.shape)
            edges = np.array([column, row, column + cells.width, row + cells.height])
            region = Region(*edges * ([width / grid.width, height / grid.height] * 2))
            yield _Place(scores.max(), region, turned)


def _likeness(plane: Values, pattern: Values) -> Values:
    """Their correlation, for each place at which `pattern` fits in `plane`."""
    pattern = pattern - pattern.mean()
    windows = sliding_window_view(plane - plane.mean(), pattern.shape)
    sums = np.einsum("yxij->yx", windows)
    spreads = np.einsum("yxij,yxij->yx", windows, windows) - sums**2 / pattern.size
    products = np.einsum("yxij,ij->yx", windows, pattern)
    likeness: Values = products / np.sqrt(np.maximum(spreads, 1e-4) * ((pattern**2).sum() + 1e-9))
    return likeness


def _share_unlike(ours: Values, theirs: Values) -> float:
    """Of the preview's tiles that show anything. A style may mix its grey from any channel."""
    planes, luma = (ours.mean(axis=2), *np.moveaxis(ours, 2, 0)), theirs.mean(axis=2)
    whole = Rect.whole(size_of(luma))
    likenesses = [
        max(
            _likeness(plane[tile.grown(_DRIFT).clipped_to(whole).slices], luma[tile.slices]).max()
            for plane in planes
        )
        for tile in whole.tiles(_TILE, _TILE)
        if luma[tile.slices].std() > _LEAST_CONTRAST
    ]
    return sum(each < _LEAST_LIKENESS for each in likenesses) / max(len(likenesses), _LEAST_TILES)


def _ends_in_streaks(ours: Values, theirs: Values) -> bool:
    """A decoder that runs out of data repeats a row. Demosaicing alters those at the very edge."""
    foot, previews = ours[-_TILE:][: _TILE - _DRIFT], theirs[_DRIFT - _TILE :]
    contrasts = [rows.mean(axis=2).std(axis=0).mean() for rows in (foot, previews)]
    return bool(contrasts[0] < _NO_CONTRAST and contrasts[1] > _LEAST_CONTRAST)


def _tint(ours: Values, theirs: Values) -> float:
    """How much greener or more magenta the typical cell is, at the saturation that fits best.

    Wrong levels or colours show that way. White balance and toning go from blue to amber instead.
    """
    saturations = np.geomspace(*_SATURATIONS, 12)
    return min(abs(float(np.median((ours - each * theirs) @ _MAGENTA))) for each in saturations)


def _is_monochrome(picture: Values) -> bool:
    """In black and white, toned or not, the colour follows from the level."""
    colours = picture.reshape(-1, 3)
    powers = colours.mean(axis=1, keepdims=True) ** np.arange(4)
    toning = powers @ np.linalg.lstsq(powers, colours)[0]
    return bool(np.percentile(np.linalg.norm(colours - toning, axis=1), 75) < _LEAST_COLOUR)


def _sampled(pixels: Pixels) -> Values:
    """At uneven steps, or a fine weave would alias. A shift of two keeps to the mosaic's phase."""
    step, random = max(max(pixels.shape[:2]) // SAMPLES_A_SIDE, 1), np.random.default_rng(0)
    rows, columns = (
        [min(at + 2 * random.integers((step + 1) // 2), side - 1) for at in range(0, side, step)]
        for side in pixels.shape[:2]
    )
    sample = converted(with_channel_axis(pixels)[np.ix_(rows, columns)][..., :3], np.float32)
    return np.broadcast_to(sample, (*sample.shape[:2], 3))


def _without_bars(preview: Values) -> Values:
    """Cameras fill a preview of another shape with flat bars, of up to a quarter on either side."""
    for axis in (0, 1):
        varies = np.ptp(preview.mean(axis=2), axis=1 - axis) > _BAR_CONTRAST
        bar = min(varies.argmax(), varies[::-1].argmax())
        if 0 < bar <= len(varies) / 4:
            return preview.take(range(bar, len(varies) - bar), axis)
    return preview


def _fitted(size: Size, long_side: int) -> Size:
    return Size(*(math.ceil(side * long_side / max(size)) for side in size))


def _resized(plane: Values, size: Size, region: Region | None = None) -> Values:
    return np.asarray(Image.fromarray(plane).resize(size, Image.Resampling.BILINEAR, region))
