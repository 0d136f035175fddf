"""The place in the folder, the filmstrip, preloading, and changes on disk."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.core.geometry import Size
from tests.pictures import noise
from tests.viewer.driver import LEFT, PLAIN, wait_until
from viewer.images import as_photo
from viewer.work import document_cache, listing, loading, thumbnails

COLOURS = [(200, 0, 0), (0, 200, 0), (0, 0, 200), (200, 200, 0), (0, 200, 200)]


@pytest.fixture
def photos(save):
    return [
        save(np.full((40, 60, 3), colour, np.uint8), f"{number}.png")
        for number, colour in enumerate(COLOURS)
    ]


@pytest.fixture
def decoded(monkeypatch):
    names, real = [], loading.from_file
    monkeypatch.setattr(loading, "from_file", lambda *a: (names.append(a[0].name), real(*a))[1])
    return names


def test_the_buttons_step_count_and_say_when_they_wrap(launch, photos):
    user = launch()
    user.open(photos[3])
    status, seen = user.window.status, []
    for button in (status.next, status.next, status.previous):
        QTest.mouseClick(button, LEFT)
        user.settle()
        seen.append((status.place.text(), user.message))
    assert seen == [
        ("5 of 5", ""),
        ("1 of 5", "Back at the start of the folder."),
        ("5 of 5", "Round to the end of the folder."),
    ]


def test_the_filmstrip_shows_the_photos_opens_one_and_hides(launch, photos):
    user = launch()
    user.open(photos[0].parent)
    strip = user.window.filmstrip
    shown = as_photo(strip.viewport().grab().toImage()).pixels
    centres = [strip.cell(index).center() for index in range(5)]
    assert [tuple(shown[each.y(), each.x(), :3]) for each in centres] == COLOURS
    QTest.mouseClick(strip.viewport(), LEFT, PLAIN, centres[2])
    user.settle()
    assert user.state.document.path == photos[2]
    user.press("S")
    assert not strip.isVisible()


def test_the_filmstrip_reads_only_what_is_in_sight(launch, save, tmp_path, monkeypatch):
    read = []
    monkeypatch.setattr(thumbnails, "thumbnail", lambda path, *_: read.append(int(path.stem)))
    for number in range(2000):
        (tmp_path / f"{number}.png").touch()
    user = launch()
    user.open(save(noise(9, 9), "1500.png"))
    strip = user.window.filmstrip
    assert user.window.status.place.text() == "1,501 of 2,000"
    assert strip.viewport().rect().contains(strip.cell(1500))
    assert 1500 in read
    assert len(set(read)) < 50
    user.wheel(strip.viewport(), QPoint(9, 9), 100)
    user.settle()
    assert 1300 in read


def test_a_thumbnail_is_upright(save):
    exif = Image.Exif()
    exif[0x0112] = 6
    for name in ("a.jpg", "a.png"):
        small = thumbnails.thumbnail(save(noise(200, 400, 3), name, exif=exif), Size(60, 40), None)
        assert small.shape == (40, 20, 3)


def test_neighbours_are_decoded_beforehand_and_once(launch, photos, decoded):
    user = launch()
    user.open(photos[1])
    assert decoded == ["1.png", "2.png", "3.png", "0.png"]
    user.press("PgDown")
    assert (user.state.document.name, decoded[4:]) == ("2.png", ["4.png"])


def test_preloading_keeps_to_its_budget(launch, photos, decoded, monkeypatch):
    monkeypatch.setattr(document_cache, "NEIGHBOURS_BYTES", 12_000)
    launch().open(photos[1])
    assert decoded == ["1.png", "2.png"]


def test_a_preloaded_photo_that_has_changed_is_read_again(launch, photos, save):
    user = launch()
    user.open(photos[0])
    save(noise(7, 7), "1.png")
    user.press("PgDown")
    assert user.state.photo_size == (7, 7)


def test_a_changed_file_reloads_and_keeps_the_region(user, save, pixels, out):
    save(255 - pixels)
    wait_until(lambda: np.array_equal(user.state.document.photo.pixels, 255 - pixels), 10)
    assert user.state.view.region == (40, 30, 80, 60)
    assert "changed" in user.message
    for times in (2, 3):  # As an editor saves: by a new file, which takes the old one's name.
        Image.fromarray(pixels.repeat(times, 0).repeat(times, 1)).save(out / "new.png")
        (out / "new.png").replace(user.state.document.path)
        wait_until(lambda times=times: user.state.photo_size.width == 160 * times, 10)
        assert user.state.view.region == tuple(times * edge for edge in (40, 30, 80, 60))


def test_a_new_file_joins_the_folder(user, save):
    save(noise(9, 9), "a.png")
    wait_until(lambda: user.window.status.place.text() == "2 of 2", 10)


def test_a_step_during_a_slow_opening_starts_from_that_photo(user, save, out, gate):
    first, second = (save(noise(9, 9), out / name) for name in ("a.png", "b.png"))
    slow = gate(loading, "from_file")
    user.window.opening.open(first)
    user.key("PgDown")
    wait_until(lambda: user.state.place == second, 10)
    slow.opened.set()
    user.settle()
    assert user.state.document.path == second
    user.open(out.parent / "gone" / "c.png")
    assert user.window.status.place.text() == "2 of 2"


def test_another_process_lists_a_huge_folder_alike(tmp_path, monkeypatch):
    for name in ("b 10.png", "b 2.png", "é 写真.jpg", "notes.txt", ".hidden.png"):
        (tmp_path / name).touch()
    monkeypatch.setattr(listing, "_MOST_ENTRIES_HERE", 3)
    monkeypatch.setattr(listing, "photos_in", None)
    assert listing.FolderLister().listing(tmp_path).names == ("b 2.png", "b 10.png", "é 写真.jpg")


def test_home_and_end_go_to_the_ends_and_only_what_was_opened_is_recent(launch, photos):
    user = launch()
    user.open(photos[2])
    for key, index in (("End", 4), ("End", 4), ("Home", 0), ("PgDown", 1), ("F5", 1)):
        user.press(key)
        assert (user.state.document.path, user.message) == (photos[index], "")
    assert user.window.settings.current.recent == (str(photos[2]),)


def repeat_page_down(user):
    """As Qt passes on a held key: first as a possible shortcut, and then to its action."""
    event = QKeyEvent(QEvent.Type.ShortcutOverride, Qt.Key.Key_PageDown, PLAIN, autorep=True)
    QApplication.sendEvent(user.photo, event)
    user.window.menus.actions["next"].trigger()


def test_a_held_key_shows_every_photo_and_stops_at_the_end(launch, save, gate):
    photos = [
        save(np.full((400, 600, 3), each, np.uint8), f"{n}.jpg") for n, each in enumerate(COLOURS)
    ]
    user, seen = launch(), []
    user.open(photos[0])
    for path in photos:
        user.window.opening.cache.forget(path)
    slow = gate(loading, "from_file")

    def holding():
        repeat_page_down(user)
        colour = tuple(100 * round(level / 100) for level in user.screen(user.photo)[30, 30])
        if colour not in seen:
            seen.append(colour)
        return colour == COLOURS[-1]

    wait_until(holding)
    assert seen == COLOURS
    slow.opened.set()
    for _ in range(3):
        user.settle()
        repeat_page_down(user)
    user.settle()
    assert (user.state.document.path, user.state.glimpse) == (photos[-1], None)
