import contextlib
import threading

import numpy as np
import pytest
from PIL import Image, ImageCms
from PySide6.QtCore import Qt
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from tests.pictures import largest_difference, noise
from tests.viewer.driver import Driver, wait_until
from viewer import app
from viewer.images import as_qimage
from viewer.widgets.status_bar import COMPILING
from viewer.window import Window
from viewer.work import kernels


def shown_name(user):
    user.settle()
    return user.state.document.name


def test_the_dialog_opens_a_photo_upright(user, save, answers):
    exif = Image.Exif()
    exif[0x0112] = 6
    answers.names.append(save(noise(20, 30, 3), "é #1 写真.jpg", exif=exif))
    user.key("Ctrl+O")
    assert shown_name(user) == "é #1 写真.jpg"
    assert user.state.document.size == (20, 30)


def test_a_dropped_file_opens_and_is_never_moved(user, save):
    assert user.drop(user.photo, save(noise(9, 9), "a #2.png")) == Qt.DropAction.CopyAction
    assert shown_name(user) == "a #2.png"


def test_an_unreadable_file_is_named_as_typed_and_the_photo_stays(user, tmp_path):
    (tmp_path / "<b>x.png").write_bytes(b"")
    user.open(tmp_path / "<b>x.png")
    assert "<b>x.png" in user.message
    assert "empty" in user.message
    assert user.window.status.activity.text() == ""
    assert user.window.banner.label.textFormat() == Qt.TextFormat.PlainText
    assert shown_name(user) == "photo.png"
    user.key("Esc")
    assert not user.message


def test_a_files_notice_is_shown(user, tmp_path):
    frames = [Image.fromarray(noise(9, 9, seed=seed)) for seed in range(3)]
    frames[0].save(tmp_path / "moving.gif", save_all=True, append_images=frames[1:])
    user.open(tmp_path / "moving.gif")
    assert "frames" in user.message


def test_the_profile_is_applied_for_display(user, save):
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    red, blue = profile.index(b"rXYZ"), profile.index(b"bXYZ")
    profile[red], profile[blue] = b"br"
    user.open(save(np.full((9, 9, 3), (200, 0, 0), np.uint8), icc_profile=bytes(profile)))
    assert user.screen(user.panes[0])[20, 20] == pytest.approx((0, 0, 200), abs=2)


def test_page_keys_walk_the_folder_in_natural_order_past_a_bad_file(user, save, pixels, tmp_path):
    for name in ("photo10.png", "photo2.png"):
        save(pixels, name)
    (tmp_path / "photo3.png").write_text("no picture")
    user.key("PgDown")
    assert shown_name(user) == "photo2.png"
    assert user.state.view.region == (40, 30, 80, 60)
    user.key("PgDown")
    assert shown_name(user) == "photo2.png"
    assert "photo3.png" in user.message
    user.key("PgDown")
    assert shown_name(user) == "photo10.png"


def test_a_held_key_counts_every_step_in_a_huge_folder(user, save, tmp_path):
    for number in range(50_000):
        (tmp_path / f"x{number}.png").touch()
    save(noise(9, 9), "x199.png")
    for _ in range(200):
        user.key("PgDown")
        QApplication.processEvents()
    assert shown_name(user) == "x199.png"


def test_a_deleted_photo_stays_usable(user, save, tmp_path):
    save(noise(9, 9), "z.png")
    (tmp_path / "photo.png").unlink()
    user.select(10, 10, 50, 40)
    user.key("F5")
    user.settle()
    assert "photo.png" in user.message
    user.assert_panes_are_final()
    user.key("PgDown")
    assert shown_name(user) == "z.png"


def test_reload_shows_the_changed_file(user, save, pixels):
    before = user.screen(user.panes[0])
    save(255 - pixels)
    user.key("F5")
    user.settle()
    assert largest_difference(user.screen(user.panes[0]), 255 - before) <= 1


def test_a_picture_can_be_pasted(user):
    pixels = noise(13, 7, 4)
    QApplication.clipboard().setImage(as_qimage(pixels).copy())
    user.key("Ctrl+V")
    assert shown_name(user) == "Pasted picture"
    assert np.array_equal(user.state.document.photo.pixels, pixels)
    QApplication.clipboard().setText("words")
    user.key("Ctrl+V")
    assert "no picture" in user.message


def test_a_plain_zoom_shows_while_the_kernels_compile(launch, save, pixels, monkeypatch, gate):
    monkeypatch.setattr(kernels, "_ready", threading.Event())
    compiled = gate(kernels, "_warm_up").opened
    user = launch()
    user.window.opening.open(save(pixels))
    wait_until(lambda: user.state.document)
    user.select(40, 30, 80, 60)
    wait_until(lambda: user.window.scheduler.current("self-similar-detail"))
    assert largest_difference(user.screen(user.panes[3]), user.fresh_render("bilinear")) <= 1
    assert user.window.scheduler.finished("bilinear") is None
    compiled.set()
    user.settle()
    user.assert_panes_are_final()


def test_the_next_launch_remembers(user, launch, tmp_path):
    user.key("2")
    user.choose_method(0, "fif-5")
    user.window.resize(780, 560)
    user.window.shut_down()
    again = launch()
    assert [bar.chooser.method for bar in again.bars] == ["fif-5", "fif-quadratic"]
    saved = again.window.settings.current
    assert (saved.window_size, saved.open_folder) == ((780, 560), str(tmp_path))
    ((name, _, open_recent),) = again.window.opening.recent_choices()
    open_recent()
    assert name.endswith(shown_name(again))


def test_a_damaged_settings_file_is_still_told_of_once_the_photo_shows(launch, save, tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "settings.json").write_text('{"theme": "light",}')
    user = launch()
    user.open(save(noise(9, 9)))
    assert "damaged at line 1" in user.message
    assert "settings.json.1.bak" in user.message


def test_the_program_opens_a_file_that_macos_hands_over(qapp, save, tmp_path, monkeypatch):
    path, names = save(noise(9, 9), "from Finder.png"), []

    def event_loop():
        (window,) = (w for w in qapp.topLevelWidgets() if isinstance(w, Window) and w.isVisible())
        QApplication.sendEvent(qapp, QFileOpenEvent(str(path)))
        names.append(shown_name(Driver(window)))
        window.deleteLater()

    monkeypatch.setattr(app, "start_application", lambda _: qapp)
    monkeypatch.setattr(app, "_exit_on_signals", contextlib.nullcontext)
    monkeypatch.setattr(app.QStandardPaths, "writableLocation", lambda _: tmp_path)
    monkeypatch.setattr(qapp, "exec", event_loop)
    app.run(None, [], pytest.fail)
    assert names == [path.name]


def test_final_pictures_do_not_wait_for_the_iterations_kernel(launch, save, pixels, monkeypatch):
    compiled, last_one_compiled = threading.Event(), threading.Event()
    monkeypatch.setattr(kernels, "_ready", threading.Event())
    monkeypatch.setattr(kernels, "is_cached", lambda _: compiled.is_set())
    monkeypatch.setattr(
        kernels, "precompile", lambda *_: (compiled.set(), last_one_compiled.wait(60))
    )
    user = launch()
    user.window.opening.open(save(pixels))
    wait_until(lambda: all(map(user.window.scheduler.finished, user.state.panes.shown)))
    captions = [bar.status.text() for bar in user.bars[1:3]], user.window.status.activity.text()
    last_one_compiled.set()
    assert captions == (["the same picture as bilinear", ""], COMPILING)
    user.settle()
    seen = user.record_pictures("fif-linear")
    user.select(10, 10, 50, 40)
    user.settle()
    assert seen[0].iterated
