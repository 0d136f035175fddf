"""A developed raw is held against the camera's preview."""

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter, map_coordinates

import resources
from engine.colour.curves import srgb_to_light
from engine.files.opening import open_photo
from engine.formats.raw.agreement import agreeing_exposure
from tests.engine.formats.test_raw_development import HEIGHT, WIDTH, dng, levels
from tests.pictures import noise

with Image.open(resources.SAMPLE_PHOTO) as sample:
    SCENE = np.asarray(sample.convert("RGB").resize((WIDTH, HEIGHT))) / 255
LIGHT = srgb_to_light(SCENE) / 2
GREY = SCENE.mean(axis=2, keepdims=True)


def opened_with(opened, light, preview):
    y, x = np.indices((HEIGHT, WIDTH))
    preview = np.uint8(255 * preview.clip(0, 1))
    return opened(dng(light[y, x, y % 2 + x % 2], preview=np.ascontiguousarray(preview)))


def straightened(picture):
    y, x, channel = np.indices(picture.shape)
    y, x = y - HEIGHT / 2, x - WIDTH / 2
    shrink = 1 - 0.4 * (x**2 + y**2) / (HEIGHT**2 + WIDTH**2)
    return map_coordinates(picture, [y * shrink + HEIGHT / 2, x * shrink + WIDTH / 2, channel])


STYLES = {
    "contrast": SCENE**2 * (3 - 2 * SCENE),
    "vivid": GREY + 1.6 * (SCENE - GREY),
    "lifted shadows": SCENE * (0.5 / gaussian_filter(GREY, 10)) ** 0.6,
    "black and white, red filter": SCENE[..., [0, 0, 0]],
    "sepia": GREY ** np.array([0.7, 1, 1.6]),
    "another white balance": SCENE * [1.12, 1, 0.86],
    "lens correction": straightened(SCENE),
    "16:9": SCENE[12:-12],
    "square, with bars": np.pad(SCENE[:, 16:-16], [(0, 0), (16, 16), (0, 0)]),
    "bars of video black": np.pad(SCENE, [(16, 16), (0, 0), (0, 0)], constant_values=16 / 255),
    "white bars": np.pad(SCENE, [(16, 16), (0, 0), (0, 0)], constant_values=1),
    "digital zoom": SCENE[24:-24, 32:-32],
    "cropped in an editor": SCENE[5:60, 70:120],
    "upright": np.rot90(SCENE),
    "mirrored": SCENE[:, ::-1],
}


@pytest.mark.parametrize("style", STYLES)
def test_no_crop_or_style_of_the_preview_is_a_disagreement(style, opened):
    photo = opened_with(opened, LIGHT, STYLES[style])
    assert (photo.pixels.shape, photo.pixels.dtype, photo.notices) == (SCENE.shape, np.uint16, ())


FAULTS = {
    "streaks": LIGHT[np.arange(HEIGHT).clip(max=HEIGHT // 2)],
    "streaks in the last quarter": LIGHT[np.arange(HEIGHT).clip(max=HEIGHT * 3 // 4)],
    "green": LIGHT * [0.3, 1, 0.4],
    "magenta": LIGHT ** (1 / 3) * [1, 0.3, 1],
    "teal": LIGHT / 20 + [0, 0.2, 0.2],
    "noise": noise(HEIGHT, WIDTH, 3, np.float32),
    "black": 0 * LIGHT,
    "negative": 0.5 - LIGHT,
    "sheared": np.stack([np.roll(row, 3 * y, axis=0) for y, row in enumerate(LIGHT)]),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_plainly_wrong_development_gives_way_to_the_preview(fault, opened):
    photo = opened_with(opened, FAULTS[fault], SCENE)
    assert np.abs(photo.pixels - 255 * SCENE).mean() < 5
    assert ["preview" in notice and "unlike" in notice for notice in photo.notices] == [True]


@pytest.mark.parametrize("subject", [np.s_[24:72, 32:96], np.s_[6:54, 70:118]])
def test_the_exposure_is_matched_on_the_part_that_the_preview_shows(subject, opened):
    light = LIGHT / 20
    light[subject] = LIGHT[subject]
    photo = opened_with(opened, light, SCENE[subject])
    assert levels(photo)[subject].mean() == pytest.approx(255 * SCENE[subject].mean(), abs=5)


@pytest.mark.parametrize("name", ["CRW_0104.CRW", "CRW_0118.CRW", "P003908.KDC"])
def test_real_raws_agree_with_their_previews(name, shared_data):
    photo = open_photo(shared_data / "raw" / name)
    assert (photo.pixels.dtype, photo.notices) == (np.uint16, ())


@pytest.mark.parametrize("raw_shape", [(22, 22, 1), (22, 9000, 3), (900, 1300, 3)])
@pytest.mark.parametrize("preview_shape", [(1, 2, 3), (5000, 1), (3, 3000, 4), (60, 80)])
def test_any_two_shapes_can_be_compared(raw_shape, preview_shape):
    preview = 118 + noise(*preview_shape) // 100
    stops = agreeing_exposure(np.full(raw_shape, 65535 * 0.047, np.uint16), preview)
    assert stops == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("axis", [0, 1])
def test_a_fine_weave_does_not_alias_into_another_pattern(axis):
    cloth = Image.fromarray(np.float32(GREY[..., 0])).resize((2400, 1800))
    threads = np.sin(np.arange(cloth.size[1 - axis]) * 2 * np.pi / 6.15)
    woven = np.float32(0.2 + 0.3 * np.asarray(cloth)) * (1 + np.expand_dims(threads, 1 - axis) / 2)
    preview = np.uint8(Image.fromarray(np.float32(255 * woven)).reduce(15))
    light = np.uint16(65535 * srgb_to_light(woven))
    assert agreeing_exposure(light, preview) == pytest.approx(0, abs=0.2)
