"""The words and numbers shown beside the pictures."""

import math

from engine.compare.difference import Difference
from engine.core.geometry import Point, Region
from engine.core.options import AUTOMATIC, ZoomOptions
from engine.core.photo import PhotoError
from engine.core.pixels import Pixels, size_of
from viewer.model.document import Document
from viewer.model.picture import Picture
from viewer.model.state import ViewState
from viewer.model.subjects import method_of, same_shape

_CHANNEL_NAMES = {1: ("Grey",), 2: ("Grey", "A"), 3: tuple("RGB"), 4: tuple("RGBA")}
_COLOUR_KINDS = {1: "grey", 2: "grey + alpha", 3: "RGB", 4: "RGBA"}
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


def percentage(scale: float) -> str:
    return f"{number(100 * scale, 1 if scale < 1 else 0)}%"


def selection(region: Region) -> str:
    width, height, x, y = map(number, (region.width, region.height, region.left, region.top))
    return f"{width} × {height} px at ({x}, {y})"


def size(document: Document) -> str:
    return f"{document.size.width} × {document.size.height} px"


def depth(document: Document) -> str:
    pixels = document.source.pixels
    bits = "float" if pixels.dtype.kind == "f" else f"{8 * pixels.itemsize}-bit"
    return f"{bits} {_COLOUR_KINDS[pixels.shape[2]]}"


def place(state: ViewState) -> str:
    """Such as "7 of 20"; nothing until the folder is listed."""
    if state.folder is None or state.place is None:
        return ""
    index = state.folder.index_of(state.place)
    return f"{'–' if index is None else f'{index + 1:,}'} of {len(state.folder):,}"


def time_left(seconds: float) -> str:
    if seconds < 55:
        return f"about {5 * math.ceil(max(seconds, 1) / 5)} s left"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"about {hours} h {minutes} min left" if hours else f"about {minutes} min left"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def value_at(pixels: Pixels, position: Point) -> str:
    """The pixel that holds `position`, at its own depth."""
    width, height = size_of(pixels)
    row = min(max(math.floor(position.y), 0), height - 1)
    column = min(max(math.floor(position.x), 0), width - 1)
    form = ".4f" if pixels.dtype.kind == "f" else "d"
    named = zip(_CHANNEL_NAMES[pixels.shape[2]], pixels[row, column], strict=True)
    return "  ".join(f"{name} {value:{form}}" for name, value in named)


def status(picture: Picture, state: ViewState) -> str:
    """How far a current picture has come, and what was done to it."""
    request, method = picture.key.request, method_of(picture.key.subject)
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
    if isinstance(picture.key.subject, Document):
        return compared_file(picture.key.subject, state)
    if request.grid.shrinks and request.method != "nearest":
        return "reduced: select less to compare" if len(state.shown) > 1 else "reduced"
    if method.restores and not request.grid.enlarges:
        return "not enlarged, so not cleaned"
    if method.restores and picture.options:
        return restoration(picture.options, request.options)
    return "exact" if method.degree else ""


def restoration(used: ZoomOptions, asked: ZoomOptions) -> str:
    """What was found in the photo, where `asked` left it to be estimated, and what was done."""
    blur, halo, noise = float(used.deblur), float(used.dehalo), float(used.denoise)
    found = asked.deblur == "auto"
    parts = []
    if blur > 0:
        amount = f"{number(blur, 1 if found and blur >= 0.1 else 2)} px"
        parts.append(f"camera blur {amount}" if found else f"sharpened by {amount}")
    elif blur < 0:
        parts.append("crisp source, softened" if found else f"softened by {number(-blur)} px")
    if halo:
        parts.append("halos removed")
    parts.append(f"cleaned at {number(noise, 1)}" if noise else "not cleaned")
    return ", ".join(parts)


def options_set_by_hand(options: ZoomOptions) -> str:
    """A sentence, unless all are left to Auto."""
    return "" if options == AUTOMATIC else "The sliders' settings are used, as in the panes."


def compared_file(file: Document, state: ViewState) -> str:
    if not same_shape(file.size, state.photo_size):
        return f"another shape, stretched: {size(file)}"
    times = file.size.width / state.photo_size.width
    return f"{magnification(times)} the photo, shown at {state.magnification / times:.0%}"


def difference_figures(difference: Difference) -> str:
    return f"largest {difference.largest:.3g}, RMS {difference.rms:.3g} levels of 255"


def why_no_difference(difference: Difference, a: Picture, b: Picture) -> str:
    """For an empty map, the reason; otherwise nothing."""
    if difference.largest > _INVISIBLE or not (a.finished and b.finished):
        return ""
    methods = {a.key.subject, b.key.subject}
    if len(methods) == 1:
        return "No difference: A and B are the same."
    if not a.key.grid.enlarges and a.key.document is b.key.document:
        return "No difference: methods differ only when they enlarge.\nSelect a smaller region."
    if methods == {"fif-linear", "bilinear"}:
        return (
            "No difference: linear FIF converges to bilinear exactly.\n"
            "Stop the iteration at a count to see its sampling noise."
        )
    return "No difference in this region."
