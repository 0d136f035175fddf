"""The one table of options: how a source is restored, and how much detail its enlargement gets.

Each field of `ZoomOptions` is a row. Validation, flags, notices and sliders follow from it.
"""

import math
from dataclasses import dataclass, field, fields
from typing import Literal, get_args

from engine.core.checks import finite_number

Setting = float | Literal["auto"]
"""A number, or "auto" to estimate it once from the photo's pixels."""

Wrap = Literal["none", "x", "both"]
"""Which edges of a picture join: none, the left and the right, or all four."""

WRAPS: tuple[Wrap, ...] = get_args(Wrap)


@dataclass(frozen=True, kw_only=True)
class Option:
    name: str
    """Of its field, its keyword and its flag."""
    default: Setting
    label: str
    help: str
    """Whole sentences, for a tooltip and for `--help`."""
    quantity: str
    """What its number is, in a word."""
    limits: tuple[float, float]
    slider_top: float = math.inf
    """Where its slider ends, if that is short of the limit."""
    steps_per_unit: int
    """Of its slider."""
    restores: bool
    """Whether the methods that restore use it, or else those that add detail."""

    @property
    def has_auto(self) -> bool:
        return self.default == "auto"

    @property
    def slider_limits(self) -> tuple[float, float]:
        return self.limits[0], min(self.limits[1], self.slider_top)

    @property
    def range_text(self) -> str:
        least, greatest = self.limits
        return f"from {least:g} to {greatest:g}" if greatest < math.inf else f"{least:g} or more"

    def checked(self, value: object) -> Setting:
        if isinstance(value, str) and self.has_auto:
            if value != "auto":
                raise ValueError(f'{self.name} must be "auto" or a number, not {value!r}')
            return "auto"
        number = finite_number(value, self.name)
        if not self.limits[0] <= number <= self.limits[1]:
            raise ValueError(f"{self.name} must be {self.range_text}, not {number:g}")
        return number


@dataclass(frozen=True)
class ZoomOptions:
    """Travels whole from the caller to the cache keys. Raises ValueError for a bad value."""

    denoise: Setting = field(
        default="auto",
        metadata={
            "label": "Denoise",
            "help": "How hard to clean noise and JPEG artefacts, as a threshold in levels of 255. "
            "Too much looks waxy.",
            "quantity": "level",
            "limits": (0, math.inf),
            "slider_top": 40,
            "steps_per_unit": 1,
            "restores": True,
        },
    )
    deblur: Setting = field(
        default="auto",
        metadata={
            "label": "Sharpen",
            "help": "How much lens blur to undo, as a Gaussian's sigma in the photo's pixels. "
            "Below 0 it softens instead, which calms the jagged edges of a very crisp picture.",
            "quantity": "sigma",
            "limits": (-0.6, 2),
            "steps_per_unit": 20,
            "restores": True,
        },
    )
    dehalo: Setting = field(
        default="auto",
        metadata={
            "label": "Remove halos",
            "help": "How much of the camera's own sharpening to take out, as the amount of an "
            "unsharp mask. It shows as light and dark rims along edges.",
            "quantity": "amount",
            "limits": (0, 3),
            "steps_per_unit": 10,
            "restores": True,
        },
    )
    detail: float = field(
        default=1.0,
        metadata={
            "label": "Detail",
            "help": "At 1, outlines are crisp and smooth, and the recorded grain is kept. From 1 "
            "to 2, fractal texture comes in, for rock, fur and foliage: it is plausible, not "
            "recorded. At 0 nothing is added.",
            "quantity": "amount",
            "limits": (0, 2),
            "steps_per_unit": 20,
            "restores": False,
        },
    )

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            object.__setattr__(self, name, option.checked(getattr(self, name)))

    def set_by_hand(self) -> list[Option]:
        """Those that ask for something: neither at their default nor off."""
        return [row for name, row in OPTIONS.items() if getattr(self, name) not in (row.default, 0)]


OPTIONS = {
    row.name: Option(name=row.name, default=getattr(ZoomOptions, row.name), **row.metadata)
    for row in fields(ZoomOptions)
}

AUTOMATIC = ZoomOptions()
UNRESTORED = ZoomOptions(**{name: 0 for name, option in OPTIONS.items() if option.restores})
