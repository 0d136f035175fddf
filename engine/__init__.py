"""FIF Zoom's engine: fractal interpolation of data and photos, with no window.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.core.photo import PhotoError
    from engine.fif.functions import curve, surface
    from engine.files.opening import open_photo
    from engine.scaling.api import random_iteration, zoom

__all__ = ["PhotoError", "curve", "open_photo", "random_iteration", "surface", "zoom"]

# Each loads on first use, so that `fifzoom --help` waits for neither numpy nor numba.
_MODULES = {
    "PhotoError": "core.photo",
    "curve": "fif.functions",
    "open_photo": "files.opening",
    "random_iteration": "scaling.api",
    "surface": "fif.functions",
    "zoom": "scaling.api",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
