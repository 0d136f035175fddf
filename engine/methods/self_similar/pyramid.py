"""Wiring a photo's layers into a coarse-to-fine pyramid that reaches a given scale."""

from functools import partial

from engine.core.geometry import Axis, Grid, Rect
from engine.core.options import ZoomOptions
from engine.core.pixels import Pixels
from engine.core.request import Source
from engine.methods.self_similar.envelope import Envelope
from engine.methods.self_similar.layer import Cached, Filtered, Layer
from engine.methods.self_similar.levels import BackProjected, Clamped, Mapped
from engine.methods.self_similar.patch_cache import PatchCache
from engine.methods.self_similar.planes import Piece
from engine.methods.self_similar.recipes import Recipe, Step
from engine.methods.self_similar.restoration.camera_model import CameraModel
from engine.methods.self_similar.restoration.denoise import DENOISE_MARGIN
from engine.methods.self_similar.restoration.estimate import camera_for, denoiser_for
from engine.methods.self_similar.source_layer import SourceLayer

_SOURCE_PATCH_SIDE = 512

_EXTRA_STEPS = 2
"""How far the axis that needs less follows the other up, since even steps match blocks best."""


def top_levels(source: Source, grid: Grid, recipe: Recipe, options: ZoomOptions) -> list[Layer]:
    """The finest levels that `grid` calls for. Their planes, in order, are the source's."""
    base: Layer = SourceLayer(source.pixels)
    if denoiser := denoiser_for(source, options):
        base = Filtered(base, repr(denoiser), denoiser.apply, DENOISE_MARGIN)
    base, camera = _cached(source, base), camera_for(source, options)
    luma, chroma = recipe.wary if camera.has_false_detail else recipe.trusting
    build = partial(_pyramid, source, grid)
    if base.depth != 3:  # Premultiplied colour must take the very same block maps as alpha.
        return [build(base, luma, camera if base.depth == 1 else camera.linear())]
    return [
        build(_planes_of(base, 0, 1), luma, camera),
        build(_planes_of(base, 1, 3), chroma, camera.for_chroma()),
    ]


def _pyramid(
    source: Source, grid: Grid, observed: Layer, steps: tuple[Step, ...], camera: CameraModel
) -> Layer:
    if not camera.is_ideal:
        restored = Filtered(observed, repr(camera), camera.undo_processing, camera.margin)
        observed = _cached(source, restored)
    bounds = Envelope.for_blur(camera.blur)
    envelope = _cached(
        source, Filtered(observed, "envelope", bounds.apply, bounds.margin, 2 * observed.depth)
    )
    level = observed
    if camera.blur > 0:
        level = _cached(source, Clamped(BackProjected(level, observed, camera), envelope))

    steps = _route(steps, min(grid.x.pitch, grid.y.pitch))
    needs = [_steps_needed(steps, axis) for axis in (grid.x, grid.y)]
    x_steps, y_steps = (need and min(need + _EXTRA_STEPS, max(needs)) for need in needs)
    for index, step in enumerate(steps):
        x, y = level.scale
        scale = step.scale if index < x_steps else x, step.scale if index < y_steps else y
        level = Mapped(level, scale, step)
        if step.back_projects:  # That reads margins, which neighbours should not compute twice.
            level = BackProjected(_cached(source, level, step.patch_side), observed, camera)
        level = Clamped(level, envelope)
    return level


def _route(steps: tuple[Step, ...], pitch: float) -> tuple[Step, ...]:
    """The steps to take for an output whose pixels lie `pitch` source pixels apart."""
    count = _steps_for(steps, pitch)
    return (*(step for step in steps[: count - 1] if not step.only_last), steps[count - 1])


def _steps_needed(steps: tuple[Step, ...], axis: Axis) -> int:
    return _steps_for(steps, axis.pitch) if axis.enlarges else 0


def _steps_for(steps: tuple[Step, ...], pitch: float) -> int:
    enough = (count for count, step in enumerate(steps, 1) if step.greatest_scale * pitch >= 1)
    return next(enough, len(steps))


def _planes_of(layer: Layer, start: int, stop: int) -> Layer:
    def select(piece: Piece, rect: Rect) -> Piece:
        return Piece(piece.planes[start:stop], piece.rect)

    return Filtered(layer, f"planes {start}:{stop}", select, depth=stop - start)


def _cached(source: Source, layer: Layer, patch_side: int = _SOURCE_PATCH_SIDE) -> Layer:
    return Cached(layer, source.keep(_patch_cache), source.size, patch_side)


def _patch_cache(pixels: Pixels) -> PatchCache:
    return PatchCache()
