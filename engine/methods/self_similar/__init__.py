"""The self-similar zoom: each block of the enlargement inherits the detail of larger blocks nearby.

docs/self-similar.md describes the method.
"""

from engine.geometry import Rect
from engine.methods.self_similar import recipes
from engine.methods.self_similar.noise import MAX_DENOISE, noise_level
from engine.methods.self_similar.painter import SelfSimilarPainter
from engine.request import Painter, Request

__all__ = ["MAX_DENOISE", "best_painter", "fast_painter", "noise_level"]


def fast_painter(request: Request, area: Rect) -> Painter:
    return SelfSimilarPainter(recipes.FAST, request, area)


def best_painter(request: Request, area: Rect) -> Painter:
    return SelfSimilarPainter(recipes.BEST, request, area)
