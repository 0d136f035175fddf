"""The comparison tools, against values worked out here."""

import numpy as np
import pytest
import tifffile
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

import engine
from tests.pictures import noise
from tests.viewer.driver import LEFT, run_events, wait_until
from viewer.controllers import truth


def zoomed(user, pixels, method):
    return engine.zoom(
        pixels, size=user.state.view.grid.size, region=user.state.view.region, method=method
    )


def test_the_wipe_shows_a_left_of_its_divider_and_b_right(user, pixels):
    user.press("1", "W")
    (pane,) = user.panes
    user.drag(pane, user.at(pane, 60, 35), user.at(pane, 50, 35))
    shown = user.screen(pane)
    divider = shown.shape[1] // 4
    left, right = np.s_[:, : divider - 16], np.s_[:, divider + 16 :]
    assert np.array_equal(shown[left], zoomed(user, pixels, "self-similar-detail")[left])
    assert np.array_equal(shown[right], zoomed(user, pixels, "bilinear")[right])
    assert user.state.view.region == (40, 30, 80, 60)
    user.press("Ctrl+Shift+Right")
    assert user.state.tools.divider == pytest.approx(0.27, abs=0.005)
    user.press("W")
    assert len(user.panes) == 2


def test_holding_f_shows_the_reference_in_place_without_waiting(user, pixels):
    below_the_tag = np.s_[50:]
    QTest.keyPress(user.photo, Qt.Key.Key_F)
    assert not user.window.queues.busy
    reference = zoomed(user, pixels, "bilinear")
    assert np.array_equal(user.screen(user.panes[3])[below_the_tag], reference[below_the_tag])
    QTest.keyRelease(user.photo, Qt.Key.Key_F)
    assert np.array_equal(user.screen(user.panes[3]), zoomed(user, pixels, "self-similar-detail"))


def test_the_difference_is_measured_and_coloured_by_sign(user, pixels):
    user.press("1")
    user.choose_method(0, "fif-quadratic")
    user.press("D")
    expected = zoomed(user, pixels, "fif-quadratic").astype(int) - zoomed(user, pixels, "bilinear")
    legend, rms = user.window.pane_area.legend, np.sqrt((expected**2).mean())
    assert legend.figures.text().startswith(f"largest {np.abs(expected).max()}, RMS {rms:.3g}")
    shown = user.screen(user.panes[0]).astype(int)
    warmth = shown[:, :, 0] - shown[:, :, 2]
    assert (warmth[expected[:, :, 2] > 2] > 0).all()
    assert (warmth[expected[:, :, 2] < -2] < 0).all()
    QTest.keyClick(legend.gain, Qt.Key.Key_Home)
    user.settle()
    assert user.screen(user.panes[0]).std() < shown.std() / 4


def test_linear_fif_differs_from_bilinear_only_while_unfinished(user):
    user.press("2", "D")
    user.choose_method(1, "bilinear")
    user.settle()
    difference = user.window.analysis.difference
    assert np.ptp(difference.value.layer.display) == 0
    assert "converges to bilinear" in difference.value.explanation
    user.stop_at(1)
    assert np.ptp(difference.value.layer.display) > 0
    assert not difference.value.explanation


def test_the_inspector_reads_every_pane_at_full_depth(launch, tmp_path):
    user, pixels = launch(), noise(40, 60, 3, np.uint16)
    tifffile.imwrite(tmp_path / "deep.tif", pixels)
    user.open(tmp_path / "deep.tif")
    user.select(10, 10, 30, 25)
    user.press("I")
    cursor = user.at(user.panes[0], 17.4, 12.6)
    QTest.mouseMove(user.panes[0], cursor)
    assert "(17, 12):  R {}  G {}  B {}".format(*pixels[12, 17]) in user.window.status.hint.text()
    left, top, _, _ = user.panes[0].placement.device_rect
    column, row = cursor.x() - left, cursor.y() - top
    for pane, method in zip(user.panes, user.state.panes.methods, strict=True):
        assert pane.readout() == "R {}  G {}  B {}".format(
            *zoomed(user, pixels, method)[row, column]
        )
        assert (user.screen(pane)[row, column + 8 : column + 14] == 255).all()
    user.press("Ctrl+Shift+Down")
    assert "(17, 13)" in user.window.status.hint.text()


def test_the_pixel_grid_follows_source_pixels_at_high_zoom(user):
    user.select(40, 30, 50, 38)
    user.settle()
    plain = user.screen(user.panes[0])
    user.press("G")
    changed = (user.screen(user.panes[0]) != plain).any(axis=2)
    lines = np.flatnonzero(changed.mean(axis=0) > 0.9)
    assert lines == pytest.approx(np.arange(1, 10) * plain.shape[1] / 10, abs=0.51)


def test_the_profile_of_a_row_has_samples_methods_and_both_branches(user, pixels):
    user.press("2", "P")
    pane = user.panes[0]
    user.choose(user.window.workspace.profile.channel, 3)
    user.drag(pane, user.at(pane, 45, 40.5), user.at(pane, 65, 40.5) + QPoint(0, 4))
    user.settle()
    profile, row = user.window.analysis.line_profile.value, pixels[40, :, 2].astype(float)
    assert profile.samples.positions == pytest.approx(np.arange(45, 65) + 0.5)
    assert profile.samples.values == pytest.approx(row[45:65])
    positions, values = profile.panes["fif-linear"]
    assert np.median(np.abs(values - np.interp(positions - 0.5, np.arange(160), row))) < 4
    branches = set()
    for position, value in zip(*profile.curve, strict=True):
        before = int(position - 0.5)
        knots = [np.arange(start, start + 3) for start in (before - 1, before)]
        errors = [
            abs(np.polyval(np.polyfit(k - before, row[k], 2), position - 0.5 - before) - value)
            for k in knots
        ]
        assert min(errors) < 1e-6
        branches.add(np.argmin(errors))
    assert branches == {0, 1}
    plotted = user.window.workspace.profile.plot.plotItem.items[-1].getData()[1]
    assert plotted == pytest.approx(row[45:65])


def test_the_profiles_line_follows_a_jump_and_its_undoing(user):
    user.press("P")
    user.select(100, 70, 140, 100)
    assert user.state.tools.line == ((100, 85.5), (140, 85.5))
    user.key("Ctrl+Z")
    assert user.state.tools.line == ((40, 45.5), (80, 45.5))


def test_a_slanted_profile_is_measured_along_the_line(user):
    user.press("P")
    pane = user.panes[0]
    user.choose(user.window.workspace.profile.channel, 1)
    user.drag(pane, user.at(pane, 44, 33), user.at(pane, 76, 57))
    user.settle()
    profile = user.window.analysis.line_profile.value
    distances, reds = profile.panes["bilinear"]
    assert reds == pytest.approx(43.5 + 0.8 * distances, abs=0.8)
    assert profile.curve is None


def table(dialog):
    rows = map(dialog.table.topLevelItem, range(dialog.table.topLevelItemCount()))
    return {row.text(1): row.text(2) for row in rows}


def test_the_truth_test_ranks_the_methods(user, pixels, answers, tmp_path):
    user.press("T")
    dialog = user.window.truth.dialog
    scores = table(dialog)
    assert list(scores.values()) == sorted(scores.values(), key=float, reverse=True)
    real = Image.fromarray(pixels[30:60, 40:80])
    back = real.resize((20, 15), Image.BICUBIC).resize((40, 30), Image.BILINEAR)
    error = (np.asarray(real, float) - back)[2:-2, 2:-2] @ [65.481, 128.553, 24.966] / 255
    assert float(scores["Bilinear"]) == pytest.approx(
        10 * np.log10(255**2 / (error**2).mean()), abs=0.1
    )
    answers.names.append(tmp_path / "truth")
    QTest.mouseClick(dialog.save, LEFT)
    user.settle()
    assert Image.open(tmp_path / "truth.png").width > 500


def test_the_truth_test_explains_a_small_selection_and_a_perfect_score(launch, save):
    user = launch()
    user.open(save(np.full((60, 80), 90, np.uint8)))
    user.select(10, 10, 20, 20)
    user.press("T")
    dialog = user.window.truth.dialog
    assert "too small" in dialog.message.text()
    user.select(10, 10, 60, 50)
    QTest.mouseClick(dialog.run, LEFT)
    user.settle()
    assert set(table(dialog).values()) == {"perfect"}


def test_the_truth_test_can_be_stopped(user, monkeypatch):
    real, started = truth.truth_test, []

    def once_cancelled(*arguments, cancel, **options):
        started.append(True)
        cancel.wait(60)
        return real(*arguments, cancel=cancel, **options)

    monkeypatch.setattr(truth, "truth_test", once_cancelled)
    user.key("T")
    wait_until(lambda: started)
    dialog = user.window.truth.dialog
    QTest.mouseClick(dialog.cancel, LEFT)
    user.settle()
    assert (dialog.message.text(), table(dialog)) == ("Stopped.", {})


def test_the_truth_test_shrinks_as_chosen_and_takes_the_sliders(user, pixels):
    QTest.keyClick(user.window.sidebar.options["denoise"].slider, Qt.Key.Key_End)
    user.press("T")
    dialog = user.window.truth.dialog
    user.choose_text(dialog.reduction, "Camera")
    user.settle()
    assert "halos" in dialog.stands_for.text()
    asked = {"reduce": "camera", "options": user.state.edits.options}
    (result,) = truth.truth_test(pixels, (40, 30, 80, 60), 2, ["self-similar"], **asked).results
    assert table(dialog)[result.label] == result.psnr_text()
    assert "plausible, not recorded" in dialog.message.text()


def test_the_profile_of_a_flat_area_is_a_flat_line(launch, save):
    user = launch()
    user.open(save(np.full((40, 60, 3), (90, 140, 33), np.uint8)))
    user.press("P")
    run_events(20)
    low, high = user.window.workspace.profile.plot.viewRange()[1]
    (value, *_) = user.window.analysis.line_profile.value.samples.values
    assert low + 1 < value < high - 1
