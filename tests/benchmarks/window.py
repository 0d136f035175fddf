"""The real window, 1600 x 1000 with four panes, driven under Xvfb: `./run bench window`."""

import math
import os
import random
import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtTest import QTest

from engine.core.geometry import Region
from engine.core.memory import share_one_heap
from engine.files.batch import Enlargement
from engine.methods.table import DEFAULT_METHOD
from tests.benchmarks import launch
from tests.benchmarks.launch import make_photo
from tests.benchmarks.timing import print_table
from tests.viewer.driver import LEFT, PLAIN, SHIFT, Driver, run_events, wait_until
from tests.virtual_screen import virtual_screen
from viewer.app import start_application
from viewer.launch import refuse
from viewer.model.settings import Settings
from viewer.widgets.pane_view import PaneView
from viewer.window import Window
from viewer.work.batches import BatchRequest

RANDOM = random.Random(0)


class Paints:
    """When each pane first painted a picture of the present view, and when a finished one."""

    def __init__(self, window):
        self.first, self.final, self.before = {}, {}, {}
        self._window = window
        draw = PaneView.draw

        def watched(pane, *arguments):
            draw(pane, *arguments)
            picture = pane.window().scheduler.current(pane.subjects[0])
            if picture and picture.key is not self.before.get(picture.key.subject):
                self.first.setdefault(pane, time.perf_counter())
                if picture.finished:
                    self.final.setdefault(pane, time.perf_counter())

        PaneView.draw = watched

    def after(self, action, panes=4):
        """Milliseconds from `action` until every pane has a new picture, and a final one."""
        self.first, self.final = {}, {}
        shown = map(self._window.scheduler.current, self._window.store.state.panes.shown)
        self.before = {picture.key.subject: picture.key for picture in shown if picture}
        start = time.perf_counter()
        action()
        wait_until(lambda: len(self.final) == panes)
        self.before = {}  # A key holds its photo, which would count as the window's memory.
        return [1000 * (max(times.values()) - start) for times in (self.first, self.final)]


def selection_times(user, paints, width, count=15):
    photo, times = user.photo, []
    for _ in range(count):
        left, top = RANDOM.randrange(6000 - width), RANDOM.randrange(4000 - width * 3 // 4)
        end = user.at(photo, left + width, top + width * 3 // 4)
        QTest.mousePress(photo, LEFT, SHIFT, user.at(photo, left, top))
        QTest.mouseMove(photo, end)
        user.settle()
        times.append(paints.after(lambda end=end: QTest.mouseRelease(photo, LEFT, SHIFT, end)))
    first, final = np.median(times, axis=0)
    return f"{first:.0f} ms; {final:.0f} ms"


def longest_stall(action):
    """The longest gap between two turns of the event loop."""
    beats = [time.perf_counter()]
    heart = QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
    heart.timeout.connect(lambda: beats.append(time.perf_counter()))
    heart.start()
    action()
    heart.stop()
    return f"{1000 * np.diff(beats).max():.0f} ms"


def pan_and_wheel(user, seconds=10):
    """With a mouse that reports at 125 Hz."""
    pane, middle = user.panes[3], QPoint(270, 200)
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        QTest.mousePress(pane, LEFT, PLAIN, middle)
        for step in range(60):
            QTest.mouseMove(pane, middle + QPoint(4 * step, round(60 * math.sin(step / 9))))
            run_events(8)
        QTest.mouseRelease(pane, LEFT, PLAIN, middle + QPoint(240, 0))
        for notches in (-1, 1):
            run_events(200)
            for _ in range(30):
                user.wheel(pane, middle, notches)
                run_events(8)


def folder_of(photo, folder, count):
    """Hard links, of which a file system allows only so many to one file."""
    folder.mkdir()
    for number in range(count):
        path = folder / f"{number}.jpg"
        if number % 1000:
            path.hardlink_to(folder / f"{number - number % 1000}.jpg")
        else:
            shutil.copy(photo, path)
    return folder


def stepping_times(user, paints, count=11):
    """To a photo that has been preloaded, as it is after a look of a second or so at the last."""
    times = []
    for _ in range(count):
        user.settle()
        times.append(paints.after(lambda: user.key("PgDown"), len(user.panes)))
    first, final = np.transpose(times)
    return f"{np.median(first):.0f} ms, at worst {first.max():.0f} ms; {np.median(final):.0f} ms"


def scroll_filmstrip(user, seconds=10, key=None):
    """So that it never stops filling."""
    for _ in range(seconds):
        if key:
            user.key(key)
        for _ in range(20):
            user.wheel(user.window.filmstrip.viewport(), QPoint(9, 9), -1)
            run_events(50)
    assert user.window.saves.left, "the batch ended too soon"


def folder_rows(user, paints, folder, photo):
    few, many = folder_of(photo, folder / "few", 40), folder_of(photo, folder / "many", 50_000)
    user.activate()
    stepping = "PgDn to the next 24 MP JPEG on screen; to its final picture"
    for path, count in ((few, "40"), (many, "50,000")):
        user.open(path)
        user.press("V", "Ctrl+0")
        yield [f"{stepping} (one picture, {count} files)", stepping_times(user, paints)]
        user.press("V")
    user.open(few)
    user.window.navigator.select(Region(3000, 2000, 3160, 2120))
    yield [f"{stepping} (four panes)", stepping_times(user, paints)]
    user.settle()
    enlargement = Enlargement(scale=2, method=DEFAULT_METHOD)
    user.window.enlarging.begin(BatchRequest((few,), False, few / "large", None, enlargement))
    user.window.opening.open(many / "25000.jpg")
    wait_until(lambda: len(user.state.folder or ()) == 50_000)
    stall = longest_stall(lambda: scroll_filmstrip(user))
    yield ["Longest stall with a batch running and the filmstrip of 50,000 files filling", stall]
    stall = longest_stall(lambda: scroll_filmstrip(user, key="PgDown"))
    yield ["The same with a PgDn to a new 24 MP photo in four panes each second", stall]
    user.window.saves.cancel_all()
    user.press("Ctrl+J", "Esc")


def view_cost(user, paints, photos):
    """The same fresh views of the same pixels, in a photo and in one ten times larger."""
    times = {photo: [] for photo in photos}
    for photo in photos * 2:
        user.open(photo)
        for left in range(100, 5600, 400):
            region = Region(left, 1000, left + 140, 1105)
            times[photo].append(paints.after(lambda r=region: user.window.navigator.select(r))[1])
    small, large = (statistics.median(each) for each in times.values())
    return f"{large / small:.2f} times ({small:.0f} ms, {large:.0f} ms)"


def differing_time(user, paints, photo, layout):
    user.open(photo)
    user.activate()
    user.press(layout, "Ctrl+A")
    return f"{paints.after(lambda: user.key('N'), len(user.panes))[1]:.0f} ms"


def resident_megabytes():
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def memory_by_quarters(count, action):
    readings = []
    for step in range(1, count + 1):
        action(step)
        if step % (count // 4) == 0:
            readings.append(f"{resident_megabytes():.0f}")
    return ", ".join(readings) + " MB"


def zoom_at_random(user, step):
    width = 2 ** RANDOM.uniform(2, 9)
    left, top = RANDOM.uniform(0, 5400), RANDOM.uniform(0, 3400)
    user.window.navigator.select(Region(left, top, left + width, top + width * 0.75))
    user.settle() if step % 4 == 0 else run_events(15)


def idle_cpu(user, seconds=3):
    user.settle()
    run_events(1000)  # It tidies its memory once, soon after the last job.
    before = time.process_time()
    run_events(1000 * seconds)
    return f"{100 * (time.process_time() - before) / seconds:.2f}% of a core"


def alone(path):
    """In a folder of its own, so that it is never preloaded."""
    path.with_suffix("").mkdir()
    return path.with_suffix("") / path.name


def window_rows(folder, photo):
    window = Window(Settings(folder / "settings.json"))
    window.resize(1600, 1000)
    window.show()
    user, paints = Driver(window), Paints(window)
    user.open(photo)
    for width in (80, 140, 280, 3000):
        name = f"Release to a first picture in every pane; to all final ({width} px wide)"
        yield [name, selection_times(user, paints, width)]
    user.window.navigator.select(Region(3000, 2000, 3160, 2120))
    user.settle()
    stall = longest_stall(lambda: pan_and_wheel(user))
    yield ["Longest stall in ten seconds of panning and wheeling", stall]
    yield from folder_rows(user, paints, folder, photo)
    user.open(photo)
    run_events(1000)
    yield [
        "Memory, back on one photo after the folders and the batch",
        f"{resident_megabytes():.0f} MB",
    ]
    zooms = memory_by_quarters(2000, lambda step: zoom_at_random(user, step))
    yield ["Memory after each 500 of 2,000 random zooms", zooms]
    photos = [photo, make_photo(alone(folder / "other.jpg"), 4000, 6000)]
    changes = memory_by_quarters(200, lambda step: user.open(photos[step % 2]))
    yield ["Memory after each 50 of 200 photo changes", changes]
    yield ["An idle window", idle_cpu(user)]
    large = make_photo(alone(folder / "large.jpg"), 8160, 6144)
    for layout, pair in (("2", "linear and quadratic FIF"), ("4", "the detail zoom and bilinear")):
        name = f"N to the final pictures where {pair} differ most, in 50 MP"
        yield [name, differing_time(user, paints, large, layout)]
    huge = make_photo(alone(folder / "huge.jpg"), 18_974, 12_649)
    yield ["A view in 240 MP against the same in 24 MP", view_cost(user, paints, [photo, huge])]
    window.shut_down()


def stolen_seconds():
    """What a virtual machine's host has kept from it, which inflates every time here."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


def main():
    share_one_heap()
    start, stolen = time.monotonic(), stolen_seconds()
    with tempfile.TemporaryDirectory() as name, virtual_screen() as environment:
        folder = Path(name)
        environment |= {"XDG_CONFIG_HOME": name}
        photo = make_photo(alone(folder / "photo.jpg"), 6000, 4000)
        print_table(["Launch", "Result"], launch.rows(photo, environment))
        os.environ.update(environment)
        application = start_application(refuse)
        print_table(["Window", "Result"], window_rows(folder, photo))
        application.shutdown()  # Before its display goes.
    share = (stolen_seconds() - stolen) / (time.monotonic() - start) / os.cpu_count()
    print(f"Steal time during the run: {share:.0%} of the cores.")


if __name__ == "__main__":
    main()
