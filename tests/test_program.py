"""The real program, as a process. FIFZOOM_PROGRAM names an installed one to try instead."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageGrab

from tests.pictures import noise
from tests.virtual_screen import virtual_screen

INSTALLED = os.environ.get("FIFZOOM_PROGRAM")
PROGRAM = [INSTALLED] if INSTALLED else [sys.executable, Path(__file__).parents[1] / "main.py"]
WINDOW = (0, 0, 1530, 990)


def eventually(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the program never got there"
        time.sleep(0.05)
    return result


class Session:
    def __init__(self, environment, folder, arguments):
        self.environment = environment
        self.process = subprocess.Popen(
            [*PROGRAM, *arguments], env=environment, cwd=folder, stderr=subprocess.PIPE, text=True
        )

    def xdotool(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True).stdout

    def wait_for_title(self, title):
        def found():
            assert self.process.poll() is None, self.process.stderr.read()
            return self.xdotool("search", "--onlyvisible", "--name", f"^{title} .* FIF Zoom$")

        window = eventually(found).split()[0]
        self.xdotool("windowmove", window, 0, 0, "windowfocus", "--sync", window)

    def screen(self):
        return np.asarray(ImageGrab.grab(WINDOW, xdisplay=self.environment["DISPLAY"]), int)

    def drag(self, start, end):
        self.xdotool("mousemove", *start, "mousedown", 1, "mousemove", *end, "mouseup", 1)

    def ending(self):
        errors = self.process.communicate(timeout=120)[1]
        return self.process.returncode, errors


@pytest.fixture
def start(tmp_path):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    sessions = []
    with virtual_screen() as environment:

        def start_program(*arguments, **variables):
            variables |= {"XDG_CONFIG_HOME": str(tmp_path), "XDG_RUNTIME_DIR": str(tmp_path)}
            sessions.append(Session(environment | variables, tmp_path, arguments))
            return sessions[-1]

        yield start_program
        for session in sessions:
            session.process.kill()
            session.process.wait()


def pane_colours(screen):
    return np.array([screen[y, x] for y in (300, 700) for x in (850, 1300)])


def test_a_drag_in_the_real_window_zooms_every_pane(start, tmp_path):
    pixels = np.full((400, 400, 3), (200, 30, 30), np.uint8)
    pixels[:, :100] = (30, 30, 200)
    Image.fromarray(pixels).save(tmp_path / "halves.png")
    session = start("halves.png")
    session.wait_for_title("halves.png")
    session.drag((450, 250), (520, 300))
    eventually(lambda: (pane_colours(session.screen()) == (200, 30, 30)).all())
    session.drag((15, 620), (85, 670))
    eventually(lambda: (pane_colours(session.screen()) == (30, 30, 200)).all())
    session.xdotool("key", "ctrl+q")
    assert session.ending() == (0, "")


def test_a_second_file_on_the_command_line_is_compared(start, tmp_path):
    Image.new("RGB", (400, 400), (200, 30, 30)).save(tmp_path / "photo.png")
    Image.new("RGB", (800, 800), (30, 200, 30)).save(tmp_path / "rival.png")
    session = start("photo.png", "rival.png")
    session.wait_for_title("photo.png")
    eventually(lambda: pane_colours(session.screen())[:, 1].tolist() == [30, 30, 200, 30])


@pytest.mark.parametrize("compiled", [True, False])
def test_closing_in_mid_render_or_mid_compile_is_quiet(start, tmp_path, compiled):
    Image.fromarray(noise(900, 900, 3)).save(tmp_path / "noise.bmp")
    session = start("noise.bmp", **({} if compiled else {"NUMBA_CACHE_DIR": str(tmp_path)}))
    session.wait_for_title("noise.bmp")
    session.drag((15, 230), (160, 370))
    session.xdotool("sleep", 0.1, "key", "ctrl+q")
    assert session.ending() == (0, "")


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_ends_the_program_quietly(start, name):
    number = getattr(signal, name)
    session = start()
    session.wait_for_title("Sample photo")
    session.process.send_signal(number)
    assert session.ending() == (128 + number, "")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("variables", [{}, {"QT_QPA_PLATFORM": "xcb"}])
def test_with_no_display_it_says_so_in_one_line(variables):
    unset = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in unset}
    result = subprocess.run(PROGRAM, env=environment | variables, capture_output=True, text=True)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert "display" in line


def test_the_installed_program_opens_with_its_icons_and_sample(start):
    session = start()
    session.wait_for_title("Sample photo")

    def shows_skin():
        red, _, blue = pane_colours(session.screen()).T
        return (red > blue + 15).all()

    eventually(shows_skin)
    assert session.screen()[30:52, 10:32].max() > 180, "the Open button has no icon"
    session.xdotool("key", "ctrl+q")
    assert session.ending() == (0, "")


def test_the_installed_program_zooms_a_file(tmp_path):
    Image.fromarray(noise(20, 30, 3)).save(tmp_path / "in.png")
    command = [*PROGRAM, "zoom", "in.png", "-o", "out.png", "--scale", "2"]
    subprocess.run(command, cwd=tmp_path, check=True)
    with Image.open(tmp_path / "out.png") as result:
        assert result.size == (60, 40)


def test_a_held_key_stops_at_the_last_photo(start, tmp_path):
    for number in range(4):
        Image.fromarray(noise(30, 40, seed=number)).save(tmp_path / f"{number}.png")
    session = start("0.png")
    session.wait_for_title("0.png")
    session.xdotool("keydown", "Next")
    eventually(lambda: session.xdotool("search", "--name", "^3.png"))
    assert all(session.xdotool("sleep", 0.05, "search", "--name", "^3.png") for _ in range(15))
    session.xdotool("keyup", "Next")
