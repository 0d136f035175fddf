"""The random iteration: after a selection, under its slider, and replayed."""

import itertools

import numpy as np
import pytest
from PySide6.QtTest import QTest

import engine
from tests.viewer.driver import LEFT, wait_until
from viewer.controllers import replay


def share_of(colour, picture):
    return (picture == colour).all(axis=2).mean()


def test_a_selection_refines_by_random_iteration_and_settles_exactly(user):
    seen = user.record_pictures("fif-linear")
    user.select(10, 10, 50, 40)
    user.settle()
    counts = [picture.iterated.per_pixel for picture in seen[:-1]]
    assert len(counts) >= 5
    assert counts == sorted(counts)
    assert [picture.finished for picture in seen] == [False] * len(counts) + [True]
    assert np.array_equal(user.screen(user.panes[1]), user.screen(user.panes[0]))
    assert user.bars[1].status.text() == "the same picture as bilinear"


def test_the_slider_stops_all_fif_panes_on_a_dark_canvas_and_marks_the_paper(user):
    user.stop_at(1)
    for pane in user.panes[1:3]:
        assert share_of((0, 0, 0), user.screen(pane)) == pytest.approx(1 / np.e, abs=0.01)
    assert user.window.sidebar.iteration.reading.text() == "1 per pixel (the paper's), 63% hit"
    user.choose_method(3, "fif-3")
    user.settle()
    assert "iteration is unfinished" in user.window.pane_area.verdict.line.text()
    assert "dark in the file too" in export_notices(user)


def export_notices(user):
    QTest.mouseClick(user.panes[2], LEFT)
    return user.dialog("Ctrl+S").notices.text()


def test_with_its_gaps_filled_a_count_shows_the_engines_frame(user, pixels):
    user.stop_at(0.1)
    user.window.sidebar.iteration.fill.click()
    user.settle()
    grid, count = user.state.view.grid, user.state.stop
    assert count == pytest.approx(0.1, rel=0.13)
    *_, frame = engine.random_iteration(
        pixels, size=grid.size, region=grid.region, iterations=count
    )
    assert np.array_equal(user.screen(user.panes[2]), frame.pixels)
    assert frame.coverage == pytest.approx(1 - np.exp(-count), abs=0.002)
    assert user.bars[2].status.text() == f"{100 * frame.coverage:.2g}% of the pixels hit"


def test_unhit_pixels_can_be_marked(user):
    user.press("M")
    assert share_of((255, 0, 255), user.screen(user.panes[1])) == pytest.approx(1 / np.e, abs=0.01)
    user.press("M")
    assert np.array_equal(user.screen(user.panes[1]), user.screen(user.panes[0]))


def test_replay_rains_on_a_dark_canvas_in_logarithmic_time(user, monkeypatch):
    now, scheduler, counts = [0.0], user.window.scheduler, []
    monkeypatch.setattr(replay, "monotonic", lambda: now[0])
    user.key("R")
    for now[0] in (0.0, 1.0, 2.0, 3.0, 3.99):
        wait_until(lambda: user.state.stop not in counts and scheduler.finished("fif-linear"))
        counts.append(user.state.stop)
        for pane in user.panes[1:3]:
            dark = share_of((0, 0, 0), user.screen(pane))
            assert dark == pytest.approx(np.exp(-counts[-1]), abs=0.01)
    assert counts[0] <= 0.002
    assert counts[-1] > 5
    assert np.ptp([b / a for a, b in itertools.pairwise(counts[:4])]) < 1e-6
    now[0] = 4.0
    user.settle()
    assert user.state.stop is None
    user.assert_panes_are_final()


def test_an_export_during_a_replay_is_of_the_exact_image(user, monkeypatch):
    monkeypatch.setattr(replay, "monotonic", lambda: 0.0)
    QTest.mouseClick(user.panes[2], LEFT)
    user.key("R")
    assert user.dialog("Ctrl+S").request.iterations is None


def test_a_replay_returns_to_the_sliders_count_and_its_filled_gaps(user, monkeypatch):
    now, controls = [0.0], user.window.sidebar.iteration
    monkeypatch.setattr(replay, "monotonic", lambda: now[0])
    user.stop_at(1)
    controls.fill.click()
    user.settle()
    before = user.screen(user.panes[1])
    user.key("R")
    wait_until(lambda: share_of((0, 0, 0), user.screen(user.panes[1])) > 0.9)
    now[0] = 4.0
    user.settle()
    assert (user.state.stop, controls.fill.isChecked()) == (1, True)
    assert np.array_equal(user.screen(user.panes[1]), before)


def test_the_next_photo_comes_exact_at_once_even_during_a_replay(user, save, pixels, monkeypatch):
    monkeypatch.setattr(replay, "monotonic", lambda: 0.0)
    save(pixels[::-1, :100], "z.png")
    seen = user.record_pictures("fif-linear")
    user.key("R")
    user.key("PgDown")
    wait_until(lambda: user.state.document.name == "z.png")
    assert user.state.stop is None
    user.settle()
    assert {each.iterated for each in seen if each.key.document.name == "z.png"} == {None}


def test_the_slider_takes_over_from_a_replay(user, monkeypatch):
    monkeypatch.setattr(replay, "monotonic", lambda: 0.0)
    user.key("R")
    user.stop_at(1)
    assert (user.state.tools.replay, user.state.stop) == (None, 1)
