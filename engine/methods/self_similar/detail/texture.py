"""One octave of texture: the photo's top octave, contracted block by block.

Each block of a finer lattice copies, pixel for pixel, a block of the source from around its own
place. So the copy is contracted by the lattice's scale, and has the direction of what lies there.
"""

import numpy as np

from engine.core.geometry import Rect
from engine.jit.decorators import lean_inlined, lean_kernel
from engine.jit.vectors import load_rows, store_rows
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
    """At `scale`, which is a whole number along each axis. `band` is one plane at scale 1."""

    def __init__(self, band: Layer, scale: Scale) -> None:
        super().__init__(scale, 1)
        self._band, self._contraction = band, (int(scale[0]), int(scale[1]))

    def needs(self, rect: Rect) -> Needs:
        (x, y), (left, top, right, bottom) = self._contraction, rect.grown(STRIDE)
        centres = Rect(left // x, top // y, right // x + 1, bottom // y + 1)
        return [(self._band, centres.grown(_LANES - STRIDE + JITTER))]

    def compute(self, rect: Rect, *inputs: Piece) -> Piece:
        left, top, right, bottom = rect
        blocks = Rect(
            left // STRIDE - 1, top // STRIDE - 1, -(-right // STRIDE), -(-bottom // STRIDE)
        )
        left, top, right, bottom = (STRIDE * edge for edge in blocks)
        around = rounded_up(Rect(left, top, right + _LANES, bottom + STRIDE))
        (band,), out = inputs, np.zeros((1, around.height, around.width), np.float32)
        _paste(band.planes, band.rect[:2], self._contraction, blocks, WINDOW, out)
        return Piece(out, around)


@lean_kernel
def _paste(
    band: Planes,
    origin: tuple[int, int],
    contraction: tuple[int, int],
    blocks: Rect,
    window: Planes,
    out: Planes,
) -> None:
    """`blocks` counts strides, and its first block has its corner at that of `out`."""
    band_stride, stride, choices = band.shape[2], out.shape[2], 2 * JITTER + 1
    for row in range(blocks.top, blocks.bottom):
        top = (row + 1) * STRIDE // contraction[1] - STRIDE - JITTER - origin[1]
        for column in range(blocks.left, blocks.right):
            left = (column + 1) * STRIDE // contraction[0] - STRIDE - JITTER - origin[0]
            dice = scrambled(column, row, contraction[0])
            start = (top + (dice >> 1) % choices) * band_stride + left + (dice >> 12) % choices
            block = load_rows(band, start, band_stride, SIDE, _LANES) * (1 - 2 * (dice & 1))
            block *= load_rows(window, 0, _LANES, SIDE, _LANES)
            at = ((row - blocks.top) * stride + column - blocks.left) * STRIDE
            store_rows(out, at, stride, load_rows(out, at, stride, SIDE, _LANES) + block)


@lean_inlined
def scrambled(x: int, y: int, octave: int) -> int:
    """32 bits that look random and depend on the place alone, so a pan never moves the texture."""
    bits = (x * 0x2C1B3C6D + y * 0x297A2D39 + octave * 0x5BD1E995) & 0xFFFFFFFF
    for _ in range(2):
        bits = ((bits ^ bits >> 15) * 0x45D9F3B) & 0xFFFFFFFF
    return bits ^ bits >> 16
