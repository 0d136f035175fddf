"""The detail method's kernels, against plain twins."""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from scipy import ndimage

from engine.core.geometry import Rect
from engine.core.workers import Cancel
from engine.methods.self_similar import filter_design
from engine.methods.self_similar.detail import steepening, straightening, texture
from engine.methods.self_similar.detail.guides import Guided
from engine.methods.self_similar.layer import Computed
from engine.methods.self_similar.levels import resampled
from engine.methods.self_similar.local import blurred, slopes
from engine.methods.self_similar.planes import Piece
from tests.pictures import random_planes

AREA, RECT = Rect(-24, -24, 104, 104), Rect(3, 5, 43, 21)
SCALES = [(Fraction(2), Fraction(2)), (Fraction(4, 3), Fraction(1)), (Fraction(6), Fraction(3))]


class Given(Computed):
    def __init__(self, planes, scale=(Fraction(1), Fraction(1))):
        super().__init__(scale, len(planes))
        self.piece = Piece(planes, AREA)

    def needs(self, rect):
        return []

    def compute(self, rect):
        return Piece(self.piece.planes.copy(), AREA)


def random_piece(depth=1, seed=0):
    return Piece(random_planes(depth, *AREA.size, seed=seed), AREA)


def shifted(piece, y, x):
    left, top, right, bottom = RECT
    return piece.part(Rect(left + x, top + y, right + x, bottom + y)).astype(float)


def guided_and_guide(operation, guide, scale, *pieces):
    """The operation's result, and the planes of its guide, enlarged whole."""
    layer = Guided(operation, Given(guide), *(Given(piece.planes, scale) for piece in pieces))
    whole = resampled(Given(guide), scale, filter_design.bilinear).read(RECT, Cancel())
    return layer.read(RECT, Cancel()).part(RECT), whole.part(RECT).astype(float)


def patchy_gains(depth):
    """With rows of nothing, which the kernels skip."""
    gains = random_planes(depth, *AREA.size, seed=3) / 255
    gains[:, 26:29] = 0
    return gains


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


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("normal", [0, 0.4, 2.2])
def test_straightening(scale, normal):
    level, stretch = random_piece(2), float(scale[0] / scale[1])
    guide = patchy_gains(1) * np.float32([1, np.cos(2 * normal), np.sin(2 * normal)])[:, None, None]
    straighten = partial(straightening.straightened, 0.7, stretch)
    result, (edge, _, _) = guided_and_guide(straighten, guide, scale, level)
    sums = weights = 0
    for y, x in np.argwhere(np.ones((9, 9))) - 4:
        across = (x * np.cos(normal) / scale[0] + y * np.sin(normal) / scale[1]) * max(scale)
        weight = max(1 - float(across) ** 2, 0) ** 2 * (x * x + y * y <= 17)
        sums, weights = sums + weight * shifted(level, y, x), weights + weight
    expected = shifted(level, 0, 0) + 0.7 * edge * (sums / weights - shifted(level, 0, 0))
    assert np.allclose(result, expected, atol=0.02)


@pytest.mark.parametrize("scale", SCALES)
def test_steepening(scale):
    level, amounts = (
        random_piece(2),
        steepening.Steepening(outline=2, surface=3, rounding=0.4, calm=0.5),
    )
    steepen = partial(steepening.steepened, amounts)
    result, (outline, surface, calm) = guided_and_guide(steepen, patchy_gains(3), scale, level)

    def correlated(weights):
        planes = ndimage.correlate(level.planes.astype(float), np.array([weights], float))
        return shifted(Piece(planes, AREA), 0, 0)

    offsets = [(y, x) for y, x in np.argwhere(np.ones((5, 5))) - 2 if 0 < y * y + x * x <= 4]
    values, disc = shifted(level, 0, 0), np.array([shifted(level, *each) for each in offsets])
    highest, lowest = np.maximum(disc.max(0), values), np.minimum(disc.min(0), values)
    sobel, span = np.outer([1, 2, 1], [-1, 0, 1]), highest - lowest
    x, y = correlated(sobel), correlated(sobel.T)
    xx, yy = correlated([[1, -2, 1]]), correlated([[1], [-2], [1]])
    xy = correlated(np.outer([-1, 0, 1], [-1, 0, 1])) / 4
    bend = (y * y * xx - 2 * x * y * xy + x * x * yy) / (x * x + y * y + span**2 / 4)
    push = (values - disc.mean(0)) * (2 * outline + 3 * surface)
    push += bend * outline * (0.4 + 2 * np.square(offsets).mean() / 2)
    room = np.where(push < 0, values - lowest, highest - values) + span * surface
    expected = values + push * room / (abs(push) + room + 1e-9)
    assert np.allclose(result, expected + 0.5 * calm * (disc.mean(0) - values), atol=0.02)


@pytest.mark.parametrize("scale", SCALES)
def test_texture_goes_to_luma_alone(scale):
    level, copied = random_piece(2), random_piece(seed=1)
    add = partial(texture.textured, 0.3)
    result, scaling = guided_and_guide(add, patchy_gains(1), scale, level, copied)
    expected = shifted(level, 0, 0)
    expected[:1] += 0.3 * scaling * shifted(copied, 0, 0)
    assert np.allclose(result, expected, atol=0.01)


@pytest.mark.parametrize("contraction", [(2, 2), (8, 1)])
def test_texture_is_a_blend_of_blocks_from_around_their_own_places(contraction):
    band, side, stride = random_piece(), texture.SIDE, texture.STRIDE
    expected, choices = Piece(np.zeros_like(band.planes), AREA), 2 * texture.JITTER + 1
    blocks_in_picture = np.array(contraction) * 60 // stride
    for row, column in np.argwhere(np.ones((8, 12))) - 2:
        dice = texture.scrambled(*((column, row) % blocks_in_picture).tolist(), contraction[0])
        offsets = np.array([(dice >> 12) % choices, (dice >> 1) % choices]) - texture.JITTER
        corner = np.array([column, row]) * stride
        source = (corner + stride) // contraction + offsets - stride
        block = band.part(Rect(*source, *(source + side))) * texture.WINDOW[:, :side]
        expected.part(Rect(*corner, *(corner + side)))[...] += -block if dice & 1 else block
    scale = tuple(map(Fraction, contraction))
    layer = texture.Texture(Given(band.planes), scale, Rect(0, 0, 60, 60))
    assert np.allclose(layer.read(RECT, Cancel()).part(RECT), expected.part(RECT), atol=0.01)
