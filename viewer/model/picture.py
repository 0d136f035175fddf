"""A pane's frozen picture, on its way from a worker to the screen."""

from dataclasses import dataclass, field
from typing import NamedTuple

from engine.core.geometry import Grid
from engine.core.pixels import Pixels
from engine.core.request import Request
from viewer.model.document import Document
from viewer.model.placement import Layer
from viewer.model.subjects import Subject


class PictureKey(NamedTuple):
    """All that a picture depends on. It is current only while the state gives the same key."""

    subject: Subject
    document: Document
    """Whose pixels are drawn: the photo, or the compared file."""
    request: Request
    grid: Grid
    """Where it lies in the photo. For a compared file, the request's grid is in that file."""
    monitor: bytes | None
    prepared: bool
    """False while only a placeholder can be drawn."""


class IterationCount(NamedTuple):
    per_pixel: float
    coverage: float


@dataclass(frozen=True, eq=False)
class Picture:
    key: PictureKey
    layer: Layer
    pixels: Pixels | None
    """(rows, columns, channels) at its file's depth and in its colours; None for a placeholder."""
    finished: bool
    iterated: IterationCount | None = None
    automatic: dict[str, float] = field(default_factory=dict)
    """Once it is finished, the number that was chosen for each option on "auto"."""
    failed: bool = False
