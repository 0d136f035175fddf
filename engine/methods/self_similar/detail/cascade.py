"""Carrying the pyramid's level at 2x on to any scale, an octave at a time.

Each octave enlarges the one before, straightens and steepens its outlines, and adds finer texture.
So what is seen at one scale stays where it is at all greater ones. Block maps are not used past 2x,
since they turn skin and fur into flat cells.
"""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from engine.core.geometry import Axis, Grid, Rect, Region, Size
from engine.core.pixels import size_of
from engine.core.request import Request
from engine.methods.self_similar.detail import survey
from engine.methods.self_similar.detail.guides import Guided
from engine.methods.self_similar.detail.steepening import DISC_RADIUS, Steepening, steepened
from engine.methods.self_similar.detail.straightening import REACH, straightened
from engine.methods.self_similar.detail.texture import Texture, textured
from engine.methods.self_similar.layer import Combined, Layer, Scale
from engine.methods.self_similar.levels import Added, Clamped, resampled
from engine.methods.self_similar.pyramid import Pyramid, cached
from engine.methods.self_similar.recipes import SEMITONE
from engine.methods.self_similar.restoration.estimate import camera_for, estimates, grain_welcome


class _Octave(NamedTuple):
    straightening: float
    steepening: Steepening
    texture: tuple[float, float]
    """In levels, on the roughest surface: at a `detail` of 1, and at 2."""


# These were chosen by blind ranking: see docs/quality.md.
_OCTAVES = (
    _Octave(0.75, Steepening(outline=0.8, surface=0.9, rounding=0.1, calm=1.1), texture=(0, 3)),
    _Octave(0, Steepening(outline=4.5, surface=4, rounding=0.4), texture=(5.5, 12)),
    _Octave(0.6, Steepening(outline=3, surface=1, rounding=0.5), texture=(5.5, 9)),
)
"""Up to 2x, up to 4x, and from there on."""
_FALL = 0.9
"""The texture of each later octave, over that of the one before."""
_MAGNIFIED_CALM = 1.6
"""Once a level's pixels are enlarged, its surfaces are steepened less, by this power. Its mottle is
calmed only then."""

_DOUBLING = Grid(Region(0, 0, 1, 1), Size(2, 2))
_STRETCH = SEMITONE**2
"""A level past the pyramid's serves scales up to this many times its own."""
_GREATEST_SCALE = 1024


class Cascade:
    """`roughness` takes the texture from its calm strength, at 0, to its greatest, at 1."""

    def __init__(self, request: Request, pyramid: Pyramid, roughness: float) -> None:
        source, self._grid, self._columns = request.source, request.grid, pyramid.columns
        self._roughness = roughness
        noise = source.keep(estimates).noise
        surveyed = Combined(
            partial(
                survey.survey,
                artefacts=noise.artefacts,
                blur=camera_for(source, request.options).blur,
                grain=grain_welcome(source, request.options),
            ),
            pyramid.meant,
            *(column.restored for column in self._columns),
            margin=survey.SURVEY_MARGIN,
            depth=survey.GAINS[len(self._columns) - 1].stop,
        )
        self._found = cached(source, surveyed)
        # A source whose edges join has the picture in the middle of its repeats.
        width, height = source.keep(size_of)
        x, y = (source.size.width - width) // 2, (source.size.height - height) // 2
        self._picture = Rect(x, y, x + width, y + height)

    def tops(self) -> list[Layer]:
        """The finest level of each column that the request calls for."""
        luma, *chroma = (self._top(column) for column in range(len(self._columns)))
        return [Added(luma, self._found.only(survey.GRAIN)), *chroma]

    def _top(self, column: int) -> Layer:
        grid, envelope = self._grid, self._columns[column].envelope
        first = grid if 2 * min(grid.x.pitch, grid.y.pitch) > 1 else _DOUBLING
        level = self._refined(self._columns[column].top(first), column)
        while (finer := _finer(level.scale, grid)) != level.scale:
            level = self._refined(Clamped(resampled(level, finer), envelope), column)
        return level

    def _refined(self, level: Layer, column: int) -> Layer:
        (x, y), found = level.scale, self._found
        number = math.ceil(math.log2(max(x, y))) - 1
        listed = min(number, len(_OCTAVES) - 1)
        straightening, amounts, (least, most) = _OCTAVES[listed]
        if straightening:
            straighten = partial(straightened, straightening, float(x / y))
            level = Guided(straighten, found.only(survey.EDGE), level, margin=REACH)

        pitch = min(self._grid.x.pitch * x, self._grid.y.pitch * y, 1)
        surface, calm = amounts.surface * pitch**_MAGNIFIED_CALM, amounts.calm * (1 - pitch)
        steepen = partial(steepened, amounts._replace(surface=surface, calm=calm))
        level = Guided(steepen, found.only(survey.GAINS[column]), level, margin=DISC_RADIUS)

        strength = least + (most - least) * self._roughness
        if column or not strength:
            return level
        # Texture lies on a lattice of its own, so it stays put when the next level takes over.
        x, y = (Fraction(2 ** math.ceil(math.log2(scale))) for scale in level.scale)
        texture = resampled(Texture(found.only(survey.BAND), (x, y), self._picture), level.scale)
        add = partial(textured, strength * _FALL ** (number - listed))
        return Guided(add, found.only(survey.SCALING), level, texture)


def _finer(scale: Scale, grid: Grid) -> Scale:
    """The next level past the pyramid's, or the same if that is enough."""

    def along(own: Fraction, axis: Axis) -> Fraction:
        enough = min(1 / (axis.pitch * _STRETCH), _GREATEST_SCALE)
        return own if own >= enough else own * (Fraction(3, 2) if 1.5 * own >= enough else 2)

    return along(scale[0], grid.x), along(scale[1], grid.y)
