"""The two recipes: the pyramid's levels, and how hard each searches on the way to them."""

from dataclasses import dataclass, replace
from fractions import Fraction

from engine.methods.self_similar.blocks import BlockShape, Search
from engine.methods.self_similar.search_best import Fit, Regression
from engine.methods.self_similar.search_fast import Blend

SEMITONE = 2 ** (1 / 12)
"""A ratio too small to see. It is irrational, so no usual scale is a close call against it."""


@dataclass(frozen=True)
class Step:
    scale: Fraction
    """That of the level which this step makes."""
    search: Search
    range_blur: float
    """Of the enlargement that the detail is added to: a Gaussian's sigma, in its own pixels."""
    domain_blur: float
    """The same for the softened parent."""
    flat: float = 10.0
    """A block of less variance than this gets no detail, which would only be sharpened noise."""
    back_projects: bool = True
    only_last: bool = False
    """A zoom that goes further steps over this level."""
    stretch: float = SEMITONE
    """The level serves scales up to this many times its own."""
    patch_side: int = 512
    """The longest side of a patch, which is the work done between two looks at the cancel flag."""

    @property
    def greatest_scale(self) -> float:
        return float(self.scale) * self.stretch


@dataclass(frozen=True)
class Recipe:
    luma: tuple[Step, ...]
    """For a picture with alpha, of all its planes."""
    chroma: tuple[Step, ...]

    def wary(self) -> "Recipe":
        """For a source with false detail: its finest detail must not be fitted closely."""
        return replace(self, luma=tuple(replace(s, search=s.search.wary()) for s in self.luma))


_WIDE, _CENTRED = BlockShape(stride=3), BlockShape(stride=3, emphasis_sigma=1.0)
_SPARSE = BlockShape(stride=4, sparse=True, emphasis_sigma=0.9, window_sigma=2.1)

# Small steps match best, and what is gained up to twice the size carries through to any scale.
_TO_TWICE = (
    Step(Fraction(8, 7), Blend(_WIDE, 2.5, gain=0.82, shrinkage=0.2), 0.6, 0.6),
    Step(Fraction(4, 3), Blend(_WIDE, 2.5, gain=0.82, shrinkage=0.2), 0.7, 0.6),
    Step(Fraction(8, 5), Blend(_CENTRED, 2.0, gain=0.78, shrinkage=0.2), 0.63, 0.7),
    Step(Fraction(2), Blend(_CENTRED, 2.0, gain=0.85, shrinkage=0.2), 0.6, 0.7),
)
_DOUBLING = Step(
    Fraction(4),
    Blend(_SPARSE, 2.5, gain=0.9, shrinkage=10.0),
    0.5,
    0.72,
    flat=20.0,
    back_projects=False,
)
_HALF_STEP = replace(_DOUBLING, only_last=True, stretch=SEMITONE**2)
_BEYOND_TWICE = (
    replace(_HALF_STEP, scale=Fraction(3)),
    _DOUBLING,
    replace(_HALF_STEP, scale=Fraction(6)),
    replace(_DOUBLING, scale=Fraction(8)),
)


def _for_chroma(*steps: Step) -> tuple[Step, ...]:
    """Only a strong edge of colour is seen apart from its luma, so most blocks count as flat."""
    return tuple(replace(step, flat=45.0 if step.scale <= 2 else 25.0) for step in steps)


FAST = Recipe(
    luma=(*_TO_TWICE, *_BEYOND_TWICE),
    chroma=_for_chroma(
        replace(_TO_TWICE[1], range_blur=0.6),
        replace(_TO_TWICE[3], domain_blur=0.75),
        *_BEYOND_TWICE,
    ),
)


def _thorough(scale: Fraction, search: Regression, range_blur: float, domain_blur: float) -> Step:
    return Step(scale, search, range_blur, domain_blur, flat=4.0, patch_side=256)


_FAR = Regression(BlockShape(stride=3, emphasis_sigma=1.3), radius=28, fit=Fit(gain=0.93))
_FAR_AND_DENSE = replace(_FAR, shape=replace(_FAR.shape, stride=2))
_NEAR = replace(_FAR, radius=12, fit=Fit(gain=0.95, rank=20))
_THOROUGH = (
    _thorough(Fraction(8, 7), replace(_FAR, fit=Fit(gain=0.99)), 0.62, 0.7),
    _thorough(Fraction(4, 3), _FAR, 0.7, 0.7),
    _thorough(Fraction(8, 5), _FAR, 0.7, 0.7),
    replace(_thorough(Fraction(2), _FAR_AND_DENSE, 0.7, 0.7), only_last=True),
    _thorough(Fraction(2), replace(_FAR, radius=20), 0.7, 0.7),
    _thorough(Fraction(3), _NEAR, 0.72, 0.8),
    # Past here, searching harder gains nothing.
    *(Step(Fraction(scale), _TO_TWICE[3].search, 0.8, 0.8) for scale in (4, 6, 8)),
)

BEST = Recipe(luma=_THOROUGH, chroma=_for_chroma(*_THOROUGH))
