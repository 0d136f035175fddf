"""Memory cards, cloud folders, tags on files, and small files that hold huge pictures."""

import os
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from engine.core.geometry import Size
from engine.files.folder import list_folder
from engine.formats.jpeg import glimpse
from tests.pictures import noise
from viewer.model.file_stamp import stamp_of
from viewer.work import document_cache, headers, listing, loading, thumbnails


@pytest.fixture
def restate(monkeypatch):
    """Has `stat` give other fields for a path, as another system would."""
    real, changes = Path.stat, {}

    def stat(path, **options):
        status = real(path, **options)
        fields = {name: getattr(status, name) for name in dir(status) if name.startswith("st_")}
        return SimpleNamespace(**fields | changes[path]) if path in changes else status

    monkeypatch.setattr(Path, "stat", stat)
    return lambda path, **fields: changes.update({path: fields})


@pytest.fixture
def read_files(monkeypatch):
    names, real = set(), Path.open
    monkeypatch.setattr(Path, "open", lambda p, *a, **k: (names.add(p.name), real(p, *a, **k))[1])
    return names


def test_a_folder_whose_times_stand_still_is_listed_as_it_is(tmp_path, restate):
    restate(tmp_path, st_mtime_ns=0, st_ctime_ns=0)
    (tmp_path / "a.jpg").touch()
    lister = listing.FolderLister()
    first = lister.listing(tmp_path)
    assert lister.listing(tmp_path) is first
    (tmp_path / "a.jpg").rename(tmp_path / "b.jpg")
    assert (first.names, lister.listing(tmp_path).names) == (("a.jpg",), ("b.jpg",))


def test_a_huge_one_is_listed_afresh_on_coming_back_to_the_window(
    launch, save, restate, monkeypatch
):
    monkeypatch.setattr(listing, "_MOST_ENTRIES_HERE", -1)  # No name is among its signs.
    photo = save(noise(9, 9), "a.png")
    restate(photo.parent, st_mtime_ns=0, st_ctime_ns=0)
    user = launch()
    user.open(photo)
    save(noise(9, 9), "b.png")
    user.window._disk_watch.check()
    user.settle()
    assert user.state.folder.names == ("a.png", "b.png")


@pytest.mark.parametrize(
    "mark",
    [{"st_file_attributes": 0x400000}, {"st_file_attributes": 0x1000}, {"st_flags": 0x40000000}],
    ids=["OneDrive", "offline", "iCloud"],
)
def test_cloud_only_files_are_read_only_when_opened(launch, save, restate, read_files, mark):
    here, there = (save(noise(9, 9), name) for name in ("a.png", "b.png"))
    unknown = save(noise(9, 9), "c.bin", format="PNG")
    for path in (there, unknown):
        restate(path, **mark)
    user = launch()
    user.open(here)
    assert list(list_folder(here.parent).unsupported) == [unknown]
    assert headers.upright_size(there) is None
    assert read_files & {"a.png", "b.png", "c.bin"} == {"a.png"}
    user.press("PgDown")
    assert user.state.document.path == there


def test_a_tag_a_permission_or_a_link_is_no_change(save, out, restate):
    path = save(noise(9, 9))
    before = stamp_of(path)
    path.chmod(0o600)
    (out / "link").hardlink_to(path)
    assert stamp_of(path) == before
    restate(path, st_ctime_ns=5, st_ino=5)
    assert stamp_of(path) == before


def test_a_write_that_keeps_the_size_and_the_date_is_a_change(save, restate):
    exif = Image.Exif()
    exif[0x0112] = 1
    path = save(noise(1500, 1500), "a.tif", exif=exif)
    before = stamp_of(path)
    exif[0x0112] = 6
    save(noise(1500, 1500), "a.tif", exif=exif)
    os.utime(path, ns=(0, before.modified_ns))
    restate(path, st_ctime_ns=5)  # The clock may not have moved on yet.
    after = stamp_of(path)
    assert (after[:2] == before[:2], after == before) == (True, False)


def test_a_small_file_with_a_huge_picture_is_not_decoded_unasked(launch, save, monkeypatch):
    monkeypatch.setattr(thumbnails, "_MOST_DECODED_BYTES", 100_000)
    monkeypatch.setattr(glimpse, "_MOST_COEFFICIENT_BYTES", 100_000)
    monkeypatch.setattr(document_cache, "NEIGHBOURS_BYTES", 100_000)
    flat = np.zeros((200, 200, 3), np.uint8)
    for huge in (save(flat, "b.webp"), save(flat, "c.avif"), save(flat, "d.jpg", progressive=True)):
        assert huge.stat().st_size < 2000
        assert thumbnails.thumbnail(huge, Size(60, 40), None) is None
    names, real = [], loading.from_file
    monkeypatch.setattr(loading, "from_file", lambda *a: (names.append(a[0].name), real(*a))[1])
    launch().open(save(noise(9, 9), "a.png"))
    assert names == ["a.png"]


def test_a_dim_files_thumbnail_is_visible(save):
    small = thumbnails.thumbnail(save(noise(40, 60, dtype=np.uint16) // 16), Size(60, 40), None)
    assert small.mean() == pytest.approx(128, abs=5)
