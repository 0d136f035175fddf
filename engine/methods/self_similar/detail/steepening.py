"""Steepening a level, by an unsharp mask that stays within the local range.

On an outline it acts only across the contour, and smooths along it, since a plain mask would
sharpen every lump too. Scaling a plane scales its result, so colour stays in proportion to alpha.
"""

from typing import NamedTuple

import numpy as np

from engine.core.geometry import Rect
from engine.jit.decorators import inlined, kernel
from engine.jit.vectors import Vector, full, load, maximum, minimum, store, total
from engine.methods.self_similar.detail.guides import RUN, Guide, guided
from engine.methods.self_similar.planes import Piece, Planes

DISC_RADIUS = 2
DISC = ((0, 1), (1, 0), (1, 1), (1, -1), (0, 2), (2, 0))
"""The (y, x) of one from each opposite pair of the neighbours that steepening goes by."""
DISC_SPREAD = sum(x * x for _, x in DISC) / len(DISC) / 2
"""Their mean exceeds the pixel by this times its second derivatives, across and along."""


class Steepening(NamedTuple):
    outline: float
    surface: float
    """The mask's amount for the survey's first two gains."""
    rounding: float
    """How far an outline moves by its curvature, in the level's pixels squared."""
    calm: float = 0.0
    """For the survey's third gain, the share of the way to the neighbours' mean."""


def steepened(amounts: Steepening, rect: Rect, gains: Guide, level: Piece) -> Piece:
    """The outputs in `rect`."""
    out, amounts = Piece.empty(len(level.planes), rect), Steepening._make(map(np.float32, amounts))
    _steepen(level.planes, level.offset_of(rect), gains, amounts, out.planes)
    return out


@kernel
def _steepen(planes: Planes, start: int, gains: Guide, amounts: Steepening, out: Planes) -> None:
    (_, level_rows, stride), (depth, rows, columns) = planes.shape, out.shape
    along = amounts.rounding + DISC_SPREAD * amounts.outline
    for y in range(rows):
        for run in range(0, columns, RUN):
            x = min(run, columns - RUN)
            outline, surface = guided(gains, 0, y, x), guided(gains, 1, y, x)
            gain = (outline * amounts.outline + surface * amounts.surface) * (0.5 / len(DISC))
            calm = guided(gains, 2, y, x) * (amounts.calm * 0.5 / len(DISC))
            acts = total(outline + surface + calm) > 0
            for plane in range(depth):
                at = start + (plane * level_rows + y) * stride + x
                values = load(planes, at, RUN)
                if acts:
                    highest, lowest, excess = values, values, full(0, 1, RUN)
                    for dy, dx in DISC:
                        offset = dy * stride + dx
                        one, other = load(planes, at + offset, RUN), load(planes, at - offset, RUN)
                        highest = maximum(highest, maximum(one, other))
                        lowest = minimum(lowest, minimum(one, other))
                        excess += (values - one) + (values - other)
                    span = highest - lowest
                    push = excess * gain + _bend(planes, at, span) * outline * along
                    room = abs(highest - values - (push < 0) * span)  # Toward where it moves.
                    # A surface may pass the range, or its peaks would flatten and look painted.
                    room += span * surface
                    values += push * room / (abs(push) + room + 1e-9) - excess * calm
                store(out, (plane * rows + y) * columns + x, values)


@inlined
def _bend(planes: Planes, at: int, span: Vector) -> Vector:
    """The second derivative along the contour. It fades on a crest, which has no direction."""
    above, below = at - planes.shape[2], at + planes.shape[2]
    left, right = load(planes, at - 1, RUN), load(planes, at + 1, RUN)
    up, middle, down = load(planes, above, RUN), load(planes, at, RUN), load(planes, below, RUN)
    up_left, up_right = load(planes, above - 1, RUN), load(planes, above + 1, RUN)
    down_left, down_right = load(planes, below - 1, RUN), load(planes, below + 1, RUN)
    falling, rising = down_right - up_left, up_right - down_left
    x, y = (right - left) * 2 + falling + rising, (down - up) * 2 + falling - rising  # By Sobel.
    bend = y * y * (left + right - 2 * middle) + x * x * (up + down - 2 * middle)
    bend -= x * y * (up_left + down_right - up_right - down_left) * 0.5
    return bend / (x * x + y * y + span * span * 0.25 + 1e-9)
