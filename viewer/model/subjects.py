"""What a pane can show: a method's zoom of the photo, or another file of the same scene."""

from dataclasses import dataclass, field
from pathlib import Path

from engine.core.geometry import Size
from engine.core.text import printable
from engine.methods.table import METHODS, Method, method_named


@dataclass(frozen=True)
class ComparedFile:
    path: Path
    name: str = field(compare=False)


Subject = str | ComparedFile
"""A method's name, or a compared file."""

_FILE_METHOD = METHODS["bicubic"]
"""Brings a compared file to the pane's size. It adds no sharpening that the file would get
credit for."""


def method_of(subject: Subject) -> Method:
    return method_named(subject) if isinstance(subject, str) else _FILE_METHOD


def label_of(subject: Subject) -> str:
    return method_named(subject).label if isinstance(subject, str) else printable(subject.name)


def same_shape(first: Size, second: Size) -> bool:
    """Whether they differ by no more than rounding the smaller to whole pixels explains."""
    small, large = sorted((first, second))
    return (
        abs(large.height * small.width / large.width - small.height) <= 1
        or abs(large.width * small.height / large.height - small.width) <= 1
    )
