"""A frozen frame, on its way from a worker to the screen."""

from dataclasses import dataclass
from typing import NamedTuple

from engine.core.geometry import Grid
from engine.core.options import ZoomOptions
from engine.core.pixels import Pixels
from engine.core.request import Request


class PictureKey(NamedTuple):
    """What a picture is drawn for. A picture is current only while its order is."""

    request: Request
    prepared: bool
    """False while only a placeholder can be drawn."""


class IterationCount(NamedTuple):
    per_pixel: float
    coverage: float


@dataclass(frozen=True, eq=False)
class Layer:
    """Something to paint: display-ready pixels, never written to again, and where they belong."""

    grid: Grid
    display: Pixels


@dataclass(frozen=True, eq=False)
class Picture:
    key: PictureKey
    layer: Layer
    pixels: Pixels | None
    """At the photo's own depth and in its own colours; None for a placeholder."""
    finished: bool
    iterated: IterationCount | None = None
    progress: float = 0.0
    options: ZoomOptions | None = None
    """The numbers that were used, where the method restores."""
    failed: bool = False
