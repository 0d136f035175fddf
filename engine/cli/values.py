"""Read the text of an option as its value, or tell argparse what is wrong with it."""

import functools
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import TypeVar

from engine.cli.wildcards import without_url
from engine.core.checks import finite_number, positive_number, whole_number
from engine.core.geometry import Region, Size
from engine.core.options import Setting
from engine.core.photo import PhotoError
from engine.formats.table import format_named
from engine.methods.models import model_name
from engine.methods.table import method_named
from engine.scaling.arguments import MAX_OUTPUT_SIDE

Value = TypeVar("Value")


def _explained(read: Callable[[str], Value]) -> Callable[[str], Value]:
    """argparse would replace a ValueError's message with the function's name."""

    @functools.wraps(read)
    def explained(text: str) -> Value:
        try:
            return read(text)
        except (ValueError, PhotoError) as error:
            raise ArgumentTypeError(str(error)) from None

    return explained


def _number(text: str) -> float:
    try:
        return float(text.replace("−", "-"))  # As pasted from a typeset page.
    except ValueError:
        raise ValueError(f"{text!r} is not a number") from None


@_explained
def name(text: str) -> str:
    """An unset shell variable must not come to mean the current folder."""
    if not text:
        raise ValueError("the name is empty")
    return without_url(text)


@_explained
def scale(text: str) -> float:
    return positive_number(_number(text.removesuffix("x")), "the scale")


@_explained
def factor(text: str) -> int:
    return whole_number(scale(text), "the scale", 1)


@_explained
def side(text: str) -> int:
    return whole_number(_number(text), "a side", 1, MAX_OUTPUT_SIDE)


@_explained
def size(text: str) -> Size:
    sides = re.split("[xX×]", text)
    if len(sides) != 2 or not all(sides):
        raise ValueError(f"{text!r} is not a width and a height, such as 1920x1080")
    return Size(*map(side, sides))


@_explained
def region(text: str) -> Region:
    edges = [finite_number(_number(edge), "an edge") for edge in text.split(",")]
    if len(edges) != 4 or not (0 <= edges[0] < edges[2] and 0 <= edges[1] < edges[3]):
        raise ValueError(f"{text!r} is not L,T,R,B with 0 <= L < R and 0 <= T < B")
    return Region(*edges)


@_explained
def method(text: str) -> str:
    return method_named(text.strip()).name


def methods(text: str) -> list[str]:
    return [method(each) for each in text.split(",")]


@_explained
def setting(text: str) -> Setting:
    return "auto" if text.lower() == "auto" else _number(text)


model = _explained(model_name)
file_format = _explained(format_named)
