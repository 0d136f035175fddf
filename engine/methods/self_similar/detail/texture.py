"""One octave of texture: the photo's top octave, contracted block by block.

Each block of a finer lattice copies, pixel for pixel, a block of the source from around its own
place. So the copy is contracted by the lattice's scale, and has the direction of what lies there.
"""

import numpy as np
from numpy.typing import NDArray

from engine.core.geometry import Rect
from engine.jit.decorators import inlined, kernel
from engine.jit.vectors import load, load_rows, store, store_rows
from engine.methods.self_similar.detail.guides import RUN, Guide, guided
from engine.methods.self_similar.layer import Computed, Layer, Needs, Scale
from engine.methods.self_similar.planes import Piece, Planes, rounded_up

SIDE = 12
STRIDE = SIDE // 2
JITTER = 3
"""In source pixels. Without a random offset and sign, neighbouring blocks would make a weave."""

_LANES = 16
_SINE = np.sin((np.arange(SIDE) + 0.5) * np.pi / SIDE)
WINDOW = np.pad(np.outer(_SINE, _SINE), [(0, 0), (0, _LANES - SIDE)]).astype(np.float32)
"""Its squares sum to 1 at any pixel, so unrelated blocks blend without a grid of weak spots."""


class Texture(Computed):
    """At `scale`, which is a whole number along each axis. `band` is one plane at scale 1.

    The lattice and its dice repeat with the `picture`, so the texture joins where its edges do.
    """

    def __init__(self, band: Layer, scale: Scale, picture: Rect) -> None:
        super().__init__(scale, 1)
        self._band, self._picture, self._contraction = band, picture, (int(scale[0]), int(scale[1]))

    def needs(self, rect: Rect) -> Needs:
        (x, y), (left, top, right, bottom) = self._contraction, rect.grown(SIDE)
        centres = Rect(left // x, top // y, right // x + 1, bottom // y + 1)
        return [(self._band, centres.grown(_LANES - STRIDE + JITTER))]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        (band,), around = inputs, rounded_up(rect.grown(_LANES))
        columns, rows = (self._blocks(axis, rect, band.rect, around) for axis in (0, 1))
        out = np.zeros((1, around.height, around.width), np.float32)
        _paste(band.planes, columns, rows, self._contraction[0], WINDOW, out)
        return Piece(out, around)

    def _blocks(self, axis: int, rect: Rect, band: Rect, out: Rect) -> NDArray[np.int64]:
        """For each block along an axis: its number, its start in `out`, and that in `band`."""
        contraction = self._contraction[axis]
        origin, period = self._picture[axis] * contraction, self._picture.size[axis] * contraction
        count = -(-period // STRIDE)  # A few strides are a pixel short, so that they fit.
        first, last = rect[axis] - SIDE - origin, rect[axis + 2] - origin
        numbers = np.arange(-(-(first + 1) * count // period), -(-last * count // period))
        starts = origin + numbers * period // count
        sources = (starts + STRIDE) // contraction - STRIDE - JITTER
        return np.stack([numbers % count, starts - out[axis], sources - band[axis]], axis=1)


def textured(strength: float, rect: Rect, scaling: Guide, level: Piece, texture: Piece) -> Piece:
    """`level`, with `texture` added to its luma in `rect`."""
    out = Piece(np.ascontiguousarray(level.part(rect)), rect)
    _add(texture.planes, texture.offset_of(rect), scaling, np.float32(strength), out.planes)
    return out


@kernel
def _add(texture: Planes, start: int, scaling: Guide, strength: np.float32, out: Planes) -> None:
    _, rows, columns = out.shape
    for y in range(rows):
        last = load(out, (y + 1) * columns - RUN, RUN)  # Before the run that it overlaps changes.
        for run in range(0, columns, RUN):
            x = min(run, columns - RUN)
            values = load(out, y * columns + x, RUN) if x == run else last
            copied = load(texture, start + y * texture.shape[2] + x, RUN)
            store(out, y * columns + x, values + copied * guided(scaling, 0, y, x) * strength)


@kernel
def _paste(
    band: Planes,
    columns: NDArray[np.int64],
    rows: NDArray[np.int64],
    octave: int,
    window: Planes,
    out: Planes,
) -> None:
    band_stride, stride, choices = band.shape[2], out.shape[2], 2 * JITTER + 1
    for j in range(len(rows)):
        for i in range(len(columns)):
            dice = scrambled(columns[i, 0], rows[j, 0], octave)
            top, left = rows[j, 2] + (dice >> 1) % choices, columns[i, 2] + (dice >> 12) % choices
            block = load_rows(band, top * band_stride + left, band_stride, SIDE, _LANES)
            block *= load_rows(window, 0, _LANES, SIDE, _LANES) * (1 - 2 * (dice & 1))
            at = rows[j, 1] * stride + columns[i, 1]
            store_rows(out, at, stride, load_rows(out, at, stride, SIDE, _LANES) + block)


@inlined
def scrambled(x: int, y: int, octave: int) -> int:
    """32 bits that look random and depend on the place alone, so a pan never moves the texture."""
    bits = (x * 0x2C1B3C6D + y * 0x297A2D39 + octave * 0x5BD1E995) & 0xFFFFFFFF
    for _ in range(2):
        bits = ((bits ^ bits >> 15) * 0x45D9F3B) & 0xFFFFFFFF
    return bits ^ bits >> 16
