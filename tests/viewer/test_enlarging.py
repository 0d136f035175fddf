"""Enlarging many photos, and the queue."""

import itertools

import numpy as np
import pillow_heif
import pytest
from PIL import Image
from PySide6.QtTest import QTest

import engine
from engine.files import batch
from tests.pictures import noise
from tests.viewer.driver import LEFT, PLAIN, wait_until
from viewer.widgets.queue_view import outcome
from viewer.work import forecast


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
    assert sizes(results) == {"a.jpg": (60, 40), "b.png": (20, 60), "photo.png": (320, 240)}
    assert np.array_equal(
        Image.open(results / "photo.png"), engine.zoom(pixels, 2, method="bilinear")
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
    user.type_into(size.pixels[0], "60")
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


def test_a_batch_has_its_own_size_and_is_self_similar_in_any_layout(user):
    user.press("2")
    export = user.dialog("Ctrl+S")
    user.choose_text(export.fields.size.sizing, "By print size")
    export.reject()
    dialog = user.dialog("Ctrl+B")
    enlargement = dialog.request.enlargement
    assert (enlargement.scale, enlargement.method) == (2, "self-similar")
    user.type_into(dialog.fields.size.scale, "3")
    dialog.reject()
    saved = user.window.settings.current
    assert (saved.batch.scale, saved.export.scale, saved.export.sizing) == (3, 4, "print")


@pytest.mark.parametrize(
    ("reply", "written", "summary"),
    [
        (None, 0, ""),
        ("Skip", 2, "Enlarged 2 photos into"),
        ("Shrink", 3, "Enlarged 2 photos and shrank 1 photo into"),
    ],
)
def test_photos_that_would_shrink_are_counted_beforehand(
    user, results, answers, reply, written, summary
):
    dialog = batch_dialog(user)
    user.choose_text(dialog.fields.size.sizing, "By pixel size")
    user.type_into(dialog.fields.size.pixels[0], "100")
    answers.replies.append(reply)
    user.confirm(dialog)
    assert answers.questions[0].startswith("1 of 3 photos would shrink")
    assert len(list(results.glob("*"))) == written
    assert user.message.startswith(summary)


@pytest.mark.parametrize(
    ("side", "expected", "shrinking"),
    [
        ("Long side", [(24, 16), (8, 24)], 2),
        ("Short side", [(36, 24), (24, 72)], 0),
        ("Width", [(24, 16), (24, 72)], 1),
        ("Height", [(36, 24), (8, 24)], 1),
    ],
)
def test_portraits_and_landscapes_are_sized_and_counted_by_any_side(
    user, results, answers, side, expected, shrinking
):
    dialog = batch_dialog(user)
    dialog.take([results.parent / "a.jpg", results.parent / "b.png"])
    user.choose_text(dialog.fields.size.sizing, "By pixel size")
    user.choose_text(dialog.fields.size.side, side)
    user.type_into(dialog.fields.size.pixels[0], "24")
    answers.replies.append("Shrink")
    user.confirm(dialog)
    assert [sizes(results)[name] for name in ("a.jpg", "b.png")] == expected
    assert [text.split()[0] for text in answers.questions] == [str(shrinking)] * bool(shrinking)


def test_a_batch_of_prints_turns_the_paper_with_each_photo(user, results):
    dialog = batch_dialog(user)
    user.choose_text(dialog.fields.size.sizing, "By pixel size")
    user.choose_text(dialog.fields.size.side, "Width")
    dialog.fields.size.sizing.setCurrentText("By print size")
    user.type_into(dialog.fields.size.paper[0], "2.54")
    user.confirm(dialog)
    assert sizes(results) == {"a.jpg": (300, 200), "b.png": (100, 300), "photo.png": (300, 225)}


def test_edges_hold_for_one_batch(user, results):
    dialog = batch_dialog(user)
    dialog.fields.fold.click()
    user.choose_text(dialog.fields.wrap, "All four join, as in a tile")
    user.confirm(dialog)
    tile = engine.zoom(noise(30, 10), 2, method="bilinear", wrap="both")
    assert np.array_equal(Image.open(results / "b.png"), tile)
    assert user.dialog("Ctrl+B").request.enlargement.export_options.wrap == "auto"


def test_a_heic_becomes_a_jpeg(user, results):
    pillow_heif.from_pillow(Image.fromarray(noise(64, 64, 3))).save(results.parent / "c.heic")
    user.confirm(batch_dialog(user))
    assert sizes(results)["c.jpg"] == (128, 128)


def test_the_dialog_foretells_the_count_the_largest_result_and_the_time(user, results, monkeypatch):
    ticks = itertools.count(step=60)  # Each part of the trial on a.jpg takes a minute.
    monkeypatch.setattr(forecast, "perf_counter", lambda: next(ticks))
    dialog = batch_dialog(user)
    user.settle()
    pixels = 20 * 30 + 30 * 10 + 120 * 160
    minutes = round(3 + 2 * pixels / (20 * 30))
    assert dialog.outcome.text().splitlines() == [
        f"3 photos, in about 1 h {minutes - 60} min",
        "The largest result: 320 × 240 px, 0.1 MP",
    ]
    dialog.output.setText(str(results.parent / "a.jpg"))
    user.settle()
    assert "need a folder" in dialog.outcome.text()
    dialog.reject()
    assert not results.exists()


def test_the_queue_scrolls_to_the_running_job(user, save, gate, monkeypatch):
    for number in range(40):
        save(noise(4, 4), f"{number}.png")
    write, slow = batch.export, gate(batch, "export")
    monkeypatch.setattr(
        batch,
        "export",
        lambda plan, **how: (slow if plan.path.stem == "35" else write)(plan, **how),
    )
    QTest.mouseClick(batch_dialog(user).confirm, LEFT)
    wait_until(slow.reached.is_set)
    table = user.window.queue_view.table
    assert table.viewport().rect().contains(table.visualRect(table.model().index(35)))
