import os
import threading

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.files import export as writing
from engine.methods.table import METHODS
from tests.pictures import largest_difference, noise
from tests.viewer.driver import LEFT, wait_until
from viewer.dialogs import prompts
from viewer.images import as_photo
from viewer.work import loading, panels


def export_dialog(user, sizing="By scale", format="PNG"):
    dialog = user.dialog("Ctrl+S")
    user.choose_text(dialog.fields.size.sizing, sizing)
    user.choose_text(dialog.fields.format, format)
    return dialog


def size_of(path):
    with Image.open(path) as image:
        return image.size


@pytest.mark.parametrize(("pane", "keys"), [(3, []), (2, ["M"])])
def test_an_export_equals_the_screen(user, answers, out, pane, keys):
    QTest.mouseClick(user.panes[pane], LEFT)
    for key in keys:
        user.key(key)
    answers.names.append(out / "out.png")
    user.confirm(export_dialog(user, "As on screen"))
    user.window.banner.dismiss()
    assert np.array_equal(Image.open(out / "out.png"), user.screen(user.panes[pane]))


def test_the_size_is_shown_beforehand_however_it_is_set(user, answers, tmp_path):
    dialog = export_dialog(user)
    sizes = dialog.fields.size
    user.type_into(sizes.scale, "2.5")
    assert dialog.outcome.text().startswith("100 × 75 px")
    user.choose(dialog.area, 1)
    assert dialog.outcome.text().startswith("400 × 300 px")
    user.choose(sizes.sizing, 2)
    user.type_into(sizes.pixels[1], "600")
    assert dialog.outcome.text().startswith("800 × 600 px")
    user.choose(sizes.sizing, 3)
    user.type_into(sizes.paper[0], "5.08")
    user.type_into(sizes.dpi, "240")
    assert dialog.outcome.text().startswith("480 × 360 px")
    answers.names.append(tmp_path / "print.jpg")
    user.confirm(dialog)
    with Image.open(tmp_path / "print.jpg") as result:
        assert (result.format, result.size, result.info["dpi"]) == ("JPEG", (480, 360), (240, 240))


def test_enter_in_the_other_side_keeps_the_size_that_was_typed(user, answers, tmp_path):
    dialog = export_dialog(user, "By pixel size")
    width, height = dialog.fields.size.pixels
    user.type_into(width, "202")  # At 4:3, a height of 152 would make this 203.
    answers.names.append(tmp_path / "out.png")
    QTest.keyClick(height, Qt.Key.Key_Return)
    user.settle()
    with Image.open(tmp_path / "out.png") as result:
        assert result.size == (202, 152)


def test_zooming_through_a_pane_does_not_choose_its_method_for_export(user):
    user.wheel(user.panes[0], QPoint(50, 50), 2)
    user.drag(user.panes[0], QPoint(50, 50), QPoint(90, 70))
    assert export_dialog(user).request.method == "self-similar-detail"


def test_an_export_warns_of_the_marks_that_it_will_hold(user):
    QTest.mouseClick(user.panes[2], LEFT)
    user.key("M")
    assert "marked" in export_dialog(user).notices.text()


def test_a_second_export_to_a_bare_name_asks_before_replacing(user, answers, tmp_path):
    def export_as_out(scale):
        answers.names.append(tmp_path / "out")
        dialog = export_dialog(user)
        user.type_into(dialog.fields.size.scale, scale)
        user.confirm(dialog)
        with Image.open(tmp_path / "out.png") as result:
            return result.width

    answers.replies += [False, True]
    assert [export_as_out(scale) for scale in "234"] == [80, 80, 160]
    assert answers.questions == ["out.png already exists. Replace it?"] * 2


def test_the_source_is_never_replaced(user, answers, tmp_path):
    before = (tmp_path / "photo.png").read_bytes()
    answers.names.append(tmp_path / "photo")
    answers.replies.append(True)
    user.confirm(export_dialog(user))
    assert "source photo" in user.message
    assert (tmp_path / "photo.png").read_bytes() == before


def test_limits_and_losses_are_told_beforehand(launch, save):
    user = launch()
    user.open(save(noise(8, 4100, 4)))
    user.key("Ctrl+A")
    dialog = export_dialog(user, format="WebP")
    assert "16383" in dialog.notices.text()
    assert not dialog.confirm.isEnabled()
    user.choose_text(dialog.fields.format, "JPEG")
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


def test_an_export_is_of_the_photo_that_its_dialog_opened_on(
    user, save, answers, out, gate, pixels
):
    save(noise(160, 90, 3), "portrait.png")
    slow = gate(loading, "from_file")
    user.key("PgDown")
    wait_until(slow.reached.is_set)
    dialog = export_dialog(user)
    user.choose(dialog.area, 1)
    slow.opened.set()
    user.settle()
    assert user.state.document.name == "portrait.png"
    user.choose_text(dialog.fields.method, METHODS["nearest"].label)
    answers.names.append(out / "a.png")
    user.confirm(dialog)
    assert np.array_equal(Image.open(out / "a.png"), pixels.repeat(4, 0).repeat(4, 1))


def test_no_save_is_dropped_behind_a_slow_one(user, answers, out, gate):
    slow = gate(panels, "comparison_of")
    answers.names += [out / name for name in "abca"]
    for _ in range(4):
        user.key("Ctrl+Shift+S")
    assert answers.questions == ["a.png is already in the queue. Replace it?"]
    assert user.window.status.activity.text().startswith("Saving 1 of 3")
    slow.opened.set()
    user.settle()
    assert sorted(path.name for path in out.iterdir()) == ["a.png", "b.png", "c.png"]


@pytest.mark.parametrize("keys", ["Ctrl+S", "Ctrl+Shift+S"])
@pytest.mark.parametrize(("step", "replaced"), [("fsync", False), ("replace", True)])
def test_a_late_cancel_is_reported_as_it_turned_out(user, answers, out, gate, keys, step, replaced):
    (out / "a.png").write_bytes(b"old")
    late = gate(os, step)
    answers.names.append(out / "a.png")
    answers.replies.append("Replace")
    if dialog := user.dialog(keys):
        QTest.mouseClick(dialog.confirm, LEFT)
    wait_until(late.reached.is_set)
    QTest.mouseClick(user.window.status.cancel, LEFT)
    assert not user.message
    late.opened.set()
    user.settle()
    assert ((out / "a.png").read_bytes() != b"old") == replaced
    assert ("Saved" if replaced else "was cancelled") in user.message
    assert [path.name for path in out.iterdir()] == ["a.png"]


def test_a_failure_stays_in_sight_after_the_next_success(user, answers, out):
    answers.names += [out / "gone" / "a.png", out / "b.png"]
    user.press("Ctrl+Shift+S", "Ctrl+Shift+S")
    assert "a.png was not saved" in user.message
    assert "b.png" in user.message


def test_the_export_choices_last_through_openings_and_launches(
    user, launch, answers, out, tmp_path
):
    dialog = export_dialog(user, "By print size", "JPEG")
    user.choose_text(dialog.fields.method, "Lanczos")
    user.type_into(dialog.fields.size.paper[1], "3")
    user.type_into(dialog.fields.quality, "61")
    dialog.fields.strip.click()
    chosen = dialog.choices
    answers.names.append(out / "a")
    user.confirm(dialog)
    assert size_of(out / "a.jpg") == (472, 354)
    assert (chosen.method, chosen.strip, chosen.qualities) == ("lanczos", True, {"JPEG": 61})
    for relaunch in (False, True):
        if relaunch:
            user.window.shut_down()
            user = launch()
            user.open(tmp_path / "photo.png")
        dialog = user.dialog("Ctrl+S")
        assert (dialog.choices, dialog.fields.quality.value()) == (chosen, 61)
        dialog.reject()


@pytest.mark.parametrize(("typed", "questions"), [("a.png", 0), ("a", 1)])
def test_where_the_systems_dialog_has_asked_there_is_no_second_question(
    user, answers, out, monkeypatch, typed, questions
):
    monkeypatch.setattr(prompts, "_DIALOG_CONFIRMS", True)
    (out / "a.png").write_bytes(b"old")
    answers.names.append(out / typed)
    answers.replies.append("Replace")
    user.confirm(export_dialog(user))
    assert (size_of(out / "a.png"), len(answers.questions)) == ((160, 120), questions)


def test_the_preview_shows_the_result_at_100_percent_and_can_be_dragged(user, answers, out):
    dialog, corners = export_dialog(user), []
    user.type_into(dialog.fields.size.scale, "30")
    preview, shown = dialog.preview, []
    for shift in (QPoint(), QPoint(60, -35)):
        user.drag(preview, QPoint(100, 100), QPoint(100, 100) + shift)
        user.settle()
        corners.append((-preview.placement.left, -preview.placement.top))
        shown.append(as_photo(preview.grab().toImage()).pixels[:, :, :3])
    assert np.subtract(*corners).tolist() == [60, -35]
    answers.names.append(out / "a.png")
    user.confirm(dialog)
    result = np.asarray(Image.open(out / "a.png"))
    for (x, y), picture in zip(corners, shown, strict=True):
        part = result[y : y + picture.shape[0], x : x + picture.shape[1]]
        assert largest_difference(picture, part) <= 1
    assert user.state.view.region == (40, 30, 80, 60)
