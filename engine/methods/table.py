"""The one table of methods, read by the panes, export, the command line and the benchmarks.

A method's code loads when it first paints, so importing this costs next to nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from engine.core.options import OPTIONS
from engine.core.text import printable
from engine.core.workers import Cancel
from engine.fif import MAX_DEGREE
from engine.methods.models import is_model_file, model_name

if TYPE_CHECKING:
    from engine.core.geometry import Rect
    from engine.core.options import Option, ZoomOptions
    from engine.core.request import Painter, Request

_GREATEST_MODEL_PITCH = 2.01
"""Below half size, give or take a rounded side, a model's minutes of work would not be seen."""


@dataclass(frozen=True)
class Method:
    name: str
    label: str
    description: str
    """What it is, in plain words."""
    painter: Callable[[Request, Rect], Painter]
    degree: int | None = None
    """That of the paper's maps, for the methods that random iteration can draw."""
    restores: bool = False
    """Whether it undoes noise, blur and halos, by the request's `options`."""
    adds_detail: bool = False
    """Whether it adds crispness and texture that were not recorded, by the `detail` option."""
    preview: str | None = None
    """For a slow method, the quick one to show meanwhile and to use where it has nothing to do."""
    is_model: bool = False
    """Whether it is a user's own network, whose detail is invented."""

    def uses(self, option: Option) -> bool:
        return self.restores if option.restores else self.adds_detail

    def relevant(self, options: ZoomOptions) -> ZoomOptions:
        """`options`, with those that it does not use at their defaults."""
        unused: dict[str, Any] = {
            n: row.default for n, row in OPTIONS.items() if not self.uses(row)
        }
        return replace(options, **unused)


def _lazy(name: str) -> Callable[[Request, Rect], Painter]:
    """The painter of that name in this package, imported when it is first made."""
    return lambda request, area: resolve_name(f"{__package__}.{name}")(request, area)


def _separable(name: str, request: Request, area: Rect, degree: int | None = None) -> Painter:
    """`name` is that of a function in `taps`."""
    from engine.methods.separable import painter, taps

    weights = getattr(taps, name)
    return painter.FilterPainter(partial(weights, degree) if degree else weights, request, area)


def _fif(degree: int, name: str, label: str, description: str) -> Method:
    painter = partial(_separable, "attractor", degree=degree)
    return Method(name, label, description, painter, degree=degree)


_ROWS = (
    Method(
        "nearest",
        "Nearest pixel",
        "Shows the photo's own pixels as squares, with nothing added.",
        _lazy("separable.painter:NearestPainter"),
    ),
    Method(
        "bilinear",
        "Bilinear",
        "The plain resize: blends the four nearest pixels. Smooth, but soft.",
        partial(_separable, "bilinear"),
    ),
    Method(
        "bicubic",
        "Bicubic",
        "The usual resize of photo editors: a little sharper than bilinear.",
        partial(_separable, "bicubic"),
    ),
    Method(
        "lanczos",
        "Lanczos",
        "The sharpest ordinary resize. It can leave faint halos beside strong edges.",
        partial(_separable, "lanczos"),
    ),
    _fif(
        1,
        "fif-linear",
        "Linear FIF",
        "A fractal interpolating function with straight pieces between pixels. It converges to "
        "bilinear: once settled, the two are the same picture.",
    ),
    _fif(
        2,
        "fif-quadratic",
        "Quadratic FIF",
        "A fractal interpolating function with parabolas through three pixels at a time. "
        "Crisper than bilinear, close to bicubic.",
    ),
    *(
        _fif(
            degree,
            f"fif-{degree}",
            f"Degree {degree} FIF",
            f"A fractal interpolating function with curves through {degree + 1} pixels at a time. "
            "Sharpness rises up to degree 5; past that, ripples take over.",
        )
        for degree in range(3, MAX_DEGREE + 1)
    ),
    Method(
        "self-similar",
        "Fractal zoom",
        "The self-similar method: each small block inherits the detail of larger blocks like it "
        "nearby. Edges stay sharp, and all detail comes from the photo itself.",
        _lazy("self_similar:fast_painter"),
        restores=True,
        preview="lanczos",
    ),
    Method(
        "self-similar-best",
        "Fractal zoom, best",
        "The fractal zoom with a far wider search. A little cleaner and much slower: "
        "for a still view or an export.",
        _lazy("self_similar:best_painter"),
        restores=True,
        preview="lanczos",
    ),
    Method(
        "self-similar-detail",
        "Fractal zoom, detail",
        "The fractal zoom with crisp, smooth outlines and the photo's own grain. Skin and sky stay "
        "clean. Detail above 1 adds plausible texture, for rock, fur and foliage.",
        _lazy("self_similar:detail_painter"),
        restores=True,
        adds_detail=True,
        preview="lanczos",
    ),
)

METHODS = {method.name: method for method in _ROWS}
DEFAULT_METHOD = "self-similar"


def method_named(name: str) -> Method:
    """A row of the table, or one for the model at that path, whose files are not yet looked at."""
    if isinstance(name, str) and name not in METHODS and is_model_file(name):
        name = model_name(name)
        description = f"A neural network, which invents its detail: {printable(name)}"
        label, painter = printable(Path(name).stem), _lazy("models.painter:ModelPainter")
        return Method(name, label, description, painter, preview="lanczos", is_model=True)
    if not isinstance(name, str) or name not in METHODS:
        raise ValueError(f"unknown method {name!r}: choose from {', '.join(METHODS)}")
    return METHODS[name]


def check_method(name: str, cancel: Cancel | None = None) -> None:
    """Raises `ModelError` for a model that cannot be used. The first time, that takes a trial."""
    if (method := method_named(name)).is_model:
        from engine.methods.models.trial import Model

        Model.named(method.name).traits(cancel or Cancel())


def acting_method(request: Request) -> Method:
    """The one that paints: a slow method gives way to its preview where it has nothing to do."""
    method, grid = method_named(request.method), request.grid
    if method.is_model:
        acts = min(grid.x.pitch, grid.y.pitch) <= _GREATEST_MODEL_PITCH
    else:
        acts = grid.enlarges or any(row.restores for row in request.options.set_by_hand())
    return METHODS[method.preview] if method.preview and not acts else method


def painter_for(request: Request, area: Rect) -> Painter:
    method = acting_method(request)
    if request.iterations and method.degree:
        from engine.methods.random_iteration.painter import IterationPainter

        return IterationPainter(method.degree, request.iterations, request, area)
    return method.painter(request, area)
