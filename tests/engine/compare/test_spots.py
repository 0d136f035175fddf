import numpy as np
import pytest

from engine.compare.likeness import outline_of, same_scene
from engine.compare.spots import ScoreMap, detail_map, sharpest_spot
from engine.core.geometry import Size
from engine.core.pixels import converted
from engine.files.opening import open_photo
from tests.pictures import noise


def test_the_map_sums_squared_second_differences():
    pixels = noise(16, 24, 3, np.float32)
    padded = np.pad(pixels, ((1, 1), (0, 0), (0, 0)), "edge")
    bends = np.diff(padded, 2, axis=0) ** 2
    bends[:, 1:-1] += np.diff(pixels, 2, axis=1) ** 2
    expected = bends.reshape(2, 8, 3, 8, 3).sum(axis=(1, 3, 4))
    assert detail_map(pixels, pixels.size).scores == pytest.approx(expected, rel=1e-4)


def test_the_best_views_come_in_order_and_apart():
    scores = np.zeros((10, 10), np.float32)
    scores[2:4, 6:8], scores[7:9, 1:3] = 5, 3
    assert ScoreMap(scores, Size(100, 100)).best(Size(20, 20), 9) == [(70, 30), (20, 80)]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_sharp_detail_outranks_a_blur_noise_and_what_alpha_hides(dtype):
    y, x = np.mgrid[:1200, :1600]
    grey = 0.5 + 0.4 * np.sin(x / 20) * np.sin(y / 20) + 0.02 * noise(1200, 1600, dtype=np.float32)
    grey[300:380, 1100:1200] = (x // 5 + y // 5)[:80, :100] % 2 * 0.6
    grey[560:640, 750:850] = noise(80, 100, dtype=np.float32).round()
    alpha = np.ones_like(grey)
    alpha[500:700, 700:900] = 0
    pixels = converted(np.dstack([grey, alpha]).astype(np.float32), dtype)
    before = pixels.copy()
    assert sharpest_spot(pixels) == pytest.approx((1150, 340), abs=16)
    assert np.array_equal(pixels, before)


@pytest.mark.parametrize("slope", [0, 0.3, 1])
def test_a_faint_thing_outranks_a_bold_straight_frame(slope):
    y, x = np.mgrid[:1200, :1600]
    across = y - 600 - slope * (x - 800)
    grey = 0.5 + 0.5 * np.sin(across / 2) * (np.abs(across) < 30)
    distance = np.hypot(x - 1000, y - 350)
    grey += 0.15 * np.sin(distance / 2) * (distance < 35)
    assert sharpest_spot(grey[:, :, None].astype(np.float32)) == pytest.approx((1000, 350), abs=30)


def test_a_thing_near_the_middle_outranks_a_bolder_one_near_the_edge():
    grey = np.full((1200, 1600, 1), 128, np.uint8)
    grey[560:640, 700:800, 0] = noise(80, 100) // 2 + 64
    grey[560:640, 100:200, 0] = noise(80, 100)
    assert sharpest_spot(grey) == pytest.approx((750, 600), abs=16)


@pytest.mark.parametrize("shape", [(1, 1), (1, 900), (900, 1), (3, 2), (2, 3_000_000)])
def test_a_flat_picture_of_any_shape_is_looked_at_in_its_centre(shape):
    assert sharpest_spot(np.full((*shape, 3), 9, np.uint8)) == (shape[1] / 2, shape[0] / 2)


def test_a_scene_is_recognised_after_a_shift_and_an_exposure_change_and_no_other_is(shared_data):
    photos = [open_photo(path).pixels for path in sorted((shared_data / "photos/small").iterdir())]
    photos = [each.reshape(*each.shape[:2], -1) for each in photos]
    outlines = [outline_of(each[:-10, :-10]) for each in photos]
    again = [outline_of(each[10::2, 10::2] // 2) for each in photos]
    matches = np.array([[same_scene(a, b) for b in again] for a in outlines])
    assert matches.diagonal().mean() >= 0.98
    assert matches.sum() - matches.trace() <= 0.002 * matches.size
