import json
from pathlib import Path

import pytest

from viewer.model.preferences import Preferences, Settings

VERSION_1 = {
    "version": 1,
    "layout": "linear-quadratic",
    "methods": ["fif-3", "lanczos"],
    "reference": "bicubic",
    "theme": "light",
    "window_size": [900, 600],
    "maximised": True,
    "photo_share": 0.4,
    "open_folder": "/photos/été",
    "save_folder": "/prints",
    "recent": ["/photos/été/1.jpg"],
}


def read(tmp_path, content):
    path = tmp_path / "settings.json"
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    return Settings(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_file_opens_whole(tmp_path, encoding):
    read(tmp_path, json.dumps(VERSION_1, ensure_ascii=False).encode(encoding)).save()
    assert json.loads((tmp_path / "settings.json").read_bytes()) == VERSION_1


@pytest.mark.parametrize("content", [b"", b"\xff\x00{", b"[1]", b'{"layout": ', b"[" * 100_000])
def test_a_damaged_file_gives_the_defaults(tmp_path, content):
    assert read(tmp_path, content).current == Preferences()


@pytest.mark.parametrize("name", sorted(VERSION_1.keys() - {"version", "layout", "methods"}))
@pytest.mark.parametrize("damage", [None, -1, [[]], {"a": 1}, "\0"])
def test_a_damaged_value_falls_back_alone(tmp_path, name, damage):
    preferences = read(tmp_path, VERSION_1 | {name: damage}).current
    assert getattr(preferences, name) == getattr(Preferences(), name)
    assert preferences.methods == ("fif-3", "lanczos")


@pytest.mark.parametrize("methods", [["fif-3"], ["fif-3", "magic"]])
def test_methods_that_do_not_fit_the_layout_give_its_own(tmp_path, methods):
    preferences = read(tmp_path, VERSION_1 | {"methods": methods}).current
    assert preferences.methods == ("fif-linear", "fif-quadratic")


def test_recent_files_are_few_distinct_and_newest_first(tmp_path):
    settings = Settings(tmp_path / "none.json")
    for name in "abcdefghijklk":
        settings.note_opened(Path(name))
    assert "".join(settings.current.recent) == "kljihgfedc"
