"""The detail method's kernels, against plain twins."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import ndimage

from engine.core.geometry import Rect
from engine.core.workers import Cancel
from engine.methods.self_similar import filter_design
from engine.methods.self_similar.detail import crispening, straightening, texture
from engine.methods.self_similar.detail.guides import Guides
from engine.methods.self_similar.layer import Computed
from engine.methods.self_similar.levels import resampled
from engine.methods.self_similar.local import blurred, slopes
from engine.methods.self_similar.planes import Piece
from tests.pictures import random_planes

AREA, RECT = Rect(-24, -24, 104, 104), Rect(3, 5, 43, 21)
SCALES = [(Fraction(2), Fraction(2)), (Fraction(4, 3), Fraction(1)), (Fraction(6), Fraction(3))]


class Given(Computed):
    def __init__(self, planes):
        super().__init__((Fraction(1), Fraction(1)), len(planes))
        self.piece = Piece(planes, AREA)

    def needs(self, rect):
        return []

    def compute(self, rect):
        return self.piece


def random_piece(depth=1, seed=0):
    return Piece(random_planes(depth, *AREA.size, seed=seed), AREA)


def shifted(piece, y, x):
    left, top, right, bottom = RECT
    return piece.part(Rect(left + x, top + y, right + x, bottom + y))[0].astype(float)


def guide_and_twin(planes, scale):
    guides = Guides(Given(planes), scale)
    layer, rect = guides.need(RECT)
    whole = resampled(Given(planes), scale, filter_design.bilinear).read(RECT, Cancel())
    return guides.guide(layer.read(rect, Cancel()), RECT), whole.part(RECT).astype(float)


@pytest.mark.parametrize("sigma", [0.6, 3.6])
def test_blurring(sigma):
    planes, radius = random_planes(2, 40, 56), int(np.ceil(2.5 * sigma))
    expected = ndimage.gaussian_filter(planes, sigma, radius=radius, axes=(1, 2))
    inner = np.s_[:, radius:-radius, radius:-radius]
    assert np.allclose(blurred(planes, sigma)[inner], expected[inner], atol=1e-3)


def test_the_slopes_of_a_plane():
    y, x = np.indices((16, 24), np.float32)
    along_x, along_y = slopes(3 * x - 2 * y)
    assert np.allclose(along_x[1:-1, 1:-1], 3)
    assert np.allclose(along_y[1:-1, 1:-1], -2)


@pytest.mark.parametrize("scale", SCALES[:2])
@pytest.mark.parametrize("normal", [0, 0.4, 2.2])
def test_straightening(scale, normal):
    luma, edge = random_piece(), random_planes(*AREA.size, seed=1) / 255
    planes = np.float32([edge, edge * np.cos(2 * normal), edge * np.sin(2 * normal)])
    guide, (edge, _, _) = guide_and_twin(planes, scale)
    sums = weights = 0
    for y, x in [(0, 0), *straightening.OFFSETS, *-straightening.OFFSETS]:
        across = (x * np.cos(normal) / scale[0] + y * np.sin(normal) / scale[1]) * max(scale)
        weight = max(1 - float(across) ** 2, 0) ** 2
        sums, weights = sums + weight * shifted(luma, y, x), weights + weight
    expected = shifted(luma, 0, 0) + 0.7 * edge * (sums / weights - shifted(luma, 0, 0))
    result = straightening.straightened(luma, guide, scale, 0.7, RECT)
    assert np.allclose(result.planes[0], expected, atol=0.02)


@pytest.mark.parametrize("scale", SCALES)
def test_steepening_and_texturing(scale):
    level, luma, copied = (random_piece(seed=seed) for seed in range(3))
    guide, (steepening, scaling) = guide_and_twin(random_piece(2, seed=3).planes / 128, scale)
    own = crispening.Crispness(2, coring=1.5, limit=30, growth=3, texture=0.1, steep_range=90)
    values = shifted(luma, 0, 0)
    disc = np.array([shifted(luma, y, x) for y, x in crispening.DISC])
    highest, lowest = np.maximum(disc.max(0), values), np.minimum(disc.min(0), values)
    excess, span = values - disc.mean(0), highest - lowest
    push = own.steepening * steepening * excess * abs(excess) / (abs(excess) + own.coring)
    room = np.where(push < 0, values - lowest, highest - values).clip(max=own.limit)
    room += own.growth * scaling
    expected = values + push * room / (abs(push) + room) - shifted(level, 0, 0)
    expected += (
        shifted(copied, 0, 0) * own.texture * scaling * (1 + span / (span + own.steep_range))
    )
    result = crispening.crisp_change(level, luma, copied, guide, own, RECT)
    assert np.allclose(result.planes[0], expected, atol=0.01)


@pytest.mark.parametrize("scale", SCALES)
def test_colour_follows_luma(scale):
    chroma, change = random_piece(2), Piece(random_planes(1, RECT.height, RECT.width), RECT)
    guide, planes = guide_and_twin(random_piece(4, seed=3).planes / 255, scale)
    out = Piece.empty(2, RECT).planes
    crispening.colour_after(chroma, change, guide, 0.5, out)
    expected = chroma.part(RECT) + planes[:2] * change.planes + 0.5 * planes[2:]
    assert np.allclose(out, expected, atol=0.01)


@pytest.mark.parametrize("contraction", [(2, 2), (8, 1)])
def test_texture_is_a_blend_of_blocks_from_around_their_own_places(contraction):
    band, side, stride = random_piece(), texture.SIDE, texture.STRIDE
    expected = Piece(np.zeros_like(band.planes), AREA)
    for row, column in np.argwhere(np.ones((8, 12))) - 2:
        dice, choices = (
            texture.scrambled(int(column), int(row), contraction[0]),
            2 * texture.JITTER + 1,
        )
        offsets = np.array([(dice >> 12) % choices, (dice >> 1) % choices]) - texture.JITTER
        corner = np.array([column, row]) * stride
        source = (corner + stride) // contraction + offsets - stride
        block = band.part(Rect(*source, *(source + side))) * texture.WINDOW[:, :side]
        expected.part(Rect(*corner, *(corner + side)))[...] += -block if dice & 1 else block
    layer = texture.Texture(Given(band.planes), tuple(map(Fraction, contraction)))
    assert np.allclose(layer.read(RECT, Cancel()).part(RECT), expected.part(RECT), atol=0.01)
