"""The ways in which the truth test can make its small picture. Importing this costs nothing."""

from dataclasses import dataclass

FACTORS = (2, 3, 4)


@dataclass(frozen=True)
class Reduction:
    name: str
    label: str
    description: str
    """What it stands for, in one line."""
    anti_aliased: bool = True
    blur: float = 0.0
    """The sigma of a Gaussian, in pixels of the small picture."""
    sharpening: float = 0.0
    """The amount of an unsharp mask, one pixel in radius, that follows the blur."""
    noise: float = 0.0
    """Its standard deviation, on a scale of 0 to 255."""


_ROWS = (
    Reduction(
        "bicubic",
        "Bicubic",
        "An ideal reduction, as in published test sets. It flatters the self-similar zoom.",
    ),
    Reduction(
        "camera",
        "Camera",
        "Like a photo from a camera: lens blur, sharpening halos and a little noise.",
        blur=0.9,
        sharpening=1.5,
        noise=1.0,
    ),
    Reduction(
        "nearest",
        "Nearest pixel",
        "Like a crisp, aliased picture: a screenshot, a game or a careless resize.",
        anti_aliased=False,
    ),
)

REDUCTIONS = {row.name: row for row in _ROWS}
DEFAULT_REDUCTION = "bicubic"


def reduction_named(name: str) -> Reduction:
    if not isinstance(name, str) or name not in REDUCTIONS:
        raise ValueError(f"unknown reduction {name!r}: choose from {', '.join(REDUCTIONS)}")
    return REDUCTIONS[name]
