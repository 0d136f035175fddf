"""Photos that are not shown just as they are stored: turned, brightened, or with odd pixels."""

from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PySide6.QtCore import QPoint

import engine
from engine.core.geometry import Size
from engine.formats.shared.decoded import GAIN_MAP_LOST
from tests.pictures import noise, waves
from tests.viewer.driver import wait_until
from viewer.images import as_photo
from viewer.work import loading, thumbnails


def compared(user):
    (file,) = user.state.files
    return user.state.document_of(file)


def exported(user, answers, path, **rows):
    dialog = user.dialog("Ctrl+S")
    user.choose_text(dialog.fields.method, rows.pop("method", "Nearest pixel"))
    for name, text in rows.items():
        user.choose_text(getattr(dialog.fields, name), text)
    answers.names.append(path)
    user.confirm(dialog)
    return engine.open_photo(path)


def test_a_turn_keeps_the_selection_reaches_the_export_and_spares_the_file(
    user, pixels, answers, out
):
    source = user.state.document.path.read_bytes()
    user.press("]")
    assert np.array_equal(user.state.document.photo.pixels, np.rot90(pixels, -1))
    expected = np.rot90(pixels[30:60, 40:80], -1).repeat(4, 0).repeat(4, 1)
    assert np.array_equal(exported(user, answers, out / "a.png").pixels, expected)
    user.press("[", "[")
    assert np.array_equal(user.state.document.photo.pixels, np.rot90(pixels))
    user.press("]")
    assert user.state.view.region == (40, 30, 80, 60)
    assert user.state.document.path.read_bytes() == source


def test_a_turn_lasts_through_steps_and_takes_the_compared_file_along(user, pixels, save, out):
    save(noise(9, 7), "z.png")
    user.press("]")
    user.press("PgDown")
    assert user.state.photo_size == (7, 9)
    user.press("PgUp")
    assert (user.state.photo_size, user.state.view.region) == ((120, 160), (60, 40, 90, 80))
    user.drop(user.panes[0], save(pixels.repeat(2, 0).repeat(2, 1), out / "rival.png"))
    assert compared(user).size == (240, 320)
    user.press("]")
    assert np.array_equal(compared(user).photo.pixels[::2, ::2], np.rot90(pixels, 2))


@pytest.mark.parametrize("saved_turned", [0, 1])
def test_a_file_that_is_added_to_a_turned_photo_turns_back_with_it(
    user, pixels, save, out, saved_turned
):
    user.press("]")
    user.drop(user.panes[0], save(np.rot90(pixels, -saved_turned), out / "rival.png"))
    for key, turns in (("Esc", 1), ("[", 0), ("Ctrl+Z", 1)):
        user.press(key)
        assert np.array_equal(compared(user).photo.pixels, np.rot90(pixels, -turns))
        assert np.array_equal(user.screen(user.panes[0]), user.fresh_render("bicubic"))


def test_a_file_follows_a_turn_that_is_made_while_it_loads(user, pixels, save, out, gate):
    slow = gate(loading, "from_file")
    user.window.comparing.add([save(pixels, out / "rival.png")])
    wait_until(slow.reached.is_set)
    user.key("]")
    slow.opened.set()
    user.settle()
    assert np.array_equal(compared(user).photo.pixels, np.rot90(pixels, -1))
    assert not user.message


def test_a_turn_does_not_cancel_a_folder_that_is_opening(user, save, out, gate):
    path, slow = save(noise(9, 7), out / "a.png"), gate(loading, "from_file")
    user.window.opening.open(out)
    wait_until(slow.reached.is_set)
    user.key("]")
    slow.opened.set()
    user.settle()
    assert (user.state.document.path, user.state.photo_size) == (path, (7, 9))


def test_a_turn_takes_the_opening_spot_along_and_keeps_the_magnification(launch, save):
    user, pixels = launch(), np.zeros((900, 1200), np.uint8)
    pixels[270:330, 760:840] = noise(60, 80)
    user.open(save(pixels))
    user.wheel(user.panes[0], user.panes[0].rect().center(), 1)
    before = user.state.view.magnification
    user.press("]")
    assert user.state.view.magnification == pytest.approx(before)
    for spot in (user.state.view.region.centre, user.state.document.opening_spot):
        assert spot == pytest.approx((900 - 300, 800), abs=20)


@pytest.mark.parametrize(("chosen", "turned"), [("x", "none"), ("both", "both")])
def test_left_and_right_that_were_joined_by_hand_part_in_a_turn(user, chosen, turned):
    user.window.store.edit(wrap=chosen)
    user.press("]")
    assert user.state.request("bilinear").wrap == turned


def test_two_dim_pictures_are_brightened_alike(launch, out):
    user, pixels = launch(), noise(60, 80, dtype=np.uint16) // 64
    for name, picture in (("dim.tif", pixels), ("dimmer.tif", pixels // 2)):
        tifffile.imwrite(out / name, picture)
    user.open(out / "dim.tif")
    user.drop(user.panes[1], out / "dimmer.tif")
    user.press("Esc", "Ctrl+A")
    photo, file = (user.screen(pane).mean() for pane in user.panes[:2])
    assert file == pytest.approx(photo / 2, rel=0.05)


def test_a_large_turned_photo_is_turned_in_every_reduced_copy(launch, save):
    user, pixels = launch(), np.zeros((1500, 2600), np.uint8)
    pixels[:700, :1200] = 200
    user.open(save(pixels, "large.bmp"))
    user.press("Ctrl+A", "]")
    for picture in (user.screen(user.photo), user.state.document.thumbnail.display):
        assert picture[[40, 40, -40, -40], [40, -40, 40, -40], 0].tolist() == [0, 200, 0, 0]
    assert np.shares_memory(user.state.document.photo.pixels, user.state.opened.photo.pixels)


def test_a_dim_compared_file_is_brightened_with_a_notice_and_b_undoes_it(user, pixels, out):
    tifffile.imwrite(out / "dim.tif", pixels.astype(np.uint16) * 4)
    user.drop(user.panes[0], out / "dim.tif")
    assert "dim.tif is too dim to see, so it is brightened" in user.message
    assert user.screen(user.panes[0]).mean() > 50
    user.press("Esc", "B")
    assert user.screen(user.panes[0]).max() < 8


def test_a_dim_deep_photo_is_brightened_on_screen_alone(launch, tmp_path, answers, out):
    user, pixels = launch(), noise(60, 80, dtype=np.uint16) // 64
    tifffile.imwrite(tmp_path / "dim.tif", pixels)
    user.open(tmp_path / "dim.tif")
    assert "brightened" in user.message
    user.press("Esc", "Ctrl+A")
    assert all(user.screen(each).mean() > 100 for each in (user.photo, *user.panes))
    assert np.array_equal(exported(user, answers, out / "a.png").pixels[::4, ::4], pixels)
    user.press("Esc")
    user.window.sidebar.brighten.click()
    user.settle()
    assert all(user.screen(pane).max() < 8 for pane in user.panes)


def test_pixels_that_are_not_square_have_their_true_shape(launch, save, answers, out):
    user, path = launch(), save(waves(60, 120), "fax.tif", dpi=(200, 100))
    user.open(path)
    user.press("Ctrl+A")
    for canvas in (user.photo, *user.panes):
        height, width, _ = user.screen(canvas).shape
        assert width == pytest.approx(height, abs=2)
    user.wheel(user.panes[0], QPoint(90, 90), 16)
    assert user.state.view.grid.size == pytest.approx(user.state.pane_size, abs=1)
    user.lock_shape("1:1")
    user.select(10, 10, 50, 20)
    assert user.state.view.region == (10, 10, 50, 30)
    result = exported(user, answers, out / "a.tif")
    assert (result.pixels.shape[:2], result.metadata.pixel_shape) == ((160, 160), 1)
    assert thumbnails.thumbnail(path, Size(50, 50), None).shape[:2] == (50, 50)


PANORAMA = b"""<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:GPano="http://ns.google.com/photos/1.0/panorama/"
 GPano:ProjectionType="equirectangular" GPano:FullPanoWidthPixels="80"
 GPano:CroppedAreaImageWidthPixels="80"/></rdf:RDF></x:xmpmeta>"""


def test_a_panoramas_edges_join_in_the_panes_and_as_chosen_in_an_export(launch, save, answers, out):
    user, halves = launch(), np.repeat(np.uint8([[0, 200]]), 40, axis=1).repeat(40, axis=0)
    user.open(save(halves, "sphere.webp", lossless=True, xmp=PANORAMA))
    user.press("Ctrl+A")
    assert user.screen(user.panes[1])[20, 0, 0] > 60
    choices = {"Never join": False, "Automatic": True}
    for text, joins in choices.items():
        result = exported(user, answers, out / f"{joins}.png", method="Bilinear", wrap=text)
        assert (result.pixels[20, 0].max() > 60) == joins
    user.press("]")
    assert b"GPano:" not in (exported(user, answers, out / "a.png").metadata.xmp or b"")
    assert "rotated" in user.message


def test_a_lasting_notice_goes_to_photo_info_and_export_and_covers_nothing(user, save, monkeypatch):
    read = loading.open_photo
    monkeypatch.setattr(
        loading, "open_photo", lambda path: replace(read(path), notices=(GAIN_MAP_LOST,))
    )
    user.open(save(noise(9, 9), "phone.png"))
    assert not user.message
    user.press("Ctrl+I")
    assert GAIN_MAP_LOST in user.window.info.toPlainText()
    assert GAIN_MAP_LOST in user.dialog("Ctrl+S").notices.text()


def test_the_filmstrip_shows_a_photo_as_it_is_turned(launch, save):
    def top_is_bright():
        strip = user.window.filmstrip
        cell = as_photo(strip.viewport().grab(strip.cell(0)).toImage()).pixels[:, :, 0]
        middle = cell.shape[1] // 2
        return cell[8, middle - 8] > 200, cell[8, middle + 8] > 200

    user, pixels = launch(), np.zeros((120, 160), np.uint8)
    pixels[:, :80] = 255
    save(pixels, "z.png")
    user.open(save(pixels))
    assert top_is_bright() == (True, False)
    user.press("]")
    assert top_is_bright() == (True, True)
    user.press("PgDown")
    assert top_is_bright() == (True, True)
