"""Wiring a photo's layers into a coarse-to-fine pyramid that reaches a given scale."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.core.geometry import Axis, Grid
from engine.core.options import UNRESTORED, ZoomOptions
from engine.core.pixels import Pixels
from engine.core.request import Source
from engine.jit.vectors import LANES
from engine.methods.self_similar.envelope import Envelope
from engine.methods.self_similar.layer import Cached, Combined, Filtered, Layer
from engine.methods.self_similar.levels import BackProjected, Clamped, Mapped
from engine.methods.self_similar.patch_cache import PatchCache
from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.recipes import SEMITONE, Recipe, Step
from engine.methods.self_similar.restoration.camera_model import CameraModel
from engine.methods.self_similar.restoration.denoise import DENOISE_MARGIN
from engine.methods.self_similar.restoration.estimate import (
    camera_for,
    denoiser_for,
    estimates,
    noise_kept,
)
from engine.methods.self_similar.restoration.grain import SCREEN_MARGIN, without_screen
from engine.methods.self_similar.source_layer import SourceLayer

_SOURCE_PATCH_SIDE = 704
_SOURCE_GRID = 64
"""Layers at scale 1 have many readers, each with its own margin."""

_EXTRA_STEPS = 2
"""How far the axis that needs less follows the other up, since even steps match blocks best."""


class Column:
    """The levels of luma, of chroma, or of all planes together."""

    def __init__(
        self, source: Source, observed: Layer, steps: tuple[Step, ...], camera: CameraModel
    ) -> None:
        if not camera.is_ideal:
            observed = cached(source, Filtered(observed, camera.undo_processing, camera.margin))
        bounds = Envelope.for_blur(camera.blur)
        self.envelope = cached(
            source, Filtered(observed, bounds.apply, bounds.margin, 2 * observed.depth)
        )
        self.restored = observed
        """The level at scale 1."""
        if camera.blur > 0:
            deblurred = BackProjected(observed, observed, camera)
            self.restored = cached(source, Clamped(deblurred, self.envelope))
        self._source, self._observed, self._steps, self._camera = source, observed, steps, camera

    def top(self, grid: Grid) -> Layer:
        """The level that `grid` calls for."""
        steps = _route(self._steps, min(grid.x.pitch, grid.y.pitch))
        needs = [_steps_needed(steps, axis) for axis in (grid.x, grid.y)]
        x_steps, y_steps = (need and min(need + _EXTRA_STEPS, max(needs)) for need in needs)
        level = self.restored
        for index, step in enumerate(steps):
            x, y = level.scale
            scale = step.scale if index < x_steps else x, step.scale if index < y_steps else y
            level = Mapped(level, scale, step)
            if step.back_projects:  # That reads margins, which neighbours should not compute twice.
                level = cached(self._source, level, step.patch_side)
                level = BackProjected(level, self._observed, self._camera)
            level = Clamped(level, self.envelope)
        return level


class Pyramid(NamedTuple):
    columns: list[Column]
    grain: Layer | None
    """What bypasses the levels, at scale 1."""
    meant: Layer
    """The rest of the source: what the levels stand for, before it was cleaned or restored."""
    soft: tuple[Column, Layer] | None = None
    """For a soft source, a quicker way up to 2x: luma's levels, and chroma at scale 1."""

    def tops(self, grid: Grid) -> list[Layer]:
        """For each column, the level that `grid` calls for."""
        if self.soft and 2 * SEMITONE * min(grid.x.pitch, grid.y.pitch) >= 1:
            luma, chroma = self.soft
            return [luma.top(grid), chroma]
        return [column.top(grid) for column in self.columns]


def build_pyramid(source: Source, recipe: Recipe, options: ZoomOptions) -> Pyramid:
    base, grain, meant = _structure_and_grain(source, options)
    camera = camera_for(source, options)
    luma, chroma = recipe.wary if camera.has_false_detail else recipe.trusting
    if base.depth != 3:  # Premultiplied colour must take the very same block maps as alpha.
        column = Column(source, base, luma, camera if base.depth == 1 else camera.linear())
        return Pyramid([column], grain, meant)
    light, colour = base.only(slice(0, 1)), base.only(slice(1, 3))
    columns = [
        Column(source, light, luma, camera),
        Column(source, colour, chroma, camera.for_chroma()),
    ]
    if camera.blur < recipe.soft_blur:
        return Pyramid(columns, grain, meant)
    steps = (recipe.soft_and_wary or luma) if camera.has_false_detail else luma
    return Pyramid(columns, grain, meant, (Column(source, light, steps, camera), colour))


def at_own_size(
    source: Source, recipe: Recipe, options: ZoomOptions
) -> tuple[list[Layer], Layer | None]:
    """What 1:1 shows, and its grain: the photo, restored only as far as was asked for by hand."""
    asked = {row.name: getattr(options, row.name) for row in options.set_by_hand() if row.restores}
    if not asked:
        return [SourceLayer(source.pixels, source.keep(estimates).used_range)], None
    pyramid = build_pyramid(source, recipe, replace(UNRESTORED, **asked))
    return [column.restored for column in pyramid.columns], pyramid.grain


def _structure_and_grain(
    source: Source, options: ZoomOptions
) -> tuple[Cached, Layer | None, Layer]:
    """What climbs the pyramid, and then `Pyramid.grain` and `Pyramid.meant`."""
    found, kept = source.keep(estimates), noise_kept(source, options)
    recorded = SourceLayer(source.pixels, found.used_range)
    cleaned: Layer = recorded
    if denoiser := denoiser_for(source, options):
        cleaned = Filtered(recorded, denoiser.apply, DENOISE_MARGIN)
    structure = clean = cached(source, cleaned)
    if found.has_screen:
        structure = cached(source, Combined(without_screen, clean, margin=SCREEN_MARGIN))
    elif not kept:
        return structure, None, recorded
    grain = Combined(partial(_bypassing, kept), recorded, clean, structure)
    return structure, grain, Combined(np.subtract, recorded, grain)


def _bypassing(kept: float, recorded: Planes, clean: Planes, structure: Planes) -> Planes:
    return np.asarray(clean - structure + np.float32(kept) * (recorded - clean))


def _route(steps: tuple[Step, ...], pitch: float) -> tuple[Step, ...]:
    """The steps to take for an output whose pixels lie `pitch` source pixels apart."""
    count = _steps_for(steps, pitch)
    return (*(step for step in steps[: count - 1] if not step.only_last), steps[count - 1])


def _steps_needed(steps: tuple[Step, ...], axis: Axis) -> int:
    return _steps_for(steps, axis.pitch) if axis.enlarges else 0


def _steps_for(steps: tuple[Step, ...], pitch: float) -> int:
    enough = (count for count, step in enumerate(steps, 1) if step.greatest_scale * pitch >= 1)
    return next(enough, len(steps))


def cached(source: Source, layer: Layer, patch_side: int = _SOURCE_PATCH_SIDE) -> Cached:
    grid = _SOURCE_GRID if max(layer.scale) == 1 else LANES
    return Cached(layer, source.keep(_patch_cache), source.size, patch_side, grid)


def _patch_cache(pixels: Pixels) -> PatchCache:
    return PatchCache()
