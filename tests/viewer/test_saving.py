import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.files import export as writing
from tests.pictures import noise
from tests.viewer.driver import LEFT, wait_until
from viewer.images import as_photo


def export_dialog(user, sizing="By scale", format="PNG"):
    user.activate()
    user.key("Ctrl+S")
    dialog = user.window.saving.dialog
    user.choose(dialog.size_chooser.sizing, dialog.size_chooser.sizing.findText(sizing))
    user.choose(dialog.format, dialog.format.findText(format))
    return dialog


def confirm(user, dialog):
    QTest.mouseClick(dialog.confirm, LEFT)
    user.settle()


def type_into(box, text):
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Tab)


@pytest.mark.parametrize(("pane", "keys"), [(3, []), (2, ["M"])])
def test_an_export_equals_the_screen(user, answers, tmp_path, pane, keys):
    QTest.mouseClick(user.panes[pane], LEFT)
    for key in keys:
        user.key(key)
    answers.names.append(tmp_path / "out.png")
    confirm(user, export_dialog(user, "As on screen"))
    user.window.banner.hide()
    assert np.array_equal(Image.open(tmp_path / "out.png"), user.screen(user.panes[pane]))


def test_the_size_is_shown_beforehand_however_it_is_set(user, answers, tmp_path):
    dialog = export_dialog(user)
    sizes = dialog.size_chooser
    type_into(sizes.scale, "2.5")
    assert dialog.outcome.text().startswith("100 × 75 px")
    user.choose(dialog.area, 1)
    assert dialog.outcome.text().startswith("400 × 300 px")
    user.choose(sizes.sizing, 2)
    type_into(sizes.pixels[1], "600")
    assert dialog.outcome.text().startswith("800 × 600 px")
    user.choose(sizes.sizing, 3)
    type_into(sizes.paper[0], "5.08")
    type_into(sizes.dpi, "240")
    assert dialog.outcome.text().startswith("480 × 360 px")
    answers.names.append(tmp_path / "print.jpg")
    confirm(user, dialog)
    with Image.open(tmp_path / "print.jpg") as result:
        assert (result.format, result.size, result.info["dpi"]) == ("JPEG", (480, 360), (240, 240))


def test_enter_in_the_other_side_keeps_the_size_that_was_typed(user, answers, tmp_path):
    dialog = export_dialog(user, "By pixel size")
    width, height = dialog.size_chooser.pixels
    type_into(width, "202")  # At 4:3, a height of 152 would make this 203.
    answers.names.append(tmp_path / "out.png")
    QTest.keyClick(height, Qt.Key.Key_Return)
    user.settle()
    with Image.open(tmp_path / "out.png") as result:
        assert result.size == (202, 152)


def test_zooming_through_a_pane_does_not_choose_its_method_for_export(user):
    user.wheel(user.panes[0], QPoint(50, 50), 2)
    user.drag(user.panes[0], QPoint(50, 50), QPoint(90, 70))
    assert export_dialog(user).method.method == "self-similar"


def test_an_export_warns_of_the_marks_that_it_will_hold(user):
    QTest.mouseClick(user.panes[2], LEFT)
    user.key("M")
    assert "marked" in export_dialog(user).notices.text()


def test_a_second_export_to_a_bare_name_asks_before_replacing(user, answers, tmp_path):
    def export_as_out(scale):
        answers.names.append(tmp_path / "out")
        dialog = export_dialog(user)
        type_into(dialog.size_chooser.scale, scale)
        confirm(user, dialog)
        with Image.open(tmp_path / "out.png") as result:
            return result.width

    answers.replies += [False, True]
    assert [export_as_out(scale) for scale in "234"] == [80, 80, 160]
    assert answers.questions == ["out.png already exists. Replace it?"] * 2


def test_the_source_is_never_replaced(user, answers, tmp_path):
    before = (tmp_path / "photo.png").read_bytes()
    answers.names.append(tmp_path / "photo")
    answers.replies.append(True)
    confirm(user, export_dialog(user))
    assert "source photo" in user.message
    assert (tmp_path / "photo.png").read_bytes() == before


def test_limits_and_losses_are_told_beforehand(launch, save):
    user = launch()
    user.open(save(noise(8, 4100, 4)))
    user.key("Ctrl+A")
    dialog = export_dialog(user, format="WebP")
    assert "16383" in dialog.notices.text()
    assert not dialog.confirm.isEnabled()
    user.choose(dialog.format, dialog.format.findText("JPEG"))
    assert "flattened on white" in dialog.notices.text()
    assert dialog.confirm.isEnabled()


def test_a_cancelled_export_leaves_nothing(user, answers, tmp_path, monkeypatch):
    real, started = writing.render, threading.Event()

    def once_cancelled(*arguments, cancel, **options):
        started.set()
        cancel.wait(60)
        return real(*arguments, cancel=cancel, **options)

    monkeypatch.setattr(writing, "render", once_cancelled)
    answers.names.append(tmp_path / "out.tif")
    QTest.mouseClick(export_dialog(user).confirm, LEFT)
    wait_until(started.is_set)
    assert user.window.status.progress.isVisible()
    assert not user.window.close()
    QTest.mouseClick(user.window.status.cancel, LEFT)
    user.settle()
    assert [path.name for path in tmp_path.iterdir()] == ["photo.png"]
    assert not user.window.status.progress.isVisible()


def test_copy_takes_the_pane_that_was_clicked(user):
    QTest.mouseClick(user.panes[2], LEFT)
    shown = user.screen(user.panes[2])
    user.key("Ctrl+C")
    user.settle()
    assert np.array_equal(as_photo(QApplication.clipboard().image()).pixels, shown)


def test_a_saved_comparison_holds_each_pane_pixel_for_pixel(user, answers, tmp_path):
    panes = [user.screen(pane) for pane in user.panes]
    answers.names.append(tmp_path / "sheet")
    user.key("Ctrl+Shift+S")
    user.settle()
    sheet = np.asarray(Image.open(tmp_path / "sheet.png").convert("RGB")).tobytes()
    assert all(row.tobytes() in sheet for pane in panes for row in pane[::40])
