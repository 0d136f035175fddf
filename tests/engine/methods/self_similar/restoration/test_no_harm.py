"""Pictures that are not a camera's first JPEG come to no harm from "auto"."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import data

import engine
from engine.core.pixels import converted
from engine.methods.self_similar.planes import to_planes
from tests.benchmarks.pairs import (
    Pair,
    filtered,
    lens,
    reduced_pair,
    saved_as,
    saved_as_jpeg,
    with_noise,
)

pytestmark = pytest.mark.parametrize("method", ["self-similar", "self-similar-detail"])

PORTRAIT = data.astronaut()[:384, 32:416]


def test_small_text_in_a_jpeg_stays_crisp_and_black(method):
    page, words = Image.new("L", (512, 384), 255), "Pack my box with five dozen jugs, 1984. " * 2
    for line in range(8):
        font = ImageFont.load_default(40)
        ImageDraw.Draw(page).text((4, 48 * line), words[3 * line :], 0, font)
    pair = reduced_pair("text", np.asarray(page), 4).spoilt(lambda small: saved_as_jpeg(small, 90))
    assert pair.gain(method, "lanczos") > 1
    ink = pair.truth == 0
    assert pair.enlarged(method)[ink].mean() < pair.enlarged("lanczos")[ink].mean()


def test_a_height_map_is_not_taken_for_a_blurred_photo(method):
    random = np.random.default_rng(0)
    slopes = (ndimage.distance_transform_edt(random.random((192, 192)) > p) for p in (1e-3, 1e-2))
    metres = np.float32(300 + 15 * ndimage.gaussian_filter(sum(slopes), 0.7))
    small = reduced_pair("terrain", metres, 2).small
    assert Pair("terrain", np.uint16(small), np.uint16(metres)).gain(method, "lanczos") > -3


def test_a_smooth_blob_gets_no_ring(method):
    radius = np.hypot(*(np.indices((384, 384)) - 190))
    ground = ndimage.gaussian_filter(np.random.default_rng(0).normal(0, 25, radius.shape), 4)
    blob = np.uint8(70 + 60 * (1 - np.tanh((radius - 70) / 7)) + ground)
    pair = reduced_pair("blob", blob, 4)
    assert pair.gain(method, "lanczos") > -3
    error = pair.enlarged(method) - blob.astype(float)
    assert np.abs(ndimage.mean(error, np.int64(radius), range(40, 110))).max() < 1.5


@pytest.mark.parametrize(("name", "scale", "least"), [("cell", 4, -3), ("brick", 2, -1)])
def test_a_soft_subject_is_not_taken_for_a_soft_lens(method, name, scale, least):
    assert reduced_pair(name, getattr(data, name)(), scale).gain(method, "lanczos") > least


@pytest.mark.parametrize("quality", [40, 70])
def test_the_blocks_of_a_webp_are_not_sharpened(method, quality):
    pair = reduced_pair("face", PORTRAIT, 3).spoilt(lambda small: saved_as("WEBP", small, quality))
    assert pair.gain(method, "lanczos") > 0


def test_the_blocks_of_an_earlier_jpeg_are_not_sharpened(method):
    first = saved_as_jpeg(reduced_pair("face", PORTRAIT, 3).small, 40)
    pair = Pair("face", saved_as_jpeg(first[5:, 3:], 92), PORTRAIT[15:, 9:])
    assert pair.gain(method, "lanczos") > 0


def test_doubled_pixels_are_not_sharpened(method):
    doubled = reduced_pair("face", PORTRAIT, 4).small.repeat(2, axis=0).repeat(2, axis=1)
    assert Pair("face", doubled, PORTRAIT).gain(method, "lanczos") > 0


@pytest.mark.parametrize(("sigma", "most"), [(0.4, 1.12), (0.55, 1.12), (0.7, 1.3), (1, 1.12)])
def test_the_frames_of_a_pan_are_equally_sharp(method, sigma, most):
    """A blur of 0.7 lies between a clean reduction's and a camera's, where the model is unsure."""
    scene = with_noise(filtered(data.coffee(), lens(sigma)), 1)

    def sharpness(shift):
        frame = saved_as_jpeg(scene[20:380, shift : shift + 480], 85)
        region = 200 - shift, 140, 360 - shift, 300
        zoomed = engine.zoom(frame, 2, region=region, method=method)
        return ndimage.laplace(to_planes(zoomed)[0]).std()

    frames = np.array([sharpness(shift) for shift in range(0, 42, 7)])
    assert np.abs(np.diff(np.log(frames))).max() < np.log(most)


def test_stars_keep_their_colour(method):
    random, sky = np.random.default_rng(0), np.zeros((160, 160, 3), np.float32)
    rows, columns = random.integers(4, 156, (2, 90))
    tints = np.array([[1, 0.7, 0.5], [0.5, 0.7, 1]])[np.arange(90) % 2]
    sky[rows, columns] = tints * random.uniform(1, 3, (90, 1))
    sky = converted(0.05 + ndimage.gaussian_filter(sky, (0.8, 0.8, 0)), np.uint8)
    sky = with_noise(sky, 6, coloured=True)

    def colour(name):
        _, blue, red = to_planes(engine.zoom(sky, 4, method=name))
        return np.hypot(blue, red)[4 * rows + 2, 4 * columns + 2].mean()

    assert colour(method) > 0.8 * colour("lanczos")
