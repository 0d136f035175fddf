"""FIF Zoom's engine: fractal interpolation of data and photos, with no window.

The names in `__all__` are the public interface. Everything else may change between releases.
"""

from engine.core.photo import PhotoError
from engine.fif.functions import curve, surface
from engine.files.opening import open_photo
from engine.scaling.api import random_iteration, zoom

__all__ = ["PhotoError", "curve", "open_photo", "random_iteration", "surface", "zoom"]
