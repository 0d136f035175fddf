"""The two recipes: the pyramid's levels, and how hard each searches on the way to them.

The numbers are tuned for PSNR, with the sets of docs/quality.md in view. Few are critical: where a
comment gives decibels, that is what the choice earns on the set where it matters most, and a
variant that earns under 0.02 dB is not worth having. `./run bench quality` scores a change.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from engine.methods.self_similar.blocks import BlockShape, Search
from engine.methods.self_similar.search_best import Regression
from engine.methods.self_similar.search_fast import Blend

SEMITONE = 2 ** (1 / 12)
"""A ratio too small to see. It is irrational, so no usual scale is a close call against it."""


@dataclass(frozen=True, kw_only=True)
class Step:
    scale: Fraction
    """That of the level which this step makes."""
    search: Search
    range_blur: float
    """Of the enlargement that the detail is added to: a Gaussian's sigma, in its own pixels."""
    domain_blur: float
    """The same for the softened parent."""
    flat: float
    """A block of less variance than this gets no detail, which would only be sharpened noise."""
    back_projects: bool = True
    only_last: bool = False
    """A zoom that goes further steps over this level."""
    stretch: float = SEMITONE
    """The level serves scales up to this many times its own."""
    patch_side: int = 832
    """The longest side of a patch, which is the work done between two looks at the cancel flag."""

    @property
    def greatest_scale(self) -> float:
        return float(self.scale) * self.stretch


class Pyramids(NamedTuple):
    luma: tuple[Step, ...]
    """For a picture with alpha, of all its planes."""
    chroma: tuple[Step, ...]


class Recipe(NamedTuple):
    trusting: Pyramids
    wary: Pyramids
    """For a source whose finest detail is partly false, and not worth a close fit."""
    soft_blur: float = math.inf
    """From this blur on, a zoom of up to 2x only interpolates chroma."""
    soft_and_wary: tuple[Step, ...] = ()
    """Luma's steps in such a zoom, in place of the wary ones."""


_CHROMA_FLAT = 45.0
"""Only a strong edge of colour is seen apart from its luma, so most blocks count as flat."""


def _at(step: Step, *scales: str | int) -> tuple[Step, ...]:
    return tuple(replace(step, scale=Fraction(scale)) for scale in scales)


def _for_chroma(*steps: Step) -> tuple[Step, ...]:
    return tuple(replace(step, flat=_CHROMA_FLAT) for step in steps)


def _with_fewer_blocks(step: Step) -> Step:
    return replace(step, search=replace(_SMALL_BLEND, shape=replace(_SMALL_BLEND.shape, stride=4)))


_SMALL_BLEND = Blend(shape=BlockShape(stride=3, emphasis_sigma=1.0), tolerance=2.2, gain=0.82)

# Small steps match best, and what is gained up to twice the size carries through to any scale.
_SMALL_STEP = Step(
    scale=Fraction(2),
    search=_SMALL_BLEND,
    range_blur=0.6,
    domain_blur=0.68,
    flat=10.0,
)
_TO_8_7, _TO_4_3, _TO_8_5, _TO_2 = _at(_SMALL_STEP, "8/7", "4/3", "8/5", 2)

# Past that lie most of the pixels and little of the gain, so the steps are large and cheap.
_LARGE_STEP = Step(
    scale=Fraction(4),
    search=Blend(
        shape=BlockShape(stride=4, sparse=True, emphasis_sigma=0.9, window_sigma=2.1),
        tolerance=2.5,
        gain=0.9,
        shrinkage=10.0,  # 0.08 dB: a large step has more poor matches.
    ),
    range_blur=0.5,
    domain_blur=0.72,
    flat=20.0,
    back_projects=False,
)
_TO_4, _TO_8 = _at(_LARGE_STEP, 4, 8)
_TO_3, _TO_6 = _at(replace(_LARGE_STEP, only_last=True, stretch=SEMITONE**2), 3, 6)
_BEYOND_2 = _TO_3, _TO_4, _TO_6, _TO_8

FAST = Recipe(
    trusting=Pyramids(
        luma=(_TO_8_7, _TO_4_3, _TO_8_5, _TO_2, *_BEYOND_2),  # 8/7 earns 0.05 dB.
        chroma=_for_chroma(_TO_4_3, _TO_2, *_BEYOND_2),  # 4/3 earns 0.2 dB of chroma.
    ),
    # Most camera photos come here. It takes fewer steps for speed, at a cost of up to 0.07 dB.
    wary=Pyramids(
        luma=(_TO_4_3, replace(_TO_2, only_last=True), _TO_8_5, _TO_2, *_BEYOND_2),
        # With no back-projection to sharpen it again, less blur earns 0.1 dB of chroma.
        chroma=_for_chroma(replace(_TO_2, range_blur=0.4, back_projects=False), *_BEYOND_2),
    ),
    soft_blur=0.5,  # It costs 0.02 dB in RGB,
    soft_and_wary=tuple(map(_with_fewer_blocks, (_TO_4_3, _TO_2))),  # and this 0.01 more.
)


def _thorough(*, ridge: float, gain: float) -> Pyramids:
    def step(*, radius: int, stride: int = 3, rank: int = 32) -> Step:
        shape = BlockShape(stride=stride, emphasis_sigma=1.3)
        search = Regression(shape=shape, radius=radius, rank=rank, ridge=ridge, gain=gain)
        return replace(
            _SMALL_STEP, search=search, range_blur=0.7, domain_blur=0.7, flat=4.0, patch_side=256
        )

    steps = (
        *_at(step(radius=28), "8/7", "4/3", "8/5"),  # 0.04 dB over a radius of 20.
        *_at(replace(step(radius=28, stride=2), only_last=True), 2),  # 0.05 dB over the next.
        *_at(step(radius=20), 2),
        *_at(step(radius=12, rank=20), 3),
        # Past here, searching harder gains nothing.
        *_at(_SMALL_STEP, 4, 6, 8),
    )
    return Pyramids(luma=steps, chroma=_for_chroma(*steps))


BEST = Recipe(
    trusting=_thorough(ridge=0.25, gain=0.93),
    wary=_thorough(ridge=2.5, gain=0.83),  # 0.05 dB on real cameras.
)
