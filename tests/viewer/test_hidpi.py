"""Pixel exactness. Qt reads its scale factor once, so each other factor needs a new process."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

import engine
from tests.pictures import coordinates, noise
from tests.viewer.driver import LEFT, run_events
from viewer.images import as_photo


@pytest.mark.parametrize("width", [1100, 1101, 1103])
def test_a_one_pixel_checker_is_exact_at_100_percent(launch, save, width):
    checker = (np.indices((101, 131)).sum(axis=0) % 2 * 255).astype(np.uint8)
    user = launch()
    assert user.window.devicePixelRatioF() == float(os.environ.get("QT_SCALE_FACTOR", 1))
    user.window.resize(width, 700)
    user.open(save(checker))
    user.key("Ctrl+A")
    user.key("Ctrl+1")
    QTest.mouseClick(user.panes[0], LEFT)
    user.key("Ctrl+1")
    user.settle()
    for pane in user.panes:
        assert np.array_equal(user.screen(pane)[:, :, 0], checker)
    inside_the_handles = np.s_[12:-12, 12:-12]
    assert np.array_equal(
        user.screen(user.photo)[:, :, 0][inside_the_handles], checker[inside_the_handles]
    )


def test_the_stated_region_is_the_one_shown_and_exported(launch, save, answers, tmp_path):
    user, pixels = launch(), coordinates(100, 140)
    user.open(save(pixels))
    user.select(30, 20, 75, 45)
    user.settle()
    assert user.window.sidebar.selection.figures.text() == "45 × 25 px at (30, 20)"
    for pane in user.panes[:3]:
        shown = user.screen(pane)
        assert shown[2, 2, :2].tolist() == [30, 20]
        assert shown[-3, -3, :2].tolist() == [74, 44]
        assert shown.shape[1] >= int((pane.width() - 1) * pane.devicePixelRatioF()) - 1
    shown = user.screen(user.panes[3])
    answers.names.append(tmp_path / "out.png")
    dialog = user.dialog("Ctrl+S")
    user.choose(dialog.fields.size.sizing, 0)
    user.confirm(dialog)
    assert np.array_equal(engine.open_photo(tmp_path / "out.png").pixels, shown)


def test_the_screen_keeps_up_though_only_what_changed_is_repainted(launch, save):
    for number in range(60):
        path = save(noise(40, 60 + 3 * number, 3), f"{number}.png")
    user = launch()
    window, strip = user.window, user.window.filmstrip.viewport()
    for act in (
        lambda: user.open(path.with_stem("30")),
        lambda: user.wheel(strip, QPoint(9, 9), -1.3),
        lambda: user.wheel(strip, QPoint(9, 9), 5.1),
        lambda: user.key("PgDown"),
        lambda: user.select(10, 10, 30, 30),
        lambda: user.key("]"),
    ):
        act()
        user.settle()
        run_events(20)
        shown = as_photo(window.backingStore().paintDevice()).pixels
        whole = as_photo(window.grab().toImage()).pixels
        assert np.array_equal(shown[:, :, :3], whole[:, :, :3])


@pytest.mark.parametrize("factor", ["1.25", "2"])
def test_at_another_scale_factor(factor):
    command = [sys.executable, "-m", "pytest", "-q", __file__, "-k", "not another"]
    environment = os.environ | {"QT_SCALE_FACTOR": factor}
    result = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
