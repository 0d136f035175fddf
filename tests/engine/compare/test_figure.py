"""The comparison figure: its panels, its outline and its text."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from engine.compare import lettering
from engine.compare.figure import Panel, comparison_figure, save_figure
from engine.compare.lettering import Lettering
from engine.compare.truth import truth_test
from engine.compare.truth_figure import truth_figure
from engine.core.geometry import Region
from engine.core.photo import Photo, PhotoError
from tests.pictures import noise

BLUE, OUTLINE_RED = (0, 0, 200), (0xE8, 0x20, 0x2A)
ORIGINAL = np.full((200, 300, 3), BLUE, np.uint8)


def sheet_of(pictures, outline=(60, 50, 180, 100), caption="cat.jpg"):
    panels = [Panel("Quadratic FIF", pixels, "31.20 dB") for pixels in pictures]
    return comparison_figure(ORIGINAL, Region(*outline), panels, caption)


def bounds(figure, colour):
    rows, columns = np.nonzero((figure == colour).all(axis=2))
    return np.array([columns.min(), rows.min(), columns.max() + 1, rows.max() + 1])


def contains(figure, pixels):
    height, width = pixels.shape[:2]
    corners = np.argwhere((figure == pixels[0, 0]).all(axis=2))
    return any(np.array_equal(figure[y : y + height, x : x + width], pixels) for y, x in corners)


@pytest.mark.parametrize("count", [1, 2, 5, 13])
@pytest.mark.parametrize("shape", [(1, 1), (90, 120), (8, 500), (500, 8)])
def test_every_panel_is_shown_pixel_for_pixel(count, shape):
    pictures = [noise(*shape, 3, seed=seed) for seed in range(count)]
    figure = sheet_of(pictures)
    assert all(contains(figure, pixels) for pixels in pictures)
    assert 0.5 < figure.shape[1] / figure.shape[0] < 4


@pytest.mark.parametrize("count", range(1, 7))
@pytest.mark.parametrize("shape", [(400, 300), (300, 400)])
def test_a_few_panels_leave_no_great_blank(count, shape):
    figure = sheet_of([np.zeros((*shape, 3), np.uint8)] * count)
    assert (figure[..., 0] == 0).mean() > 0.5


def test_grey_is_shown_and_transparency_is_a_checkerboard():
    grey = noise(20, 20, 1)
    assert contains(sheet_of([grey, noise(9, 30, 3)]), grey.repeat(3, axis=2))
    clear = np.full((32, 32, 4), (0, 255, 0, 0), np.uint8)
    assert contains(sheet_of([clear]), np.full((8, 8, 3), 214))


@pytest.mark.parametrize("outline", [(60, 50, 180, 100), (150, 100, 150.1, 100.1)])
def test_the_outline_surrounds_the_region(outline):
    figure = sheet_of([noise(200, 200, 1)], outline)
    left, top, right, _ = bounds(figure, BLUE)
    expected = np.array(outline) * (right - left) / 300 + (left, top, left, top)
    outward = (bounds(figure, OUTLINE_RED) - expected) * (-1, -1, 1, 1)
    assert ((outward >= 1) & (outward <= 6)).all()


def test_a_long_caption_wraps_inside_the_margins():
    short, long = (sheet_of([noise(50, 50, 3)], caption=text) for text in ("a", "W" * 200))
    assert (long.shape[1] == short.shape[1], long.shape[0] > short.shape[0]) == (True, True)
    assert (long[:, -20:] == 255).all()
    assert (long[-8:] == 255).all()


def drawn(text):
    image = Image.new("L", (200, 40), "white")
    Lettering(20).draw(ImageDraw.Draw(image), 0, 0, text, "black")
    return image.tobytes()


@pytest.mark.parametrize(("one", "other"), [("é", "ř"), ("猫", "犬")])
def test_letters_come_from_a_font_that_has_them(one, other):
    needed = {"é": ("DejaVuSans", "segoeui", "Helvetica"), "猫": ("CJK", "Fallback", "msyh")}[one]
    if not any(name in path for name in needed for path in lettering._installed_fonts()):
        pytest.skip("no font for this script is installed")
    assert len({drawn(one), drawn(other), drawn("\U0010ffff")}) == 3


def test_odd_names_are_drawn_as_text():
    assert drawn("cafe\u0301") == drawn("café")
    assert drawn("a\udcff\x1b") == drawn("a\ufffd\ufffd") != drawn("a")


def test_text_is_drawn_with_no_system_font(monkeypatch):
    monkeypatch.setattr(lettering, "_installed_fonts", list)
    assert drawn("cat 猫") != drawn("")


def test_a_figure_is_saved_as_it_is_but_never_over_the_source(tmp_path):
    figure, path = sheet_of([noise(9, 9, 3)]), tmp_path / "a.png"
    save_figure(figure, path, source=None, replace=False)
    with pytest.raises(PhotoError, match="source"):
        save_figure(figure[:5], path, source=path, replace=True)
    with Image.open(path) as saved:
        assert np.array_equal(saved, figure)


@pytest.mark.parametrize(
    ("side", "shown"),
    [(96, lambda p: p.repeat(4, axis=0).repeat(4, axis=1)), (400, lambda p: p[8:-8, 8:-8])],
)
def test_a_truth_figure_shows_the_real_pixels_and_each_result(side, shown):
    photo = Photo(noise(side, side, 3))
    test = truth_test(photo.pixels, None, 2, ["nearest", "lanczos"])
    figure = truth_figure(photo, test)
    assert all(contains(figure, shown(p)) for p in (test.truth, *(r.pixels for r in test.results)))
