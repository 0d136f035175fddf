"""Another file of the same scene in a pane."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

import engine
from engine.colour.profiles import srgb_profile
from tests.engine.colour.samples import DISPLAY_P3, pillow_srgb
from tests.pictures import largest_difference, noise, waves
from tests.viewer.driver import wait_until


@pytest.fixture
def larger(pixels):
    """The photo's scene at three times its size, with other noise."""
    picture = pixels.repeat(3, 0).repeat(3, 1)
    picture[:, :, 2] = noise(360, 480, seed=1)
    return picture


@pytest.fixture
def rival(save, larger, out):
    return save(larger, out / "<b>rival.png")


def expected(user, larger):
    return engine.zoom(
        larger, size=user.state.view.grid.size, region=(120, 90, 240, 180), method="bicubic"
    )


def test_a_dropped_file_shows_the_same_region_at_its_own_resolution(user, rival, larger):
    assert user.drop(user.panes[1], rival) == Qt.DropAction.CopyAction
    assert user.state.document.name == "photo.png"
    assert np.array_equal(user.screen(user.panes[1]), expected(user, larger))
    assert user.bars[1].chooser.currentText() == "<b>rival.png"
    assert user.bars[1].status.text().startswith("3× the photo")
    assert not user.message


def test_a_panes_list_asks_for_a_file_and_then_offers_it_to_every_pane(user, rival, answers):
    answers.names.append(rival)
    user.choose_text(user.bars[0].chooser, "Another file…")
    user.settle()
    user.choose_text(user.bars[2].chooser, rival.name)
    (file,) = user.state.files
    assert user.state.panes.subjects == (file, "fif-linear", file, "self-similar-detail")
    user.window.menus.actions["close-files"].trigger()
    assert all(isinstance(subject, str) for subject in user.state.panes.subjects)
    assert user.bars[0].chooser.findText(rival.name) < 0


def test_every_tool_works_with_a_file(user, rival, larger, answers, out):
    user.drop(user.panes[0], rival)
    QTest.keyPress(user.photo, Qt.Key.Key_F)
    assert np.array_equal(user.screen(user.panes[3])[50:], expected(user, larger)[50:])
    QTest.keyRelease(user.photo, Qt.Key.Key_F)
    answers.names.append(out / "figure.png")
    user.press("Ctrl+Shift+S", "Esc")
    figure = np.asarray(Image.open(out / "figure.png").convert("RGB")).tobytes()
    assert all(row.tobytes() in figure for row in expected(user, larger)[::40])

    user.press("W")
    user.window.banner.dismiss()
    assert np.array_equal(user.screen(user.panes[0])[:, -99:], expected(user, larger)[:, -99:])
    user.press("D", "I", "P")
    theirs = expected(user, larger)
    largest = largest_difference(user.fresh_render("self-similar-detail"), theirs)
    assert user.window.pane_area.legend.figures.text().startswith(f"largest {largest:.0f},")
    QTest.mouseMove(
        user.panes[0], QPoint(*user.state.view.placement.device_rect[:2]) + QPoint(30, 20)
    )
    assert user.panes[0].readout().endswith("B:  R {}  G {}  B {}".format(*theirs[20, 30]))
    series = user.window.analysis.line_profile.value.panes
    assert list(series) == ["self-similar-detail", *user.state.files]
    assert "&lt;b&gt;rival" in user.window.workspace.profile._legend.text()


def test_a_file_keeps_its_own_profile_and_is_compared_by_colour(launch, save, out):
    user, pixels = launch(), waves(60, 80)
    in_p3 = pillow_srgb(pixels, srgb_profile(), DISPLAY_P3)
    assert largest_difference(in_p3, pixels) > 20
    user.open(save(pixels))
    user.press("Ctrl+A")
    user.choose_method(3, "bicubic")
    user.drop(user.panes[0], save(in_p3, out / "p3.png", icc_profile=DISPLAY_P3))
    assert np.abs(user.screen(user.panes[0]).astype(int) - user.screen(user.panes[3])).mean() < 1
    user.press("D")
    assert float(user.window.pane_area.legend.figures.text().split("RMS ")[1].split()[0]) < 1.5


def test_another_shape_and_an_unreadable_file_get_a_notice(user, save, out):
    (out / "bad.png").write_text("no picture")
    user.drop(user.panes[0], out / "bad.png", save(noise(50, 50), out / "square.png"))
    assert "bad.png" in user.message
    assert "square.png (50 × 50 px) has another shape" in user.message
    user.press("D")
    assert user.window.analysis.difference.value


def test_a_file_follows_its_changes_and_leaves_with_the_photo(user, rival, save):
    user.drop(user.panes[0], rival)
    save(noise(240, 320, 3), rival)
    wait_until(lambda: user.state.document_of(user.state.panes.subjects[0]).size == (320, 240), 10)
    user.open(save(noise(9, 9), "next.png"))
    assert (user.state.files, user.state.panes.subjects[0]) == ({}, "bilinear")


def test_a_file_that_closes_under_the_open_menu_does_not_become_the_reference(user, rival, save):
    user.drop(user.panes[0], rival)
    user.window._viewing.fill_reference_menu(menu := QMenu())
    user.open(save(noise(9, 9), "next.png"))
    menu.actions()[-1].trigger()
    assert (menu.actions()[-1].text(), user.state.panes.reference) == (rival.name, "bilinear")


def test_a_drop_on_the_one_picture_opens_the_file(user, rival):
    user.press("V")
    user.drop(user.panes[0], rival)
    assert user.state.document.path == rival


def test_a_file_with_the_photos_name_is_told_apart_by_its_folder(user, save, larger, out):
    user.drop(user.panes[0], save(larger, out / "photo.png"))
    assert user.bars[0].chooser.currentText() == "out/photo.png"


def test_of_a_heap_of_files_only_a_few_are_read_and_the_rest_get_a_notice(user, save, out):
    heap = [save(noise(3, 4), out / f"{number}.png") for number in range(11)]
    user.drop(user.panes[0], *heap)
    assert [file.path for file in user.state.files] == heap[:8]
    assert "3 files left out" in user.message
    user.drop(user.photo, *heap)
    assert "first of 11 files" in user.message


def test_an_unrelated_photo_of_the_same_shape_is_not_called_an_enlargement(user, save, out):
    user.drop(user.panes[1], save(waves(360, 480), out / "other.png"))
    assert user.bars[1].status.text() == "another picture: 480 × 360 px"
    assert "same scene" in user.message
