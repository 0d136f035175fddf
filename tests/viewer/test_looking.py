"""One picture, panes that fill, locked shapes, photo info and the monitor's profile."""

import ctypes
import shutil

import numpy as np
import pytest
from PIL.ExifTags import Base
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.colour.profiles import srgb_profile
from engine.core.geometry import Point
from tests.engine.colour.samples import DISPLAY_P3, PRESS, WARM_MONITOR, pillow_srgb
from tests.engine.formats.makers import exif_block
from tests.pictures import largest_difference, noise, waves
from tests.viewer.driver import LEFT, PLAIN, SHIFT
from tests.virtual_screen import virtual_screen
from viewer.images import as_photo
from viewer.work import loading, screen_profile


def test_one_picture_takes_the_window_by_key_or_double_click_and_goes_back(user):
    user.press("V")
    (pane,) = user.panes
    assert user.state.panes.shown == ("self-similar-detail",)
    assert pane.width() == user.window.width()
    assert np.array_equal(user.screen(pane)[:300], user.fresh_render("self-similar-detail")[:300])
    QTest.mouseDClick(pane, LEFT)
    assert (len(user.panes), user.photo.isVisible()) == (4, True)
    QTest.mouseDClick(user.panes[0], LEFT)
    user.settle()
    assert user.state.panes.shown == ("bilinear",)
    (pane,) = user.panes
    user.drag(pane, user.at(pane, 50, 40), user.at(pane, 60, 48), SHIFT)
    assert user.state.view.region == (50, 40, 60, 48)


def test_the_overview_shows_while_zoomed_in_and_moves_the_view(user):
    user.press("V")
    spot = user.window.overview.placement.to_device(Point(120, 90))
    QTest.mouseClick(user.panes[0], LEFT, PLAIN, QPoint(*map(round, spot)))
    assert user.state.view.region.centre == pytest.approx((120, 90), abs=1)
    user.press("Ctrl+0")
    assert user.window.overview.placement is None


def test_full_screen_leaves_only_the_picture(user, save):
    save(noise(9, 9), "z.png")
    user.press("Ctrl+I", "V", "F11")
    assert user.panes[0].size() == user.window.size()
    user.press("Esc")
    assert all(each.isVisible() for each in (user.window.menuBar(), user.window.info, user.bars[0]))


def test_a_fitted_view_stays_fitted_from_photo_to_photo(user, save):
    save(noise(300, 90, 3), "tall.png")
    user.press("V", "Ctrl+0", "PgDown")
    assert user.state.view.region == (0, 0, 90, 300)
    assert user.state.view.grid.size.height == user.panes[0].height()
    user.press("Left")
    assert user.state.view.region == (0, 0, 160, 120)


def test_a_zoom_into_a_panorama_fills_the_pane_in_every_layout(launch, save):
    user = launch()
    user.open(save(np.zeros((400, 4000), np.uint8)))
    user.press("Ctrl+A")
    for _ in range(5):
        user.wheel(user.panes[0], user.panes[0].rect().center(), 8)
    for key in "42V":
        user.press(key)
        assert user.state.view.grid.size == user.state.pane_size


def test_a_selection_is_shown_whole_with_the_photo_around_it_dimmed(launch, save):
    user = launch()
    user.open(save(np.full((120, 160), 200, np.uint8)))
    user.select(70, 40, 80, 80)
    user.settle()
    assert user.state.view.region == (70, 40, 80, 80)
    pane = user.panes[0]
    row = user.screen(pane, whole_canvas=True)[20, : user.state.pane_size.width, 0]
    left, _, right, _ = pane.placement.device_rect
    assert set(row[left:right]) == {200}
    (dimmed,) = {*row[:left], *row[right:]}
    assert 70 < dimmed < 140


@pytest.mark.parametrize(("lock", "ratio"), [("1:1", 1), ("As the photo", 4 / 3)])
def test_a_locked_ratio_holds_for_bands_and_handles(user, lock, ratio):
    def shape():
        return user.state.view.region.width / user.state.view.region.height

    user.lock_shape(lock)
    assert shape() == pytest.approx(ratio)
    user.select(10, 10, 70, 20)
    assert user.state.view.region == pytest.approx((10, 10, 70, 10 + 60 / ratio))
    corner = user.at(user.photo, *user.state.view.region[2:])
    user.drag(user.photo, corner, user.at(user.photo, 300, 300))
    assert shape() == pytest.approx(ratio)
    assert user.state.view.region.bottom == 120


def test_a_selection_and_its_ratio_can_be_typed(user):
    dialog = user.dialog("Ctrl+E")
    left, top, width, _ = dialog.boxes
    user.type_into(dialog.ratio.lineEdit(), "5:x")
    assert not dialog.confirm.isEnabled()
    user.type_into(dialog.ratio.lineEdit(), "5:4")
    for box, text in ((left, "130"), (top, "7"), (width, "50")):
        user.type_into(box, text)
    assert "past the edge" in dialog.notices.text()
    assert not dialog.confirm.isEnabled()
    user.type_into(left, "12")
    user.confirm(dialog)
    assert user.state.view.region == (12, 7, 62, 47)
    assert user.window.sidebar.selection.shape.currentText() == "5:4"


def test_numbers_typed_for_one_photo_are_not_applied_to_another(user, save, gate):
    slow = gate(loading, "from_file")
    user.window.opening.open(save(noise(20, 20), "small.png"))
    dialog = user.dialog("Ctrl+E")
    slow.opened.set()
    user.settle()
    before = user.state.edits.framing
    user.confirm(dialog)
    assert user.state.edits.framing == before
    assert "another size" in user.message


def test_photo_info_is_plain_text(user, save):
    main = {Base.Model: "<b>Z 6</b>", Base.Artist: "A &amp; B"}
    taken = {
        Base.LensModel: "50mm",
        Base.FNumber: 2.8,
        Base.DateTimeOriginal: "2020:05:01 10:00:00",
    }
    exif = b"Exif\0\0" + exif_block(main, taken)
    user.open(save(waves(20, 30), "<i>.jpg", exif=exif, icc_profile=DISPLAY_P3))
    user.press("Ctrl+I")
    text = user.window.info.toPlainText()
    for fact in (
        "<i>.jpg",
        "30 × 20 px",
        "8-bit RGB",
        "50mm",
        "f/2.8",
        "2020-05-01",
        *main.values(),
    ):
        assert fact in text
    assert "taken as sRGB" not in text


def test_the_monitors_profile_changes_the_screen_alone(user, launch, pixels, answers, out):
    def exported_and_copied(name):
        answers.names.append(out / name)
        user.confirm(user.dialog("Ctrl+S"))
        user.press("Ctrl+C", "Esc")
        return (out / name).read_bytes(), as_photo(
            QApplication.clipboard().image()
        ).pixels.tobytes()

    before, plain = exported_and_copied("a.png"), user.screen(user.panes[0])
    (out / "warm.icc").write_bytes(WARM_MONITOR)
    answers.names.append(out / "warm.icc")
    user.window.monitor.ask()
    user.settle()
    assert exported_and_copied("b.png") == before
    expected = pillow_srgb(plain, srgb_profile(), WARM_MONITOR)
    assert largest_difference(user.screen(user.panes[0]), expected) <= 2
    assert largest_difference(plain, expected) > 10
    user.window.shut_down()
    again = launch()
    again.settle()
    assert again.state.monitor == WARM_MONITOR


@pytest.mark.parametrize(("content", "cause"), [(PRESS, "CMYK"), (b"text", "not an ICC")])
def test_a_file_that_is_no_monitors_profile_is_refused(user, out, content, cause):
    (out / "bad.icc").write_bytes(content)
    user.window.monitor.choose(str(out / "bad.icc"))
    user.settle()
    assert cause in user.message
    assert (user.state.monitor, user.window.settings.current.monitor_profile) == (None, "screen")


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")
def test_x11_tells_each_screens_profile(monkeypatch):
    with virtual_screen() as environment:
        monkeypatch.setenv("DISPLAY", environment["DISPLAY"])
        assert screen_profile.from_x11(1) is None
        x11, word = screen_profile._xlib(), ctypes.c_ulong
        display = ctypes.c_void_p(x11.XOpenDisplay(None))
        root, atom = x11.XDefaultRootWindow(display), x11.XInternAtom(display, b"_ICC_PROFILE_1", 0)
        cardinal, size = word(6), len(WARM_MONITOR)
        x11.XChangeProperty(display, word(root), word(atom), cardinal, 8, 0, WARM_MONITOR, size)
        x11.XCloseDisplay(display)
        assert [screen_profile.from_x11(n) for n in (0, 1)] == [None, WARM_MONITOR]


@pytest.mark.parametrize(
    ("key", "part"), [("Ctrl+I", "info"), ("Ctrl+J", "queue_view"), ("S", "filmstrip")]
)
def test_a_panel_that_is_asked_for_shows_in_full_screen_too(user, save, key, part):
    save(noise(9, 9), "z.png")
    user.press("F5", "V", "F11")
    assert not getattr(user.window, part).isVisible()
    user.press(key)
    assert getattr(user.window, part).isVisible()
