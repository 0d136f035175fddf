"""The self-similar zoom: each block of the enlargement inherits the detail of larger blocks nearby.

docs/self-similar.md describes the method.
"""

from engine.core.geometry import Rect
from engine.core.options import ZoomOptions
from engine.core.request import Painter, Request, Source
from engine.methods.self_similar import recipes
from engine.methods.self_similar.painter import SelfSimilarPainter
from engine.methods.self_similar.restoration.noise_estimate import MAX_DENOISE, noise_level

__all__ = ["MAX_DENOISE", "best_painter", "fast_painter", "resolved_options"]


def resolved_options(source: Source, options: ZoomOptions) -> ZoomOptions:
    """`options` with each "auto" replaced by the number that it stands for on this source."""
    return ZoomOptions(
        noise_level(source) if options.denoise == "auto" else options.denoise,
        0 if options.deblur == "auto" else options.deblur,
        0 if options.dehalo == "auto" else options.dehalo,
    )


def fast_painter(request: Request, area: Rect) -> Painter:
    return SelfSimilarPainter(recipes.FAST, request, area)


def best_painter(request: Request, area: Rect) -> Painter:
    return SelfSimilarPainter(recipes.BEST, request, area)
