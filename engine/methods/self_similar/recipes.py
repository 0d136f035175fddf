"""The two recipes: the scales that each climbs, and how hard it searches on the way to each."""

from dataclasses import dataclass
from fractions import Fraction

from engine.methods.self_similar.blending import Blend
from engine.methods.self_similar.blocks import Search
from engine.methods.self_similar.regression import Regression


@dataclass(frozen=True)
class Step:
    scale: Fraction
    """That of the level which this step makes."""
    search: Search
    blur: float
    """Of the enlargement that the detail is added to: a Gaussian's sigma, in its own pixels."""
    stride: int
    side: int
    """The longest side of a patch, which is the work done between two looks at the cancel flag."""


Recipe = tuple[Step, ...]

FAST: Recipe = (
    Step(Fraction(5, 4), Blend(tolerance=2.5, gain=0.8), blur=0.6, stride=3, side=640),
    Step(Fraction(8, 5), Blend(tolerance=2.0, gain=0.84), blur=0.7, stride=3, side=640),
    Step(Fraction(2), Blend(tolerance=2.0, gain=0.84), blur=0.7, stride=3, side=640),
    *(
        Step(Fraction(scale), Blend(tolerance=2.5, gain=0.9), blur=1.05, stride=3, side=640)
        for scale in (3, 4, 6, 8)
    ),
)

BEST: Recipe = (
    *(
        Step(scale, Regression(0.88, radius=16, turned_radius=12), blur=0.62, stride=2, side=96)
        for scale in (Fraction(5, 4), Fraction(8, 5), Fraction(2))
    ),
    *(
        Step(Fraction(scale), Regression(0.9, 16, 8), blur=0.9, stride=3, side=144)
        for scale in (3, 4, 6, 8)
    ),
)
