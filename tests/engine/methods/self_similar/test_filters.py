"""The filters, the envelope and back-projection, each against a slow, obvious version."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import ndimage

from engine.core.geometry import Rect
from engine.core.workers import Cancel
from engine.methods.self_similar import filter_design
from engine.methods.self_similar.envelope import Envelope
from engine.methods.self_similar.layer import Computed
from engine.methods.self_similar.levels import BackProjected
from engine.methods.self_similar.planes import Piece, rounded_up
from engine.methods.self_similar.polyphase import Merge, SeparableFilter
from engine.methods.self_similar.restoration.camera_model import CameraModel
from tests.pictures import random_planes

RATIOS = [Fraction(1), Fraction(8, 7), Fraction(6, 5), Fraction(3, 2), Fraction(8)]


def matrix(polyphase, outputs, inputs):
    dense = np.zeros((len(outputs), len(inputs)))
    for row, output in enumerate(outputs):
        start, stop = (end - inputs.start for end in polyphase.reach(output, output + 1))
        dense[row, start:stop] = polyphase.weights[output % len(polyphase.first)]
    return dense


@pytest.mark.parametrize("ratio", RATIOS)
def test_a_filter_is_the_product_of_its_matrices(ratio):
    separable = SeparableFilter(
        filter_design.reduction(ratio), filter_design.soft_enlargement(ratio, 0.7)
    )
    rect = Rect(-13, 5, 27, 21)
    around = rounded_up(separable.reach(rect).grown(3))
    planes = random_planes(2, around.height, around.width)
    x = matrix(separable.x, range(rect.left, rect.right), range(around.left, around.right))
    y = matrix(separable.y, range(rect.top, rect.bottom), range(around.top, around.bottom))
    assert np.allclose(
        separable.apply(Piece(planes, around), rect).planes, y @ planes @ x.T, atol=1e-3
    )


@pytest.mark.parametrize("ratio", RATIOS)
def test_every_filter_keeps_a_ramp(ratio):
    centres = np.arange(-100, 500) + 0.5
    for polyphase, scale in [
        (filter_design.reduction(ratio), 1 / ratio),
        (filter_design.soft_enlargement(ratio, 0.7), ratio),
        (filter_design.softening(ratio, 0.7), 1),
        (filter_design.back_projection(ratio), ratio),
        (filter_design.bilinear(ratio), ratio),
    ]:
        sampled = matrix(polyphase, range(40), range(-100, 500)) @ centres
        assert np.allclose(sampled, (np.arange(40) + 0.5) / float(scale), atol=1e-3)


@pytest.mark.parametrize(
    ("how", "merged"),
    [(Merge.ADD, np.add), (Merge.AT_LEAST, np.maximum), (Merge.AT_MOST, np.minimum)],
)
def test_merging_changes_only_its_rectangle(how, merged):
    separable = SeparableFilter(*2 * [filter_design.bilinear(Fraction(3, 2))])
    source, rect = Piece(random_planes(2, 32, 32), Rect(-8, -8, 24, 24)), Rect(3, 5, 19, 13)
    into = Piece(random_planes(2, 24, 24, seed=1), Rect(0, 0, 24, 24))
    expected = Piece(into.planes.copy(), into.rect)
    expected.part(rect)[...] = merged(into.part(rect), separable.apply(source, rect).planes)
    separable.merge(source, rect, how, into)
    assert np.allclose(into.planes, expected.planes, atol=1e-3)


@pytest.mark.parametrize("radius", [1, 2])
def test_the_envelope_is_the_local_range_plus_a_share_of_each_peak(radius):
    envelope, source = Envelope(0.3, radius), Piece(random_planes(2, 24, 32), Rect(0, 0, 32, 24))
    signed, size = np.concatenate([-source.planes, source.planes]), (1, *2 * [2 * radius + 1])
    peaks = signed - ndimage.grey_opening(signed, size)
    expected = ndimage.grey_dilation(signed + 0.3 * peaks, size)
    expected[:2] *= -1
    rect = source.rect.grown(-envelope.margin)
    assert np.allclose(
        envelope.apply(source, rect).part(rect), expected[:, *rect.slices], atol=1e-3
    )


class Given(Computed):
    """A layer that holds `planes`, with its corner at the origin."""

    def __init__(self, planes, scale):
        super().__init__((scale, scale), len(planes))
        self._planes = planes

    def needs(self, rect):
        return []

    def compute(self, rect):
        return Piece(self._planes[:, *rect.slices].copy(), rect)


def back_projected(level, observed, camera, rect):
    scale = Fraction(level.shape[1], observed.shape[1])
    layer = BackProjected(Given(level, scale), Given(observed, Fraction(1)), camera)
    return layer.read(rect, Cancel()).part(rect)


@pytest.mark.parametrize("scale", [Fraction(8, 5), Fraction(2), Fraction(3)])
def test_back_projection_adds_the_enlarged_residual(scale):
    side, start = int(60 * scale), int(20 * scale)
    level, observed = random_planes(2, side, side), random_planes(2, 60, 60, seed=1)
    reduce = matrix(filter_design.reduction(scale), range(10, 50), range(side))
    project = matrix(filter_design.back_projection(scale), range(start, start + 16), range(10, 50))
    rect = Rect(start, start, start + 16, start + 16)
    residual = observed[:, 10:50, 10:50] - reduce @ level @ reduce.T
    expected = level[:, *rect.slices] + project @ residual @ project.T
    assert np.allclose(back_projected(level, observed, CameraModel(), rect), expected, atol=1e-2)


@pytest.mark.parametrize("blur", [0, 0.8])
def test_after_back_projection_the_camera_would_record_the_source(blur):
    scene = ndimage.gaussian_filter(random_planes(1, 192, 192), (0, 2, 2))
    reduce = matrix(filter_design.reduction(Fraction(2)), range(4, 92), range(192))

    def recorded(level):
        small = np.pad(reduce @ level @ reduce.T, [(0,), (4,), (4,)]).astype(np.float32)
        return ndimage.gaussian_filter(small, (0, blur, blur))

    level, rect = np.full_like(scene, scene.mean()), Rect(40, 40, 152, 152)
    before = (recorded(level) - recorded(scene))[:, 32:64, 32:64]
    camera = CameraModel(blur, regularisation=0.01)
    level[:, *rect.slices] = back_projected(level, recorded(scene), camera, rect)
    assert (recorded(level) - recorded(scene))[:, 32:64, 32:64].std() < 0.15 * before.std()
