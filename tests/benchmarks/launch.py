"""From launch to the first zoom on screen, against a bare program that shows the same photo."""

import statistics
import subprocess
import sys
import tempfile
import time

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

# The real program, watched: it reports the first paint of a pane that has its picture.
WATCHED = """
import os, sys
import main
from viewer.widgets.pane_view import PaneView

draw, told = PaneView.draw, set()

def watched(pane, *arguments):
    draw(pane, *arguments)
    picture = pane.window().scheduler.current(pane.subjects[0])
    if picture:
        for stage in ("shown", "rendered")[: 1 + picture.key.prepared]:
            if stage not in told:
                told.add(stage)
                print(stage, flush=True)
    if all(map(pane.window().scheduler.finished, pane.store.state.methods)):
        print("final", flush=True)
        os._exit(0)

PaneView.draw = watched
main.main(sys.argv[1:])
"""


def stages(program, photo, environment):
    """The seconds from starting the process to each line that it prints."""
    start = time.perf_counter()
    command = [sys.executable, "-c", program, photo]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        return {line.strip(): time.perf_counter() - start for line in process.stdout}


def rows(photo, environment):
    stages(WATCHED, photo, environment)
    runs = [
        (stages(BARE, photo, environment), stages(WATCHED, photo, environment)) for _ in range(7)
    ]
    bare = statistics.median(run[0]["shown"] for run in runs)

    def against_bare(seconds):
        return f"{seconds:.2f} s, {seconds / bare:.2f} times the bare program's {bare:.2f} s"

    for stage, name in (("shown", "the first zoom"), ("rendered", "each method's own picture")):
        yield [f"Launch to {name}", against_bare(statistics.median(run[1][stage] for run in runs))]
    with tempfile.TemporaryDirectory() as empty:
        first = stages(WATCHED, photo, environment | {"NUMBA_CACHE_DIR": empty})
    yield ["Very first launch to the first zoom", against_bare(first["shown"])]
    yield ["Very first launch to all panes final", f"{first['final']:.0f} s"]
