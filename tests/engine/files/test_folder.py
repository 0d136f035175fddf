"""Listing a folder's photos."""

import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.files.folder import list_folder, natural_key, photos_in
from tests.engine.formats.makers import blocks, saved

JPEG = saved(blocks(), "JPEG")


def listed(folder, files):
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return [path.name for path in photos_in(folder)]


def test_the_order_is_natural(tmp_path):
    names = ["2.png", "10.png", "a.jpg", "a (2).jpg", "A1.JPG", "a02.jpg", "a2.jpg", "a10.jpg"]
    names += ["ab.jpg", "été².heic", "f.NEF"]
    assert listed(tmp_path, dict.fromkeys(reversed(names), b"")) == names


@given(st.lists(st.integers(0, 10**30), unique=True))
def test_numbers_of_any_length_sort_by_value(numbers):
    assert sorted(numbers, key=lambda number: natural_key(f"IMG_{number}.jpg")) == sorted(numbers)


def test_junk_is_skipped_even_when_it_holds_a_picture(tmp_path):
    (tmp_path / "album.jpg").mkdir()
    junk = [".DS_Store", "._a.jpg", "Thumbs.db", "a.xmp", "clip.THM", "b.jpg.part", "a.jpg~"]
    assert listed(tmp_path, dict.fromkeys([*junk, "a.jpg"], JPEG)) == ["a.jpg"]


def test_a_missing_or_unknown_extension_is_settled_by_content(tmp_path):
    files = {"scan": JPEG, "x.jpg_large": JPEG, "README": b"Hello", "empty": b"", "bad.jpg": b"?"}
    assert listed(tmp_path, files) == ["bad.jpg", "scan", "x.jpg_large"]


def test_pictures_that_cannot_be_opened_are_named_and_other_files_are_not(tmp_path):
    files = {"b10.exr": b"v/1\x01", "b2": b"<svg>", "c.SVGZ": b"\x1f\x8b", "d.pdf": b"%PDF"}
    assert listed(tmp_path, {"a.jpg": JPEG, "notes": b"Hello", **files}) == ["a.jpg"]
    assert list(list_folder(tmp_path).unsupported.items()) == [
        (tmp_path / "b2", "an SVG drawing"),
        (tmp_path / "b10.exr", "an OpenEXR picture"),
        (tmp_path / "c.SVGZ", "an SVG drawing"),
    ]


@pytest.mark.skipif(os.name == "nt", reason="needs pipes and links")
def test_links_to_photos_count_and_pipes_and_broken_links_do_not(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for link, target in {"link.jpg": "a.jpg", "broken.jpg": "gone", "loop.jpg": "loop.jpg"}.items():
        (tmp_path / link).symlink_to(target)
    assert listed(tmp_path, {"a.jpg": JPEG}) == ["a.jpg", "link.jpg"]


def test_fifty_thousand_photos_are_listed_without_opening_one(tmp_path, monkeypatch):
    names = [f"IMG_{number}.jpg" for number in range(50_000)]
    for name in names:
        os.close(os.open(f"{tmp_path}/{name}", os.O_CREAT))
    monkeypatch.delattr("engine.files.folder.identify")
    assert listed(tmp_path, {}) == names
