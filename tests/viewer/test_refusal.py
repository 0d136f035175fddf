"""A failure at start-up reaches a user who has no console. Other systems are simulated."""

import builtins
import ctypes
import subprocess
import sys
from types import SimpleNamespace

import pytest

import main
from viewer import refusal


@pytest.fixture
def windows_boxes(monkeypatch):
    """The texts that `fifzoom-viewer` shows on Windows, when started with the words given."""

    def start(*words):
        texts = []
        user32 = SimpleNamespace(MessageBoxW=lambda _owner, text, *_: texts.append(text))
        with monkeypatch.context() as patch:
            patch.setattr(ctypes, "windll", SimpleNamespace(user32=user32), raising=False)
            patch.setattr(sys, "platform", "win32")
            patch.setattr(sys, "stderr", None)
            assert main.main(words) != 0
        return texts

    return start


@pytest.mark.parametrize(
    ("error", "remedy"),
    [
        (ImportError("DLL load failed while importing _typeconv"), "Visual C++"),
        (OSError("Could not find/load shared object file 'llvmlite.dll'"), "Visual C++"),
        (ModuleNotFoundError("No module named 'PySide6'"), "Install FIF Zoom again"),
    ],
)
def test_a_library_that_fails_is_named_with_its_remedy(windows_boxes, monkeypatch, error, remedy):
    def importing(name, *rest, **settings):
        if name == "viewer.app":
            raise error
        return real(name, *rest, **settings)

    real = builtins.__import__
    monkeypatch.setattr(builtins, "__import__", importing)
    (text,) = windows_boxes()
    assert (str(error) in text, remedy in text) == (True, True)


def test_any_other_failure_and_wrong_usage_are_shown(windows_boxes, monkeypatch):
    monkeypatch.setitem(sys.modules, "viewer.app", SimpleNamespace(run=lambda *_: 1 / 0))
    assert "ZeroDivisionError" in windows_boxes()[0]
    assert "--magic" in windows_boxes("--magic")[0]


def test_nothing_but_the_standard_library_is_needed_to_refuse():
    libraries = ("numpy", "numba", "PIL", "PySide6")
    program = (
        f"import sys; sys.modules.update(dict.fromkeys({libraries})); import main; main.main()"
    )
    folder = sys.modules["main"].__file__.removesuffix("main.py")
    ended = subprocess.run([sys.executable, "-c", program], cwd=folder, capture_output=True)
    assert ended.stderr.startswith(b"fifzoom: A library cannot be loaded")


@pytest.mark.parametrize(
    ("system", "is_terminal", "programs"),
    [
        ("darwin", False, ["osascript"]),
        ("linux", False, [sys.executable, "zenity"]),
        ("linux", True, []),
    ],
)
def test_elsewhere_the_first_program_that_works_shows_it(
    monkeypatch, capsys, system, is_terminal, programs
):
    def run(command, **_):
        tried.append(command[0])
        assert command[-1].endswith('<b>"why"')
        return SimpleNamespace(returncode=command[0] == sys.executable)

    tried = []
    monkeypatch.setattr(subprocess, "run", run)
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.delenv("QT_QPA_PLATFORM")
    monkeypatch.setenv("DISPLAY", "unused")
    assert (refusal.refuse('<b>"why"'), tried) == (1, programs)
    assert capsys.readouterr().err == 'fifzoom: <b>"why"\n'
