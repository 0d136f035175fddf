"""The two recipes: the scales that each climbs, and how hard it searches on the way to each."""

from dataclasses import dataclass
from fractions import Fraction

from engine.methods.self_similar.blocks import Search
from engine.methods.self_similar.search_best import Regression
from engine.methods.self_similar.search_fast import Blend


@dataclass(frozen=True)
class Step:
    scale: Fraction
    """That of the level which this step makes."""
    search: Search
    blur: float
    """Of the enlargement that the detail is added to: a Gaussian's sigma, in its own pixels."""
    stride: int = 3
    flat: float = 10.0
    """A block of less variance than this gets no detail, which would only be sharpened noise."""
    side: int = 720
    """The longest side of a patch, which is the work done between two looks at the cancel flag."""


Recipe = tuple[Step, ...]

FAST: Recipe = (
    Step(Fraction(5, 4), Blend(tolerance=2.5, gain=0.82, doubt=0.2), blur=0.6),
    Step(Fraction(8, 5), Blend(tolerance=2.0, gain=0.85, doubt=0.2), blur=0.7),
    Step(Fraction(2), Blend(tolerance=2.0, gain=0.85, doubt=0.2), blur=0.7),
    Step(Fraction(3), Blend(tolerance=2.5, gain=0.94, doubt=2.5), blur=0.85),
    Step(Fraction(4), Blend(tolerance=2.5, gain=0.94, doubt=2.5), blur=0.85, flat=14.0),
    Step(Fraction(6), Blend(tolerance=3.0, gain=0.94, doubt=8.0), blur=0.85),
    Step(Fraction(8), Blend(tolerance=3.0, gain=0.94, doubt=8.0), blur=0.85),
)

BEST: Recipe = (
    *(
        Step(scale, Regression(0.93, radius=36, turned_radius=12), 0.7, stride=2, flat=4.0, side=80)
        for scale in (Fraction(5, 4), Fraction(8, 5), Fraction(2))
    ),
    *(
        Step(Fraction(scale), Regression(gain, radius, turned_radius=8), 0.95, flat=6.0, side=128)
        for scale, gain, radius in ((3, 0.95, 20), (4, 0.95, 20), (6, 0.85, 12), (8, 0.85, 12))
    ),
)
