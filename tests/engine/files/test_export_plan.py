"""Names, limits and refusals, all settled before anything is rendered."""

from pathlib import Path

import numpy as np
import pytest

from engine.core.geometry import Size
from engine.core.photo import Photo, PhotoError
from engine.files.export_plan import ExportOptions, check_export
from engine.formats.table import WRITABLE, format_named, with_suffix
from tests.engine.files.exporting import exported, planned, read
from tests.pictures import noise


@pytest.mark.parametrize(
    ("typed", "saved"),
    [
        ("out", "out.jpg"),
        ("out.", "out.jpg"),
        ("out.JPEG", "out.JPEG"),
        ("eye 2.5x", "eye 2.5x.jpg"),
        ("out.png", "out.png.jpg"),
    ],
)
def test_the_extension_is_added_where_it_is_missing(typed, saved):
    assert with_suffix(Path("a", typed), WRITABLE["JPEG"]) == Path("a", saved)


def test_every_format_is_found_by_its_name():
    assert {name: format_named(name) for name in WRITABLE} == WRITABLE


def test_an_unknown_format_is_refused_with_the_choices(tmp_path):
    with pytest.raises(PhotoError, match=r"\.bmp.*png, tif, jpg, webp, avif"):
        planned(noise(4, 4), tmp_path / "a.bmp")


def test_too_wide_a_webp_is_refused_naming_the_limit(tmp_path):
    with pytest.raises(PhotoError, match=r"16400 x 32.*WebP.*16383"):
        planned(noise(8, 4100), tmp_path / "a.webp", 4)


@pytest.mark.parametrize("format", WRITABLE.values(), ids=WRITABLE)
def test_the_longest_side_allowed_can_be_written_and_read(tmp_path, format):
    path = with_suffix(tmp_path / "a", format)
    exported(noise(1, 1, 3), path, (format.max_side, 2))
    assert read(path).shape == (2, format.max_side, 3)
    with pytest.raises(PhotoError, match=str(format.max_side)):
        planned(noise(1, 1, 3), path, (2, format.max_side + 1))


@pytest.mark.parametrize(("name", "side"), [("AVIF", 16_385), ("TIFF", 70_000)])
def test_too_many_pixels_are_refused(name, side):
    with pytest.raises(PhotoError, match="megapixels"):
        check_export(Photo(noise(4, 4)), Size(side, side), WRITABLE[name])


def test_the_preview_gives_the_plans_notices(tmp_path):
    photo = Photo(noise(4, 4, 4, np.uint16))
    depth, alpha = notices = check_export(photo, Size(8, 8), WRITABLE["JPEG"])
    assert ("16 bits" in depth, "white" in alpha) == (True, True)
    assert planned(photo, tmp_path / "a.jpg").notices == notices


def test_a_grid_of_avifs_is_announced():
    assert "grid" in check_export(Photo(noise(4, 4)), Size(5000, 5000), WRITABLE["AVIF"])[0]


@pytest.mark.parametrize("name", ["a.png", "soft.png", "hard.png", "folder/a.png"])
def test_the_source_is_refused_under_any_name(tmp_path, name):
    source = tmp_path / "a.png"
    source.touch()
    (tmp_path / "soft.png").symlink_to(source)
    (tmp_path / "hard.png").hardlink_to(source)
    (tmp_path / "folder").symlink_to(tmp_path)
    with pytest.raises(PhotoError, match="source"):
        planned(Photo(noise(4, 4), path=source), tmp_path / name)


@pytest.mark.parametrize(
    "options", [{"quality": 0}, {"quality": 101}, {"dpi": 0}, {"dpi": 1e6}, {"dpi": float("nan")}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ExportOptions(**options)
