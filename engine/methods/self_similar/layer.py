"""Layers: images that can produce any rectangle of themselves, from rectangles of other layers.

Pixel j of a layer at scale s has its centre at (j + 0.5) / s in the source. Filters and block
grids are anchored at the origin, so a pixel has one value whichever rectangle asks for it.
"""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import lru_cache, partial
from types import MethodType
from typing import Self

from engine.core.geometry import Rect, Size
from engine.core.workers import Cancel, share_out
from engine.jit.vectors import LANES
from engine.methods.self_similar.patch_cache import Patch, PatchCache
from engine.methods.self_similar.planes import Piece, Planes, aligned, rounded_up

Scale = tuple[Fraction, Fraction]
Needs = list[tuple["Layer", Rect]]

_APRON = 6
"""Source pixels beyond the image's edge that layers still compute, from its mirror image."""


class Layer(ABC):
    _arguments: tuple[object, ...]

    def __new__(cls, *arguments: object, **keywords: object) -> Self:
        layer = super().__new__(cls)
        layer._arguments = (*arguments, *keywords, *keywords.values())
        return layer

    def __init__(self, scale: Scale, depth: int) -> None:
        self.scale = scale
        self.depth = depth
        """The number of planes."""

    def key(self) -> Hashable:
        """The same for two layers of a photo only if they were made from equal arguments."""
        return _token(type(self), *map(_by_value, self._arguments))

    @abstractmethod
    def prepare(self, rect: Rect, cancel: Cancel) -> None:
        """Do the slow part of reading `rect`, sharing it with any thread that needs the same."""

    @abstractmethod
    def read(self, rect: Rect, cancel: Cancel) -> Piece:
        """A new piece that covers `rect`. Its values outside `rect` mean nothing."""


def _by_value(argument: object) -> Hashable:
    """A closure stays as it is and equals no other, so at worst a layer is computed again."""
    match argument:
        case Layer():
            return argument.key()
        case MethodType():
            return argument.__func__, argument.__self__
        case partial():
            return _by_value(argument.func), argument.args, *argument.keywords.items()
    return argument


@lru_cache(maxsize=4096)
def _token(*values: Hashable) -> object:
    """Stands for `values`, and is far quicker to compare."""
    return object()


class Computed(Layer):
    """A layer that is worked out afresh at every read."""

    @abstractmethod
    def needs(self, rect: Rect) -> Needs:
        """What `compute` takes, the slowest first."""

    @abstractmethod
    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        """A piece that covers `rect`, whose sides are multiples of eight. May reuse an input."""

    def prepare(self, rect: Rect, cancel: Cancel) -> None:
        for layer, part in self.needs(rounded_up(rect))[:1]:
            layer.prepare(part, cancel)

    def read(self, rect: Rect, cancel: Cancel) -> Piece:
        rect = rounded_up(rect)
        inputs = [layer.read(part, cancel) for layer, part in self.needs(rect)]
        cancel.check()
        return self.compute(rect, *inputs)


class Filtered(Computed):
    """A local operation on `parent`, which reads `margin` pixels around each that it makes."""

    def __init__(
        self,
        parent: Layer,
        operation: Callable[[Piece, Rect], Piece],
        margin: int = 0,
        depth: int | None = None,
    ) -> None:
        super().__init__(parent.scale, depth or parent.depth)
        self._parent, self._operation, self._margin = parent, operation, margin

    def needs(self, rect: Rect) -> Needs:
        return [(self._parent, rect.grown(self._margin))]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        return self._operation(inputs[0], rect)


class Combined(Computed):
    """A function of the planes of several layers, which all have one scale and cover one area.

    It returns planes of the same size, whose outermost `margin` pixels may hold anything.
    """

    def __init__(
        self,
        function: Callable[..., Planes],
        *parents: Layer,
        margin: int = 0,
        depth: int | None = None,
    ) -> None:
        super().__init__(parents[0].scale, depth or parents[0].depth)
        self._function, self._parents, self._margin = function, parents, margin

    def needs(self, rect: Rect) -> Needs:
        return [(parent, rounded_up(rect.grown(self._margin))) for parent in self._parents]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        around = rounded_up(rect.grown(self._margin))
        return Piece(self._function(*(piece.part(around) for piece in inputs)), around)


class Cached(Layer):
    """`layer`, kept in patches. Past its apron, it repeats its outermost pixels."""

    def __init__(
        self, layer: Layer, cache: PatchCache, source_size: Size, patch_side: int, grid: int = LANES
    ) -> None:
        """Patches lie on a `grid`. A coarse one spares slivers where readers' margins differ."""
        super().__init__(layer.scale, layer.depth)
        self._layer, self._cache, self._patch_side = layer, cache, patch_side
        self._grid, self._patches_key = grid, layer.key()
        extent = zip(Rect.whole(source_size).grown(_APRON), 2 * self.scale, strict=True)
        self._bounds = aligned(Rect(*(math.ceil(edge * scale) for edge, scale in extent)))
        self._planes = slice(0, layer.depth)

    def key(self) -> Hashable:
        return self._patches_key, self._planes.start, self._planes.stop

    def only(self, planes: slice) -> "Cached":
        """Some of the planes, from the same patches."""
        some = copy.copy(self)
        some._planes, some.depth = planes, planes.stop - planes.start
        return some

    def prepare(self, rect: Rect, cancel: Cancel) -> None:
        self._finished_patches(rounded_up(rect).clipped_to(self._bounds), cancel)

    def read(self, rect: Rect, cancel: Cancel) -> Piece:
        rect = rounded_up(rect)
        inside = rect.clipped_to(self._bounds)
        piece = Piece.empty(self.depth, rect)
        for patch in self._finished_patches(inside, cancel):
            assert patch.piece is not None
            shared = patch.rect.clipped_to(inside)
            piece.part(shared)[...] = patch.piece.part(shared)[self._planes]
        if inside != rect:
            _repeat_edges(piece.planes, inside.relative_to(rect))
        return piece

    def _finished_patches(self, rect: Rect, cancel: Cancel) -> list[Patch]:
        covered = aligned(rect, self._grid).clipped_to(self._bounds)
        patches = self._cache.cover(self._patches_key, covered, self._patch_side, self._layer.depth)
        patches = [patch for patch in patches if min(patch.rect.clipped_to(rect).size) > 0]
        # Inputs come before any lock is taken, so a second thread helps with them and never
        # waits behind a patch that is itself waiting. Asked for patch by patch, they would be cut
        # into ever more slivers from layer to layer.
        if missing := [patch.rect for patch in patches if patch.piece is None]:
            lefts, tops, rights, bottoms = zip(*missing, strict=True)
            self._layer.prepare(Rect(min(lefts), min(tops), max(rights), max(bottoms)), cancel)

        def finish(patch: Patch) -> None:
            patch.piece = patch.piece or self._layer.read(patch.rect, cancel)

        share_out({patch: patch.lock for patch in patches if patch.piece is None}, finish, cancel)
        return patches


def _repeat_edges(planes: Planes, known: Rect) -> None:
    rows = planes[:, known.top : known.bottom]
    rows[:, :, : known.left] = rows[:, :, known.left, None]
    rows[:, :, known.right :] = rows[:, :, known.right - 1, None]
    planes[:, : known.top] = rows[:, :1]
    planes[:, known.bottom :] = rows[:, -1:]
