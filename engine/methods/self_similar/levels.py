"""The operations that make a pyramid level: map blocks, back-project, clamp, or only resample."""

from collections.abc import Callable
from fractions import Fraction

from engine.core.geometry import Rect
from engine.methods.self_similar import filter_design
from engine.methods.self_similar.blocks import BLOCK_MARGIN, Blocks, partition
from engine.methods.self_similar.layer import Computed, Layer, Needs, Scale
from engine.methods.self_similar.planes import Piece, rounded_up
from engine.methods.self_similar.polyphase import Merge, Polyphase, SeparableFilter
from engine.methods.self_similar.recipes import Step
from engine.methods.self_similar.restoration.camera_model import CameraModel


class Mapped(Computed):
    """One step up from `parent`: its soft enlargement, plus the detail that the block maps copy."""

    def __init__(self, parent: Layer, scale: Scale, step: Step) -> None:
        super().__init__(scale, parent.depth)
        self._parent, self._step = parent, step
        self._ratio = x, y = scale[0] / parent.scale[0], scale[1] / parent.scale[1]
        self._shrink = float(1 / x), float(1 / y)
        self._enlarge = SeparableFilter(
            *(filter_design.soft_enlargement(ratio, step.range_blur) for ratio in (x, y))
        )
        self._soften = SeparableFilter(
            *(filter_design.softening(ratio, step.domain_blur) for ratio in (x, y))
        )

    def _domain_rect(self, rect: Rect) -> Rect:
        """Where, in the parent, the blocks that touch `rect` search."""
        x, y = self._shrink
        left, top, right, bottom = rect.grown(3)
        centres = Rect(int(left * x), int(top * y), int(right * x), int(bottom * y))
        return rounded_up(centres.grown(self._step.search.reach))

    def needs(self, rect: Rect) -> Needs:
        return [(self._parent, self._soften.reach(self._domain_rect(rect)))]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        (parent,), search, domain_rect = inputs, self._step.search, self._domain_rect(rect)
        ranges = self._enlarge.apply(parent, rect.grown(BLOCK_MARGIN))
        table = partition(ranges, domain_rect, self._ratio, search.shape, self._step.flat)
        if len(table) == 0:
            return ranges
        domains = self._soften.apply(parent, domain_rect).planes
        blocks = Blocks(ranges.planes, domains, parent.part(domain_rect) - domains, table)
        return Piece(search.add_detail(blocks), ranges.rect)


class BackProjected(Computed):
    """`level`, corrected so that `camera` would record it as `observed`."""

    def __init__(self, level: Layer, observed: Layer, camera: CameraModel) -> None:
        super().__init__(level.scale, level.depth)
        self._level, self._observed, self._camera = level, observed, camera
        self._reduce = SeparableFilter(*map(filter_design.reduction, self.scale))
        self._project = SeparableFilter(*map(filter_design.back_projection, self.scale))

    def _in_source(self, rect: Rect) -> tuple[Rect, Rect]:
        """Where the correction is needed, and where the camera's model reads to make it."""
        corrected = rounded_up(self._project.reach(rect))
        return corrected, self._camera.reach(corrected)

    def needs(self, rect: Rect) -> Needs:
        _, compared = self._in_source(rect)
        return [(self._level, self._reduce.reach(compared)), (self._observed, compared)]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        (level, observed), (corrected, compared) = inputs, self._in_source(rect)
        correction = self._camera.correction(
            observed, self._reduce.apply(level, compared), corrected
        )
        self._project.merge(correction, rect, Merge.ADD, level)
        return level


class Clamped(Computed):
    """`level`, kept between the floor and the ceiling that `envelope` holds, at scale 1."""

    def __init__(self, level: Layer, envelope: Layer) -> None:
        super().__init__(level.scale, level.depth)
        self._level, self._envelope = level, envelope
        self._stretch = SeparableFilter(*map(filter_design.bilinear, self.scale))

    def needs(self, rect: Rect) -> Needs:
        return [(self._level, rect), (self._envelope, self._stretch.reach(rect))]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        level, (bounds, around) = inputs
        self._stretch.merge(Piece(bounds[: self.depth], around), rect, Merge.AT_LEAST, level)
        self._stretch.merge(Piece(bounds[self.depth :], around), rect, Merge.AT_MOST, level)
        return level


class Added(Computed):
    """`level`, with `addend` enlarged to its scale and added to its first planes."""

    def __init__(self, level: Layer, addend: Layer) -> None:
        super().__init__(level.scale, level.depth)
        self._level, self._addend = level, addend
        self._enlarge = SeparableFilter(*map(filter_design.bicubic, self.scale))

    def needs(self, rect: Rect) -> Needs:
        return [(self._level, rect), (self._addend, self._enlarge.reach(rect))]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        level, addend = inputs
        first = level._replace(planes=level.planes[: self._addend.depth])
        self._enlarge.merge(addend, rect, Merge.ADD, first)
        return level


Design = Callable[[Fraction], Polyphase]


def resampled(layer: Layer, scale: Scale, design: Design = filter_design.bicubic) -> Layer:
    return layer if scale == layer.scale else _Resampled(layer, scale, design)


class _Resampled(Computed):
    def __init__(self, parent: Layer, scale: Scale, design: Design) -> None:
        super().__init__(scale, parent.depth)
        ratios = (own / theirs for own, theirs in zip(scale, parent.scale, strict=True))
        self._parent, self._filter = parent, SeparableFilter(*map(design, ratios))

    def needs(self, rect: Rect) -> Needs:
        return [(self._parent, self._filter.reach(rect))]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        return self._filter.apply(inputs[0], rect)
