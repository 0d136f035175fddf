"""The words and numbers shown beside the pictures."""

import math
from dataclasses import replace

from engine.compare.difference import Difference
from engine.core.geometry import Point, Region, Size
from engine.core.options import OPTIONS, ZoomOptions
from engine.core.photo import PhotoError
from engine.core.pixels import Pixels, size_of
from engine.methods.table import Method, acting_method
from viewer.model.document import Document
from viewer.model.picture import Picture
from viewer.model.state import ViewState
from viewer.model.subjects import method_of, same_shape

_CHANNEL_NAMES = {1: ("Grey",), 2: ("Grey", "A"), 3: tuple("RGB"), 4: tuple("RGBA")}
_COLOUR_KINDS = {1: "grey", 2: "grey + alpha", 3: "RGB", 4: "RGBA"}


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
    width, height = (max(round(side), 1) for side in (region.width, region.height))
    return f"{width} × {height} px at ({round(region.left)}, {round(region.top)})"


def size(document: Document) -> str:
    return f"{document.size.width} × {document.size.height} px"


def dimensions(size: Size) -> str:
    megapixels = number(size.width * size.height / 1e6, 1)
    return f"{size.width} × {size.height} px" + f", {megapixels} MP" * (megapixels != "0")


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


def duration(seconds: float) -> str:
    if seconds < 55:
        return f"about {5 * math.ceil(max(seconds, 1) / 5)} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"about {hours} h {minutes} min" if hours else f"about {minutes} min"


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
        unfinished = "" if picture.finished else "…"
        return f"{share(picture.iterated.coverage)} of the pixels hit{unfinished}"
    if not picture.finished:
        return "sharpening…" if method.preview else "…"
    if not isinstance(picture.key.subject, str):
        return compared_file(picture.key.document, state)
    if acting_method(request).is_model:
        return "its detail is invented"
    done = restoration(replace(request.options, **picture.automatic)) if method.restores else ""
    if not request.grid.enlarges:
        return done or "not enlarged" * (len(state.panes.shown) > 1)
    if adds_texture(method, request.options):
        return "finest texture is plausible, not recorded"
    if method.degree == 1 and "bilinear" in state.panes.shown:
        return "the same picture as bilinear"
    return done


def share(fraction: float) -> str:
    return f"{number(100 * fraction, 0 if 0.1 <= fraction <= 0.99 else 1)}%"


def restoration(used: ZoomOptions) -> str:
    """What was done. It gives no amounts, since those are estimates and not measurements."""
    blur = float(used.deblur)
    steps = {"cleaned": used.denoise, "sharpened": blur > 0, "softened": blur < 0}
    steps["halos removed"] = used.dehalo
    return ", ".join(step for step, amount in steps.items() if amount)


def adds_texture(method: Method, options: ZoomOptions) -> bool:
    return method.adds_detail and options.detail > 1


def method_notices(method: Method, options: ZoomOptions, *, enlarges: bool = True) -> list[str]:
    """What one should know before saving with it."""
    unused = [option.label for option in options.set_by_hand() if not method.uses(option)]
    notices = [f"{method.label} does not use {' or '.join(unused)}."] * bool(unused)
    if method.restores and not enlarges:
        notices.append("Nothing is enlarged, so Detail and the sliders on Auto do nothing.")
    elif adds_texture(method, options):
        notices.append("The finest texture is plausible, not recorded.")
    elif method.is_model:
        notices.append("A model's detail is invented, not recorded.")
    return notices


def sliders(options: ZoomOptions) -> str:
    """Those that have been moved, such as "Denoise 30, Sharpen 0"."""
    settings = ((option, getattr(options, name)) for name, option in OPTIONS.items())
    return ", ".join(f"{row.label} {value:g}" for row, value in settings if value != row.default)


def compared_file(file: Document, state: ViewState) -> str:
    if not same_shape(file.size, state.photo_size):
        return f"another shape, stretched: {size(file)}"
    if state.document and not file.looks_like(state.document):
        return f"another picture: {size(file)}"
    times = file.size.width / state.photo_size.width
    return f"{magnification(times)} the photo, shown at {state.view.magnification / times:.0%}"


def difference_figures(difference: Difference) -> str:
    return f"largest {difference.largest:.3g}, RMS {difference.rms:.3g} levels of 255"
