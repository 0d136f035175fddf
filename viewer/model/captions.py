"""The words and numbers shown beside the pictures."""

import math

from engine.compare.difference import Difference
from engine.core.geometry import Point, Region
from engine.core.photo import PhotoError
from engine.core.pixels import Pixels, size_of
from engine.methods.table import METHODS
from viewer.model.document import Document
from viewer.model.picture import Picture

_CHANNEL_NAMES = {1: ("Grey",), 2: ("Grey", "A"), 3: tuple("RGB"), 4: tuple("RGBA")}
_INVISIBLE = 1e-3  # Levels; below one step of 16 bits.


def explanation(error: Exception) -> str:
    if isinstance(error, PhotoError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for that."
    return f"Something went wrong: {type(error).__name__}: {error}"


def number(value: float, decimals: int = 2) -> str:
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".") if decimals else f"{value:.0f}"


def magnification(scale: float) -> str:
    return f"{scale:.3g}×"


def selection(region: Region) -> str:
    width, height, x, y = map(number, (region.width, region.height, region.left, region.top))
    return f"{width} × {height} px at ({x}, {y})"


def photo_facts(document: Document) -> str:
    pixels = document.source.pixels
    depth = "float" if pixels.dtype.kind == "f" else f"{8 * pixels.itemsize}-bit"
    kind = {1: "grey", 2: "grey + alpha", 3: "RGB", 4: "RGBA"}[pixels.shape[2]]
    return f"{document.size.width} × {document.size.height} px, {depth} {kind}"


def value_at(pixels: Pixels, position: Point) -> str:
    """The pixel that holds `position`, at its own depth."""
    width, height = size_of(pixels)
    row = min(max(math.floor(position.y), 0), height - 1)
    column = min(max(math.floor(position.x), 0), width - 1)
    form = ".4f" if pixels.dtype.kind == "f" else "d"
    named = zip(_CHANNEL_NAMES[pixels.shape[2]], pixels[row, column], strict=True)
    return "  ".join(f"{name} {value:{form}}" for name, value in named)


def status(picture: Picture) -> str:
    """How far a current picture has come."""
    request = picture.key.request
    method = METHODS[request.method]
    if picture.failed:
        return "failed"
    if picture.iterated:
        per_pixel, coverage = picture.iterated
        iterated = f"{per_pixel:.3g} per pixel, {number(100 * coverage, 1)}% hit"
        if not picture.finished:
            return iterated + "…"
        return iterated if request.iterations else f"exact (iterated to {iterated})"
    if not picture.finished:
        return f"sharpening {picture.progress:.0%}…" if picture.progress else "preview…"
    if request.grid.shrinks and request.method != "nearest":
        return "reduced: select less to compare"
    if method.restores and not request.grid.enlarges:
        return "not enlarged, so not cleaned"
    if method.restores and picture.options:
        level = float(picture.options.denoise)
        return f"cleaned at {number(level, 1)}" if level else "not cleaned"
    return "exact" if method.degree else ""


def difference_figures(difference: Difference) -> str:
    return f"largest {difference.largest:.3g}, RMS {difference.rms:.3g} levels of 255"


def why_no_difference(difference: Difference, a: Picture, b: Picture) -> str:
    """For an empty map, the reason; otherwise nothing."""
    if difference.largest > _INVISIBLE or not (a.finished and b.finished):
        return ""
    methods = {a.key.request.method, b.key.request.method}
    if len(methods) == 1:
        return "No difference: A and B are the same method."
    if not a.key.request.grid.enlarges:
        return "No difference: methods differ only when they enlarge.\nSelect a smaller region."
    if methods == {"fif-linear", "bilinear"}:
        return (
            "No difference: linear FIF converges to bilinear exactly.\n"
            "Stop the iteration at a count to see its sampling noise."
        )
    return "No difference in this region."
