"""A frozen frame, on its way from a worker to the screen."""

from dataclasses import dataclass
from typing import NamedTuple

from engine.geometry import Grid
from engine.pixels import Pixels
from engine.request import Request


class Order(NamedTuple):
    """What a picture is drawn for. A picture is current only while its order is."""

    request: Request
    prepared: bool
    """False while only a stand-in can be drawn."""


class Tally(NamedTuple):
    per_pixel: float
    coverage: float


@dataclass(frozen=True, eq=False)
class Layer:
    """Something to paint: display-ready pixels, never written to again, and where they belong."""

    grid: Grid
    display: Pixels


@dataclass(frozen=True, eq=False)
class Picture:
    order: Order
    layer: Layer
    pixels: Pixels | None
    """At the photo's own depth and in its own colours; None for a stand-in."""
    finished: bool
    tally: Tally | None = None
    progress: float = 0.0
    denoise: float | None = None
    """The level that was used, where the method cleans."""
    failed: bool = False
