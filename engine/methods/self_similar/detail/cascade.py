"""Carrying detail up the pyramid, an octave at a time, and on past its last level.

Each octave takes a level's luma, adds the change that the octaves before it made, steepens that,
and adds finer texture. So the texture of one octave is sharpened by the next, and what is seen at
one scale stays where it is at all greater ones. From the pyramid's top on, chroma follows luma's
change.
"""

import itertools
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from engine.core.geometry import Axis, Grid
from engine.core.options import ZoomOptions
from engine.core.request import Request
from engine.methods.self_similar.detail import survey
from engine.methods.self_similar.detail.crispening import Crispness
from engine.methods.self_similar.detail.octave import Change, Detailed, Octave
from engine.methods.self_similar.layer import Combined, Layer, Scale
from engine.methods.self_similar.levels import resampled
from engine.methods.self_similar.pyramid import Pyramid, cached
from engine.methods.self_similar.recipes import SEMITONE
from engine.methods.self_similar.restoration.estimate import grain_welcome, resolved_options

# These were chosen by eye, with LPIPS as a guide: see docs/quality.md.
_OCTAVES = (
    Crispness(steepening=2.2, coring=1.2, limit=4, growth=2, texture=0.4, steep_range=20),
    Crispness(steepening=3.0, coring=1.2, limit=14, growth=2, texture=2.25, steep_range=10),
    Crispness(steepening=0.9, coring=2.0, limit=24, growth=2, texture=0.7, steep_range=6),
)
"""Up to 2x, up to 4x, and from there on."""
_FALL = 0.9
"""The texture of each later octave, over that of the one before."""
_MAGNIFIED_CALM = ((1.0, 1.6), (1.0, 0.6))
"""Once an octave's own pixels are enlarged this much, its texture fades to that share. It would
look gritty beside the finer octaves."""
_LENS_BLUR, _LENS_CAUTION = (0.3, 0.7), (1.0, 0.25)
"""A blurred source has few fine ripples to guard against, and only faint detail to show."""
_NOISY_LEVEL = 6.0
"""Cleaning leaves ripples of its own. From this level on, it adds as much coring again."""
_STRAIGHTENING = (0.5, 0.0, 0.8)
"""The weight of the average along a clear edge, for the same octaves. The first takes out wobble,
and the later ones keep steepened edges smooth. At 4x it would cost time and add nothing."""

_STRETCH = SEMITONE**2
"""A level past the pyramid's serves scales up to this many times its own."""
_GREATEST_SCALE = 1024


def detailed_level(request: Request, pyramid: Pyramid, amount: float) -> Layer:
    """All planes of the finest level that the request calls for, with `amount` of detail."""
    source, grid = request.source, request.grid
    used = resolved_options(source, request.options)
    grain = min(amount, 1) * grain_welcome(source, request.options)
    surveyed = Combined(
        partial(survey.survey, cleaning=float(used.denoise) * _caution(used)),
        pyramid.meant,
        *(levels[0] for levels in pyramid.columns),
        margin=survey.SURVEY_MARGIN,
        depth=survey.survey_depth(pyramid.meant.depth),
    )
    found, octaves = cached(source, surveyed), _octaves(amount, used, grid)

    (*lower, top), *chroma = pyramid.columns
    weakened = partial(np.multiply, np.float32(grain))
    change: Layer = Combined(weakened, found.only(survey.GRAIN))
    for level in lower:
        if max(level.scale) >= 2:
            change = Change(level, change, found, next(octaves))
    colours = [resampled(levels[-1], top.scale) for levels in chroma]
    top = Detailed(top, change, found, next(octaves), *colours, colour_grain=grain)
    while (finer := _finer(top.scale, grid)) != top.scale:
        top = Detailed(resampled(top, finer), None, found, next(octaves))
    return top


def _caution(used: ZoomOptions) -> float:
    return float(np.interp(float(used.deblur), _LENS_BLUR, _LENS_CAUTION))


def _octaves(amount: float, used: ZoomOptions, grid: Grid) -> Iterator[Octave]:
    coring = _caution(used) + min(float(used.denoise) / _NOISY_LEVEL, 1)
    for octave in itertools.count():
        listed = min(octave, len(_OCTAVES) - 1)
        own = _OCTAVES[listed]
        magnified = float(np.interp(1 / (grid.x.pitch * 2 ** (octave + 1)), *_MAGNIFIED_CALM))
        crispness = own._replace(
            steepening=own.steepening * amount,
            coring=own.coring * coring,
            texture=own.texture * amount * magnified * _FALL ** (octave - listed),
        )
        yield Octave(crispness, _STRAIGHTENING[listed] * min(amount, 1))


def _finer(scale: Scale, grid: Grid) -> Scale:
    """The next level past the pyramid's, or the same if that is enough."""

    def along(own: Fraction, axis: Axis) -> Fraction:
        enough = min(1 / (axis.pitch * _STRETCH), _GREATEST_SCALE)
        return own if own >= enough else own * (Fraction(3, 2) if 1.5 * own >= enough else 2)

    return along(scale[0], grid.x), along(scale[1], grid.y)
