"""A user's own upscaling model in the window."""

import json

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import engine
from engine.methods.models import painter
from tests.networks import write_model
from tests.pictures import noise
from tests.viewer.driver import LEFT, wait_until


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "models").mkdir()
    return tmp_path / "models"


@pytest.fixture
def model(folder):
    return write_model(folder / "<b>net.param")


def models_dialog(user):
    user.window.menus.actions["models"].trigger()
    return QApplication.activeModalWidget()


def by_the_model(user, pixels, model):
    grid = user.state.view.grid
    return engine.zoom(pixels, size=grid.size, region=grid.region, model=model)


@pytest.mark.parametrize("suffixes", [[".param"], [".bin"], [".bin", ".param"]])
def test_a_dropped_model_fills_the_pane_and_owns_up(user, pixels, model, suffixes):
    before = user.state.panes
    user.drop(user.panes[1], *map(model.with_suffix, suffixes))
    assert user.state.panes.subjects == (before.subjects[0], str(model), *before.subjects[2:])
    assert np.array_equal(user.screen(user.panes[1]), by_the_model(user, pixels, model))
    assert user.bars[1].chooser.currentText() == "<b>net"
    assert (user.bars[1].status.text(), user.message) == ("its detail is invented", "")
    assert user.state.panes.compared == (before.active, str(model))


def test_a_model_dropped_elsewhere_takes_a_spare_pane_and_stays_for_the_next_photo(
    user, model, save
):
    active = user.state.panes.active
    user.drop(user.window, model)
    user.open(save(noise(50, 60, 3), "next.png"))
    assert (user.state.panes.active, str(model) in user.state.panes.shown) == (active, True)
    user.assert_panes_are_final()


def test_every_tool_works_with_a_model(user, model, answers, out):
    user.drop(user.panes[0], model)
    for key in "WDDNP":
        user.press(key)
        assert str(model) in user.state.panes.shown
        user.assert_panes_are_final()
    assert "<b>net" in user.window.pane_area.verdict.line.text()
    answers.names.append(out / "figure.png")
    user.press("Ctrl+Shift+S", "Ctrl+A", "T")
    tested = [result.label for result in user.window.truth.dialog.verdict.test.results]
    assert ("<b>net" in tested, (out / "figure.png").exists()) == (True, True)


def test_an_export_can_use_it_but_the_next_one_does_not(user, pixels, model, answers, out):
    user.drop(user.panes[0], model)
    dialog = user.dialog("Ctrl+S")
    assert dialog.fields.chosen_method == "self-similar-detail"
    user.choose_text(dialog.fields.method, "<b>net")
    user.settle()
    assert (dialog.preview.is_current, "invented" in dialog.notices.text()) == (True, True)
    grid = dialog.request.grid
    answers.names.append(out / "big.png")
    user.confirm(dialog)
    expected = engine.zoom(pixels, size=grid.size, region=grid.region, model=model)
    assert np.array_equal(engine.open_photo(out / "big.png").pixels, expected)
    assert user.dialog("Ctrl+S").fields.chosen_method == "self-similar-detail"


def test_a_batch_can_use_it(user, pixels, model, tmp_path):
    user.drop(user.panes[0], model)
    dialog = user.dialog("Ctrl+B")
    user.choose_text(dialog.fields.method, "<b>net")
    user.confirm(dialog)
    result = engine.open_photo(tmp_path / "enlarged" / "photo.png").pixels
    assert np.array_equal(result, engine.zoom(pixels, 2, model=model))


def test_a_folder_adds_its_sound_models_and_names_a_bad_one(user, folder, answers):
    for name in ("b", "A", "c", "d", "cut"):
        write_model(folder / f"{name}.param")
    (folder / "cut.bin").write_bytes(b"")
    (folder / "._b.param").write_bytes(b"")
    panes = user.state.panes
    answers.names.append(folder.parent)
    QTest.mouseClick(models_dialog(user).add_folder, LEFT)
    user.settle()
    assert user.state.models == tuple(str(folder / f"{name}.param") for name in "Abcd")
    assert ("cut.bin is cut off" in user.message, "4 models" in user.message) == (True, True)
    assert ("more" in user.message, user.state.panes) == (False, panes)


def test_a_folder_without_models_says_so(user, folder, answers):
    answers.names.append(folder)
    QTest.mouseClick(models_dialog(user).add_folder, LEFT)
    user.settle()
    assert "holds no model" in user.message


def test_a_model_that_has_lost_a_file_is_not_put_in_a_pane_again(user, model):
    user.drop(user.panes[0], model)
    model.with_suffix(".bin").unlink()
    user.drop(user.panes[1], model)
    assert ("is missing" in user.message, user.state.panes.subjects[1]) == (True, "fif-linear")


def test_models_are_remembered_say_if_they_have_gone_and_can_be_removed(
    user, launch, model, answers, tmp_path
):
    usual = user.state.panes.subjects
    answers.names.append(model)
    QTest.mouseClick(models_dialog(user).add_files, LEFT)
    user.settle()
    assert str(model) in user.state.panes.shown
    user.window.shut_down()
    model.unlink()

    user = launch()
    user.open(tmp_path / "photo.png")
    assert (user.state.panes.subjects, user.message) == (usual, "")
    user.choose_text(user.bars[2].chooser, "<b>net")
    user.settle()
    assert ("net.param is missing" in user.message, user.bars[2].status.text()) == (True, "failed")
    dialog = models_dialog(user)
    assert dialog.list.item(0).text() == "<b>net (its files have gone)"
    dialog.list.setCurrentRow(0)
    QTest.mouseClick(dialog.remove, LEFT)
    assert (user.state.models, dialog.list.count()) == ((), 0)
    assert (str(model) in user.state.panes.subjects, user.bars[2].chooser.findText("<b>net")) == (
        False,
        -1,
    )


@pytest.mark.parametrize("stored", [["lanczos"], ["a.bin"], [3], "a.param"])
def test_stored_models_that_are_none_are_reported(launch, tmp_path, stored):
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "settings.json").write_text(json.dumps({"models": stored}))
    user = launch()
    assert (user.state.models, "no usable value for models" in user.message) == ((), True)


def test_a_slow_model_shows_a_plain_resize_and_holds_up_no_other_pane(user, pixels, model, gate):
    network, scheduler = gate(painter, "converted"), user.window.scheduler
    user.window.comparing.add([model], 0)
    wait_until(network.reached.is_set)
    user.select(90, 60, 130, 90)
    wait_until(lambda: all(map(scheduler.finished, user.state.panes.shown[1:])))
    grid = user.state.view.grid
    plain = engine.zoom(pixels, size=grid.size, region=grid.region, method="lanczos")
    assert np.array_equal(scheduler.current(str(model)).pixels, plain)
    assert user.window.pane_area.verdict.line.text() == ""
    network.opened.set()
    user.settle()
    assert np.array_equal(user.screen(user.panes[0]), by_the_model(user, pixels, model))


def test_a_model_out_of_sight_is_not_run(user, model):
    user.drop(user.panes[0], model)
    user.press("V", "+")
    assert not user.window.scheduler.finished(str(model))
    QTest.keyPress(user.panes[0], Qt.Key.Key_F)
    user.settle()
    assert user.window.scheduler.finished(str(model))
    QTest.keyRelease(user.panes[0], Qt.Key.Key_F)
    user.press("V")
    user.choose_method(0, "bicubic")
    assert str(model) not in user.state.in_sight
