"""From launch to the zoom on screen, under Xvfb: `./run bench launch`.

A launch is timed against a bare program that shows the same photo. On the very first one, no
kernel is compiled yet.
"""

import math
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image
from skimage import data

from tests.benchmarks.timing import print_table
from tests.virtual_screen import virtual_screen

ROOT = Path(__file__).parents[2]

BARE = """
import os, sys
import numba
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QApplication, QLabel

class Shown(QLabel):
    def paintEvent(self, event):
        super().paintEvent(event)
        print("shown", flush=True)
        os._exit(0)

application = QApplication([])
label = Shown()
label.setPixmap(QPixmap(sys.argv[1]).scaledToWidth(1500))
label.show()
application.exec()
"""

# The real program, watched.
WATCHED = """
import sys
import main
from viewer.widgets.pane_view import PaneView
from PySide6.QtWidgets import QApplication

draw, told = PaneView.draw, set()

def watched(view, *arguments):
    draw(view, *arguments)
    window = view.window()
    pictures = [window.scheduler.current(subject) for subject in window.store.state.panes.shown]
    final = [picture and picture.finished for picture in pictures]
    stages = {"shown": all(pictures), "final": all(final)}
    for stage, reached in stages.items():
        if reached and stage not in told:
            told.add(stage)
            print(stage, flush=True)
    if all(final):
        QApplication.exit()

PaneView.draw = watched
main.main(sys.argv[1:])
"""


def make_photo(path, width, height):
    """Real detail at every place, so that no method finds an easy flat area."""
    tile = np.hstack([data.astronaut()[:400], data.coffee()])
    repeats = (math.ceil(height / tile.shape[0]), math.ceil(width / tile.shape[1]), 1)
    Image.fromarray(np.tile(tile, repeats)[:height, :width]).save(path, quality=92)
    return path


def stages(program, photo, environment):
    """The seconds from starting the process to each line that it prints, and its CPU seconds."""
    command = [sys.executable, "-c", program, photo]
    with tempfile.TemporaryDirectory() as settings:
        options = {"env": environment | {"XDG_CONFIG_HOME": settings}, "cwd": ROOT, "text": True}
        start, cpu = time.perf_counter(), children_cpu()
        with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as process:
            times = {line.strip(): time.perf_counter() - start for line in process.stdout}
    return times | {"cpu": children_cpu() - cpu}


def children_cpu():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def first_launch(photo, environment):
    with tempfile.TemporaryDirectory() as empty:
        return stages(WATCHED, photo, environment | {"NUMBA_CACHE_DIR": empty})


def median(runs, stage):
    return statistics.median(run[stage] for run in runs)


def rows(photo, environment, first_launches=3):
    compile_bytecode = [sys.executable, "-m", "compileall", "-q", "engine", "viewer"]
    subprocess.run(compile_bytecode, cwd=ROOT, check=True)  # As installing does.
    stages(WATCHED, photo, environment)
    pairs = [[stages(each, photo, environment) for each in (BARE, WATCHED)] for _ in range(7)]
    bare_runs, runs = zip(*pairs, strict=True)
    bare = median(bare_runs, "shown")

    def against_bare(seconds):
        return f"{seconds:.2f} s, {seconds / bare:.2f} times the bare program's {bare:.2f} s"

    cold = [first_launch(photo, environment) for _ in range(first_launches)]
    for launch, its_runs in (("Launch", runs), ("Very first launch", cold)):
        for stage, name in (("shown", "the first zoom"), ("final", "all panes final")):
            yield [f"{launch} to {name}", against_bare(median(its_runs, stage))]
    yield ["Very first launch in CPU time, on all cores", f"{median(cold, 'cpu'):.1f} s"]


def main():
    with tempfile.TemporaryDirectory() as folder, virtual_screen() as environment:
        photo = make_photo(Path(folder, "photo.jpg"), 6000, 4000)
        print_table(["Launch", "Result"], rows(photo, environment))


if __name__ == "__main__":
    main()
