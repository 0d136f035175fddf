"""The ladder of ever finer levels, each able to produce any rectangle of itself.

Pixel j of the level at scale s has its centre at (j + 0.5) / s in the source. Filters and block
lattices are anchored at the origin, so a pixel has one value whichever rectangle asks for it.
"""

import math
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.core.pixels import Pixels, size_of
from engine.core.workers import Cancel
from engine.methods.self_similar import filter_design
from engine.methods.self_similar.blocks import BLOCK_MARGIN, Blocks
from engine.methods.self_similar.envelope import ENVELOPE_MARGIN, envelope
from engine.methods.self_similar.patch_cache import Patch, Patchwork
from engine.methods.self_similar.planes import Planes, to_planes
from engine.methods.self_similar.polyphase import Filter, Merge, Piece, aligned, padded
from engine.methods.self_similar.recipes import Step
from engine.methods.self_similar.restoration.denoise import CLEANING_MARGIN, Cleaning

Scale = tuple[Fraction, Fraction]

_APRON = 6
"""Source pixels beyond the image's edge that layers still compute, from its mirror image."""

_CANCEL_POLL_SECONDS = 0.01


class Level(Protocol):
    scale: Scale

    def prepare(self, rect: Rect, cancel: Cancel) -> None:
        """Do the slow part of reading `rect`, sharing it with any thread that needs the same."""

    def read(self, rect: Rect, cancel: Cancel) -> Piece:
        """A new piece that covers `rect`."""


class _CachedLayer(ABC):
    """Planes kept in patches. Past its apron, a layer repeats its outermost pixels."""

    scale: Scale = Fraction(1), Fraction(1)
    _patch_side = 320

    def __init__(self, pixels: Pixels, patchwork: Patchwork, key: str, depth: int) -> None:
        self.pixels, self.patchwork, self.key, self.depth = pixels, patchwork, key, depth
        extent = Rect.whole(size_of(pixels)).grown(_APRON)
        edges = (
            math.ceil(edge * scale) for edge, scale in zip(extent, 2 * self.scale, strict=True)
        )
        self._bounds = aligned(Rect(*edges))

    @abstractmethod
    def _prepare_inputs(self, rect: Rect, cancel: Cancel) -> None: ...

    @abstractmethod
    def _compute(self, rect: Rect, cancel: Cancel) -> Planes: ...

    def prepare(self, rect: Rect, cancel: Cancel) -> None:
        self._finished_patches(padded(rect).clipped_to(self._bounds), cancel)

    def read(self, rect: Rect, cancel: Cancel) -> Piece:
        rect = padded(rect)
        inside = rect.clipped_to(self._bounds)
        piece = Piece(np.empty((self.depth, rect.height, rect.width), np.float32), rect)
        for patch in self._finished_patches(inside, cancel):
            assert patch.planes is not None
            shared = patch.rect.clipped_to(inside)
            piece.part(shared)[...] = Piece(patch.planes, patch.rect).part(shared)
        if inside != rect:
            _repeat_edges(piece.planes, inside.relative_to(rect))
        return piece

    def _finished_patches(self, rect: Rect, cancel: Cancel) -> list[Patch]:
        patches = self.patchwork.cover(self.key, aligned(rect), self._patch_side, self.depth)
        # Inputs come before any lock is taken, so a second thread helps with them and never
        # waits behind a patch that is itself waiting.
        for patch in patches:
            if patch.planes is None:
                self._prepare_inputs(patch.rect, cancel)
        patience = 0.0
        while unfinished := [patch for patch in patches if patch.planes is None]:
            for patch in unfinished:
                cancel.check()
                if patch.lock.acquire(timeout=patience):
                    try:
                        if patch.planes is None:
                            patch.planes = self._compute(patch.rect, cancel)
                    finally:
                        patch.lock.release()
            patience = _CANCEL_POLL_SECONDS
        return patches


def _repeat_edges(planes: Planes, known: Rect) -> None:
    rows = planes[:, known.top : known.bottom]
    rows[:, :, : known.left] = rows[:, :, known.left, np.newaxis]
    rows[:, :, known.right :] = rows[:, :, known.right - 1, np.newaxis]
    planes[:, : known.top] = rows[:, :1]
    planes[:, known.bottom :] = rows[:, -1:]


class Base(_CachedLayer):
    """The source as planes, cleaned."""

    def __init__(self, pixels: Pixels, patchwork: Patchwork, cleaning: Cleaning | None) -> None:
        super().__init__(pixels, patchwork, str(cleaning), pixels.shape[2])
        self._cleaning = cleaning

    def _prepare_inputs(self, rect: Rect, cancel: Cancel) -> None:
        """The source is always ready."""

    def _compute(self, rect: Rect, cancel: Cancel) -> Planes:
        if self._cleaning is None:
            return self._mirrored(rect)
        around = rect.grown(CLEANING_MARGIN)
        planes = self._mirrored(around)
        self._cleaning.apply(planes)
        return Piece(planes, around).part(rect).copy()

    def _mirrored(self, rect: Rect) -> Planes:
        whole = Rect.whole(size_of(self.pixels))
        if rect.clipped_to(whole) == rect:
            return to_planes(self.pixels[rect.slices])
        rows = _mirrored_indices(rect.top, rect.bottom, whole.height)
        columns = _mirrored_indices(rect.left, rect.right, whole.width)
        top, left = rows.min(), columns.min()
        planes = to_planes(self.pixels[top : rows.max() + 1, left : columns.max() + 1])
        return np.ascontiguousarray(planes[:, rows - top][:, :, columns - left])


def _mirrored_indices(start: int, stop: int, count: int) -> NDArray[np.int64]:
    folded = np.arange(start, stop) % (2 * count)
    return np.minimum(folded, 2 * count - 1 - folded)


class Envelope(_CachedLayer):
    """The least value allowed in each plane of `base`, and then the greatest."""

    def __init__(self, base: Base) -> None:
        super().__init__(base.pixels, base.patchwork, f"{base.key} envelope", 2 * base.depth)
        self._base = base

    def _prepare_inputs(self, rect: Rect, cancel: Cancel) -> None:
        self._base.prepare(rect.grown(ENVELOPE_MARGIN), cancel)

    def _compute(self, rect: Rect, cancel: Cancel) -> Planes:
        planes, around = self._base.read(rect.grown(ENVELOPE_MARGIN), cancel)
        return Piece(envelope(planes), around).part(rect)


class Mapped(_CachedLayer):
    """One step up from `parent`: its soft enlargement, plus the detail that the block maps copy."""

    def __init__(self, base: Base, parent: Level, scale: Scale, step: Step) -> None:
        self.scale, self._patch_side = scale, step.side
        super().__init__(base.pixels, base.patchwork, f"{base.key} {step} {scale}", base.depth)
        self._parent, self._step = parent, step
        self._ratio = x, y = scale[0] / parent.scale[0], scale[1] / parent.scale[1]
        self._enlarge = Filter(*(filter_design.soft_enlargement(r, step.blur) for r in (x, y)))
        self._soften = Filter(*(filter_design.softening(r, step.blur) for r in (x, y)))
        self._shrink = float(1 / x), float(1 / y)

    def _domain_rect(self, rect: Rect) -> Rect:
        """Where, in the parent, the blocks that touch `rect` search."""
        x, y = self._shrink
        left, top, right, bottom = rect.grown(2)
        centres = Rect(int(left * x), int(top * y), int(right * x), int(bottom * y))
        return padded(centres.grown(self._step.search.reach))

    def _prepare_inputs(self, rect: Rect, cancel: Cancel) -> None:
        self._parent.prepare(self._soften.reach(self._domain_rect(rect)), cancel)

    def _compute(self, rect: Rect, cancel: Cancel) -> Planes:
        domain_rect = self._domain_rect(rect)
        parent = self._parent.read(self._soften.reach(domain_rect), cancel)
        ranges = self._enlarge.apply(parent, rect.grown(BLOCK_MARGIN))
        domains = self._soften.apply(parent, domain_rect)
        detail = parent.part(domain_rect) - domains.planes
        blocks = Blocks.between(
            ranges, domains, detail, self._ratio, self._step.stride, self._step.flat
        )
        return Piece(self._step.search.add_detail(blocks), ranges.rect).part(rect)


class Corrected:
    """`mapped`, made to give the source back when reduced, and kept inside its envelope."""

    def __init__(self, mapped: Mapped, base: Base, envelope: Envelope) -> None:
        self._mapped, self._base, self._envelope = mapped, base, envelope
        self.scale = mapped.scale
        self._reduce = Filter(*map(filter_design.reduction, self.scale))
        self._project = Filter(*map(filter_design.back_projection, self.scale))
        self._stretch = Filter(*map(filter_design.bilinear, self.scale))

    def prepare(self, rect: Rect, cancel: Cancel) -> None:
        self._mapped.prepare(self._reduce.reach(padded(self._project.reach(padded(rect)))), cancel)

    def read(self, rect: Rect, cancel: Cancel) -> Piece:
        rect = padded(rect)
        residual = self._base.read(self._project.reach(rect), cancel)
        level = self._mapped.read(self._reduce.reach(residual.rect), cancel)
        self._reduce.merge(level, residual.rect, Merge.SUBTRACT, residual)
        self._project.merge(residual, rect, Merge.ADD, level)
        bounds, around = self._envelope.read(self._stretch.reach(rect), cancel)
        depth = self._base.depth
        self._stretch.merge(Piece(bounds[:depth], around), rect, Merge.AT_LEAST, level)
        self._stretch.merge(Piece(bounds[depth:], around), rect, Merge.AT_MOST, level)
        return level
