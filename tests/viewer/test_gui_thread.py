"""The GUI thread goes first, and compiles no kernel: `compiler_watch` holds every test to that."""

import subprocess
import sys

import numba
import numpy as np
import tifffile

from engine.core import right_of_way
from tests.engine.colour.samples import DISPLAY_P3
from tests.pictures import noise
from tests.viewer.driver import run_events, wait_until
from viewer.widgets.pane_view import PaneView


def test_the_watch_notices_a_kernel_that_the_window_compiles(launch, compiler_watch):
    kernel = numba.njit(lambda: 1)
    launch().window.queues.deliver(kernel)
    wait_until(lambda: kernel.signatures)
    assert "window.py" in compiler_watch.callers
    compiler_watch.callers.clear()


def test_every_dialog_and_format_on_a_deep_photo_of_wide_colours(launch, tmp_path):
    tifffile.imwrite(tmp_path / "deep.tif", noise(40, 60, 3, np.uint16), iccprofile=DISPLAY_P3)
    user = launch()
    user.open(tmp_path / "deep.tif")
    for keys in ("Ctrl+S", "Ctrl+B"):
        dialog = user.dialog(keys)
        for row in range(dialog.fields.format.count()):
            dialog.fields.format.setCurrentIndex(row)
        assert dialog.confirm.isEnabled()
        dialog.reject()
    user.activate()
    user.press("Ctrl+I", "I", "P", "N", "D", "]", "Ctrl+C")
    assert user.message.startswith("Copied")


def test_the_same_where_no_earlier_test_has_loaded_a_kernel():
    command = [sys.executable, "-m", "pytest", "-q", __file__, "-k", "every_dialog"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_workers_give_way_to_results_repaints_and_changes(user, monkeypatch):
    seen, draw = [], PaneView.draw

    def note(what):
        seen.append((what, right_of_way._is_free.is_set()))

    monkeypatch.setattr(PaneView, "draw", lambda *given: (note("paint"), draw(*given)))
    run_events(20)
    seen.clear()
    user.window.queues.deliver(lambda: (note("result"), user.panes[0].update()))
    wait_until(lambda: len(seen) == 2 and right_of_way._is_free.is_set())
    assert seen == [("result", False), ("paint", False)]
    user.window.store.update_tools(pixel_grid=True)
    assert not right_of_way._is_free.is_set()
