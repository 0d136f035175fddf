"""Redraws the pictures in docs/viewer.md from the real window: `python -m tests.screenshots`."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from PySide6.QtTest import QTest
from skimage import data

from engine.core.geometry import Region
from engine.core.workers import Cancel
from tests.viewer.driver import LEFT, Driver, run_events, wait_until
from tests.virtual_screen import virtual_screen
from viewer.app import start_application
from viewer.images import as_photo
from viewer.launch import refuse
from viewer.model.settings import Settings
from viewer.window import Window
from viewer.work.panels import comparison_of

IMAGES = Path(__file__).parents[1] / "docs" / "images"
BADGE, EYE = Region(110, 344, 232, 423), Region(190, 92, 218, 110)
FACE = Region(176, 70, 272, 186)
CAT, CATS_EYE = Region(70, 45, 420, 225), Region(135, 75, 215, 160)


def save(pixels, name):
    Image.fromarray(pixels[:, :, :3]).save(IMAGES / name, quality=88, subsampling=0, optimize=True)


def public_domain_photos(folder):
    """scikit-image's samples that are public domain or CC0."""
    folder.mkdir()
    for name in ("astronaut", "chelsea", "coffee", "hubble_deep_field", "rocket"):
        Image.fromarray(getattr(data, name)()).save(folder / f"{name}.jpg", quality=95)
    return folder


def tour(user, folder):
    window = user.window

    def press(*keys):
        for key in keys:
            user.activate()
            user.key(key)
            user.settle()

    def shoot(name, widget=window):
        user.settle()
        run_events(50)
        save(as_photo(widget.grab().toImage()).pixels, name)

    shoot("window.png")
    window.navigator.select(BADGE)
    user.settle()
    save(comparison_of(user.state, Cancel()), "sheet.jpg")
    press("W")
    shoot("wipe.jpg")
    press("2", "N")
    shoot("differing.jpg")
    press("D")
    shoot("difference.jpg")
    window.navigator.select(BADGE)
    press("4")
    window.navigator.lock_ratio("3:2")
    dialog = user.dialog("Ctrl+S")
    user.choose_text(dialog.fields.size.sizing, "By print size")
    user.type_into(dialog.fields.size.paper[0], "9")
    shoot("export.jpg", dialog)
    dialog.close()
    window.navigator.lock_ratio("Free")
    press("T")
    shoot("truth.jpg", window.truth.dialog)
    window.truth.dialog.close()

    window.set_theme("light")
    window.navigator.select(EYE)
    press("I", "G")
    shoot("inspector.jpg")
    press("I", "G", "2", "P")
    shoot("profile.jpg")
    press("P")
    window.navigator.select(FACE)
    user.stop_at(1)
    shoot("iteration.jpg")
    press("Ctrl+Z")

    window.set_theme("dark")
    photos = public_domain_photos(folder / "Photos")
    user.open(photos / "chelsea.jpg")
    press("4", "V")
    window.navigator.select(CAT)
    press("+")
    shoot("one-picture.jpg")
    press("V", "1")
    with Image.open(photos / "chelsea.jpg") as cat:
        cat.resize((2 * cat.width, 2 * cat.height), Image.LANCZOS).save(folder / "Pillow 2x.png")
    window.navigator.select(CATS_EYE)
    user.drop(user.panes[1], folder / "Pillow 2x.png")
    shoot("compare.jpg")
    dialog = user.dialog("Ctrl+B")
    shoot("batch.jpg", dialog)
    (photos / "damaged.jpg").touch()
    QTest.mouseClick(dialog.confirm, LEFT)
    wait_until(lambda: window.saves.left == 2 and window.saves.share > 0.7)
    save(as_photo(window.grab().toImage()).pixels, "queue.jpg")


@contextmanager
def sample_window(width, height):
    """Yields the user of a new window on the sample photo, and a folder to work in."""
    with tempfile.TemporaryDirectory() as folder, virtual_screen() as environment:
        os.environ.update(environment)
        application = start_application(refuse)
        window = Window(Settings(Path(folder, "settings.json")))
        window.resize(width, height)
        window.show()
        window.opening.open_sample()
        yield Driver(window), Path(folder)
        window.shut_down()
        application.shutdown()


if __name__ == "__main__":
    with sample_window(1280, 720) as (user, folder):
        tour(user, folder)
