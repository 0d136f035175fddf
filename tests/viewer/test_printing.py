"""A print from start to finish: its size, and the sliders beside the preview."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import engine
from engine.core.geometry import Region
from engine.core.options import ZoomOptions
from tests.pictures import noise, waves
from tests.viewer.driver import wait_until
from viewer.dialogs import export_preview
from viewer.images import as_photo
from viewer.work import loading


def export_dialog(user, sizing):
    dialog = user.dialog("Ctrl+S")
    user.choose_text(dialog.fields.size.sizing, sizing)
    return dialog


def shown(dialog):
    return as_photo(dialog.preview.grab().toImage()).pixels[:, :, :3]


@pytest.mark.parametrize(("box", "typed"), [(0, "30"), (1, "20")])
def test_paper_turns_with_the_crop(user, box, typed):
    user.lock_shape("3:2")
    dialog = export_dialog(user, "By print size")
    user.type_into(dialog.fields.size.paper[box], typed)
    assert dialog.request.grid.size == (3543, 2362)
    dialog.reject()
    user.select(10, 10, 30, 70)
    dialog = user.dialog("Ctrl+S")
    assert [each.value() for each in dialog.fields.size.paper] == [20, 30]
    assert dialog.request.grid.size == (2362, 3543)
    assert "lock the selection" not in dialog.notices.text()
    user.choose(dialog.area, 1)
    assert "lock the selection" in dialog.notices.text()
    assert [each.value() for each in dialog.fields.size.paper] == [[30, 22.5], [26.67, 20]][box]
    dialog.reject()


@pytest.mark.parametrize("box", [0, 1])
def test_a_locked_ratio_gives_exactly_the_papers_pixels(user, box):
    user.window.navigator.lock_ratio("18:13")
    user.window.navigator.select(Region(0, 0, 100, 72))  # As near as whole pixels come.
    dialog = export_dialog(user, "By print size")
    user.type_into(dialog.fields.size.paper[box], ("18", "13")[box])
    assert dialog.request.grid.size == (round(18 / 2.54 * 300), round(13 / 2.54 * 300))
    assert [each.value() for each in dialog.fields.size.paper] == [18, 13]
    dialog.reject()


@pytest.mark.parametrize(
    ("side", "size"),
    [
        ("Long side", (300, 600)),
        ("Short side", (600, 1200)),
        ("Width", (600, 1200)),
        ("Height", (300, 600)),
    ],
)
def test_the_chosen_side_keeps_its_length_for_the_next_crop(user, side, size):
    dialog = export_dialog(user, "By pixel size")
    user.choose_text(dialog.fields.size.side, side)
    user.type_into(dialog.fields.size.pixels[side in ("Short side", "Height")], "600")
    dialog.reject()
    user.select(10, 10, 40, 70)
    dialog = user.dialog("Ctrl+S")
    assert dialog.request.grid.size == size
    dialog.reject()


def test_the_sliders_beside_the_preview_reach_it_the_file_and_the_photo(user, pixels, answers, out):
    dialog = user.dialog("Ctrl+S")
    user.settle()
    before, controls = shown(dialog), dialog.options["denoise"]
    assert controls.level.text() == user.window.sidebar.options["denoise"].level.text() != ""
    QTest.keyClick(dialog.options["deblur"].slider, Qt.Key.Key_End)
    user.settle()
    assert not np.array_equal(shown(dialog), before)
    answers.names.append(out / "a.png")
    user.confirm(dialog)
    view = {"region": (40, 30, 80, 60), "method": "self-similar-detail"}
    assert np.array_equal(Image.open(out / "a.png"), engine.zoom(pixels, 4, **view, deblur=2))
    assert user.state.edits.options == ZoomOptions(deblur=2)
    user.press("Ctrl+Z")
    assert (user.state.edits.options, user.state.view.region) == (ZoomOptions(), view["region"])


def test_they_stay_with_their_photo_if_another_opens_meanwhile(user, save, gate):
    save(waves(90, 70), "z.png")
    slow = gate(loading, "from_file")
    user.key("PgDown")
    wait_until(slow.reached.is_set)
    dialog = user.dialog("Ctrl+S")
    slow.opened.set()
    user.settle()
    QTest.keyClick(dialog.options["detail"].slider, Qt.Key.Key_End)
    dialog.reject()
    assert (user.state.document.name, user.state.edits.options.detail) == ("z.png", 1)
    user.activate()
    user.press("PgUp")
    assert user.state.edits.options.detail == 2


def test_export_tells_which_sliders_act(launch, save, answers, out):
    def enabled():
        return [name for name, slider in dialog.options.items() if slider.isEnabled()]

    user, pixels = launch(), noise(60, 80) // 8 + 100
    user.open(save(pixels))
    user.press("Ctrl+A")
    dialog = user.dialog("Ctrl+S")
    QTest.keyClick(dialog.options["denoise"].slider, Qt.Key.Key_End)
    user.choose_text(dialog.fields.method, "Lanczos")
    assert (enabled(), dialog.notices.text()) == ([], "Lanczos does not use Denoise.")
    user.choose(dialog.fields.method, 0)
    user.type_into(dialog.fields.size.scale, "1")
    assert enabled() == ["denoise", "deblur", "dehalo"]
    assert "Nothing is enlarged" in dialog.notices.text()
    answers.names.append(out / "a.png")
    user.confirm(dialog)
    assert np.std(Image.open(out / "a.png")) < pixels.std() / 2


def test_the_preview_is_marked_while_it_shows_an_earlier_choice(user, gate):
    dialog = user.dialog("Ctrl+S")
    user.settle()
    before, slow = shown(dialog), gate(export_preview, "render")
    user.choose_text(dialog.fields.method, "Nearest pixel")
    wait_until(slow.reached.is_set)
    marked = (shown(dialog) != before).any(axis=2)
    assert marked[:40].sum() > 500
    slow.opened.set()
    user.settle()
    assert np.array_equal(shown(dialog)[:40], before[:40])
    assert not np.array_equal(shown(dialog), before)
    dialog.reject()


@pytest.mark.parametrize("typed", [("30", "20"), ("20", "30")])
@pytest.mark.parametrize(("corner", "paper"), [((30, 70), [20, 30]), ((70, 30), [30, 20])])
def test_both_sides_of_the_paper_can_be_typed_in_either_order(user, typed, corner, paper):
    user.window.navigator.lock_ratio("3:2")
    user.select(10, 10, *corner)
    dialog = export_dialog(user, "By print size")
    for box, text in zip(dialog.fields.size.paper, typed, strict=True):
        box.selectAll()
        QTest.keyClicks(box, text)
        box.editingFinished.emit()
    assert [each.value() for each in dialog.fields.size.paper] == paper
    assert dialog.request.grid.size == tuple(round(side / 2.54 * 300) for side in paper)
    dialog.reject()


def test_looking_closer_leaves_a_locked_crop_for_export(launch, save):
    def exported(area=0):
        dialog = user.dialog("Ctrl+S")
        user.choose(dialog.area, area)
        region = dialog.request.grid.region
        dialog.reject()
        user.activate()
        return region

    user = launch()
    user.open(save(waves(1500, 2000), "a.bmp"))
    user.window.navigator.lock_ratio("3:2")
    user.window.navigator.select(crop := Region(100, 200, 700, 1100))
    pane = user.panes[0]
    user.drag(pane, pane.rect().center(), pane.rect().center() + QPoint(30, 45))
    assert exported() == crop != user.state.view.region
    user.wheel(pane, pane.rect().center(), 4)
    user.press("Right", "Ctrl+1")
    assert (exported(), exported(2)) == (crop, user.state.view.region)
    user.press("]")
    assert exported() == (400, 100, 1300, 700)
    user.select(300, 300, 900, 700)
    assert exported() == user.state.view.region
    user.window.navigator.lock_ratio("Free")
    user.wheel(pane, pane.rect().center(), 4)
    assert exported() == user.state.view.region


def test_a_crop_as_on_screen_has_the_size_that_it_had_there(user):
    user.window.navigator.lock_ratio("3:2")
    grid = user.state.view.grid
    user.wheel(user.panes[0], user.panes[0].rect().center(), 16)
    dialog = export_dialog(user, "As on screen")
    assert dialog.request.grid == grid != user.state.view.grid
    dialog.reject()
