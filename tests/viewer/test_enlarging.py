"""Enlarging many photos, and the queue."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtTest import QTest

import engine
from engine.files import batch
from tests.pictures import noise
from tests.viewer.driver import LEFT, PLAIN, wait_until
from viewer.widgets.queue_view import outcome


@pytest.fixture
def results(user, save, tmp_path):
    save(noise(20, 30, 3), "a.jpg")
    save(noise(30, 10), "b.png")
    return tmp_path / "enlarged"


def batch_dialog(user):
    dialog = user.dialog("Ctrl+B")
    user.choose_text(dialog.fields.method, "Bilinear")
    return dialog


def sizes(folder):
    return {path.name: engine.open_photo(path).pixels.shape[1::-1] for path in folder.iterdir()}


def outcomes(user):
    return {save.path.name: outcome(save) for save in user.window.saves.saves}


def test_the_photos_folder_is_enlarged_with_a_reason_for_each_failure(user, results, pixels):
    (results.parent / "bad.png").write_bytes(b"")
    user.confirm(batch_dialog(user))
    assert sizes(results) == {"a.jpg": (120, 80), "b.png": (40, 120), "photo.png": (640, 480)}
    assert np.array_equal(
        Image.open(results / "photo.png"), engine.zoom(pixels, 4, method="bilinear")
    )
    assert "Enlarged 3 photos" in user.message
    assert "Failed: 1" in user.message
    details = user.window.queue_view.details
    assert details.isVisible()
    assert details.toPlainText() == outcomes(user)["bad.png"]
    assert "empty" in details.toPlainText()


def test_chosen_files_go_to_a_chosen_folder_by_height_and_format(user, results, answers, out):
    dialog = batch_dialog(user)
    answers.names += [results.parent / "a.jpg", results.parent / "b.png"]
    dialog.choose_files.click()
    answers.names.append(out)
    dialog.browse.click()
    size = dialog.fields.size
    user.choose_text(size.sizing, "By pixel size")
    user.choose_text(size.side, "Height")
    user.type_into(size.pixels[1], "60")
    user.choose_text(dialog.fields.format, "TIFF")
    user.confirm(dialog)
    assert sizes(out) == {"a.tif": (90, 60), "b.tif": (20, 60)}


@pytest.mark.parametrize(("reply", "count"), [(None, 1), ("Skip", 3), ("Replace", 3)])
def test_nothing_is_replaced_without_consent(user, results, answers, reply, count):
    results.mkdir()
    (results / "b.png").write_bytes(b"old")
    answers.replies.append(reply)
    user.confirm(batch_dialog(user))
    assert answers.questions == [f"b.png already exists in {results}."]
    assert ((results / "b.png").read_bytes() != b"old") == (reply == "Replace")
    assert len(list(results.iterdir())) == count


def test_sources_are_never_replaced(user, results, answers):
    before = (results.parent / "b.png").read_bytes()
    dialog = batch_dialog(user)
    dialog.output.setText(str(results.parent))
    answers.replies.append("Replace")
    user.confirm(dialog)
    assert (results.parent / "b.png").read_bytes() == before
    assert "source photo" in outcomes(user)["b.png"]


def test_the_user_browses_saves_and_cancels_while_a_batch_runs(user, results, answers, gate, out):
    slow = gate(batch, "export")
    QTest.mouseClick(batch_dialog(user).confirm, LEFT)
    wait_until(slow.reached.is_set)
    user.activate()
    user.key("PgUp")
    wait_until(lambda: user.state.document.name == "b.png")
    answers.names.append(out / "figure.png")
    user.key("Ctrl+Shift+S")
    assert not user.window.close()
    assert "4 files" in answers.questions[0]
    view = user.window.queue_view
    row = view.table.visualRect(view.table.model().index(1))
    QTest.mouseClick(view.table.viewport(), LEFT, PLAIN, row.center())
    view.cancel.click()
    (results / "photo.png").write_bytes(b"made meanwhile")
    slow.opened.set()
    user.settle()
    found = outcomes(user)
    assert [found[name] for name in ("a.jpg", "b.png", "figure.png")] == [
        "Saved",
        "Cancelled",
        "Saved",
    ]
    assert "already exists" in found["photo.png"]
    assert (results / "photo.png").read_bytes() == b"made meanwhile"
    view.clear.click()
    assert view.table.model().rowCount() == 0
    assert user.window.close()
