"""The layers that give one level its detail."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from engine.core.geometry import Rect
from engine.core.workers import Cancel
from engine.jit.vectors import LANES
from engine.methods.self_similar.detail import survey
from engine.methods.self_similar.detail.crispening import (
    DISC_RADIUS,
    Crispness,
    colour_after,
    crisp_change,
)
from engine.methods.self_similar.detail.guides import RUN, Guides
from engine.methods.self_similar.detail.straightening import straightened
from engine.methods.self_similar.detail.texture import Texture
from engine.methods.self_similar.layer import Cached, Computed, Layer, Needs
from engine.methods.self_similar.levels import resampled
from engine.methods.self_similar.planes import Piece


class Octave(NamedTuple):
    crispness: Crispness
    straightening: float


class Change(Computed):
    """How the luma of `level` changes: by `earlier` octaves, enlarged, and then by this one."""

    def __init__(self, level: Layer, earlier: Layer | None, found: Cached, octave: Octave) -> None:
        super().__init__(level.scale, 1)
        self._octave = octave
        # The level comes first, since it reads the widest margins of the levels below.
        self._pictures = [level, resampled(earlier, self.scale)] if earlier else [level]
        # Texture lies on a lattice of its own, so it stays put when the next level takes over.
        x, y = (Fraction(2 ** math.ceil(math.log2(scale))) for scale in self.scale)
        self._texture = resampled(Texture(found.only(survey.BAND), (x, y)), self.scale)
        self._gains = Guides(found.only(survey.GAINS), self.scale)
        self._edges = Guides(found.only(survey.EDGE), self.scale)

    def read(self, rect: Rect, cancel: Cancel) -> Piece:
        return super().read(rect._replace(right=max(rect.right, rect.left + RUN)), cancel)

    def needs(self, rect: Rect) -> Needs:
        needs = [(picture, self._around(rect)) for picture in self._pictures]
        needs += [(self._texture, rect), self._gains.need(rect)]
        if self._octave.straightening:
            needs.append(self._edges.need(rect.grown(LANES // 2)))
        return needs

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        level, (luma, texture, gains, *edges) = inputs[0], inputs[len(self._pictures) - 1 :]
        if luma is not level:
            changed = luma.part(self._around(rect))
            changed += level.part(self._around(rect))[:1]
        if strength := self._octave.straightening:
            inner = rect.grown(LANES // 2)
            luma = straightened(
                luma, self._edges.guide(edges[0], inner), self.scale, strength, inner
            )
        guide = self._gains.guide(gains, rect)
        return crisp_change(level, luma, texture, guide, self._octave.crispness, rect)

    def _around(self, rect: Rect) -> Rect:
        return rect.grown(LANES if self._octave.straightening else DISC_RADIUS)


class Detailed(Change):
    """The planes of `level`, and of its `chroma` if that is apart, with that change made."""

    def __init__(
        self,
        level: Layer,
        earlier: Layer | None,
        found: Cached,
        octave: Octave,
        *chroma: Layer,
        colour_grain: float = 0,
    ) -> None:
        super().__init__(level, earlier, found, octave)
        self.depth += level.depth - 1 + sum(layer.depth for layer in chroma)
        self._chroma, self._colour_grain = chroma, colour_grain
        self._tint = Guides(found.only(survey.COLOUR), self.scale) if self.depth >= 3 else None

    def needs(self, rect: Rect) -> Needs:
        colour = [self._tint.need(rect)] if self._tint else []
        return [*super().needs(rect), *((layer, rect) for layer in self._chroma), *colour]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        change, level = super().compute(rect, *inputs), inputs[0]
        out = Piece.empty(self.depth, rect)
        np.add(level.part(rect)[:1], change.planes, out=out.planes[:1])
        if self._tint:
            chroma = inputs[-2] if self._chroma else Piece(level.planes[1:3], level.rect)
            tint = self._tint.guide(inputs[-1], rect)
            colour_after(chroma, change, tint, self._colour_grain, out.planes[1:3])
        if self.depth % 2 == 0:
            out.planes[-1] = level.part(rect)[-1]
        return out
