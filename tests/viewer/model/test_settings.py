import json
from dataclasses import replace
from pathlib import Path

import pytest

from viewer.model.preferences import Preferences, parsed
from viewer.model.settings import Settings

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

VERSION_1_WITH_DIALOGS = VERSION_1 | {
    "other_layouts": {
        "fractal-bilinear": ["fif-quadratic", "nearest"],
        "four": ["bilinear", "fif-linear", "fif-quadratic", "self-similar"],
    },
    "one_picture": True,
    "ratio_lock": "5:4",
    "gain": 64,
    "channel": "Red",
    "pixel_grid": True,
    "shows_filmstrip": False,
    "shows_info": True,
    "monitor_profile": "srgb",
    "batch_folder": "/large",
    "subfolders": True,
    "truth_factor": 3,
    "truth_reduction": "camera",
    "export": {
        "whole_photo": True,
        "method": "lanczos",
        "sizing": "print",
        "scale": 2.5,
        "pixels": 900,
        "paper": 12.0,
        "by_width": False,
        "unit": "in",
        "dpi": 240,
        "format": "JPEG",
        "keep_formats": False,
        "qualities": {"JPEG": 61},
        "srgb": True,
        "strip": True,
        "keep_dates": True,
    },
}
"""Every name that the second release wrote. `VERSION_1` has those of the first."""

VERSION_1_WITH_A_BATCH = VERSION_1_WITH_DIALOGS | {
    "shows_controls": True,
    "shows_restoration": True,
    "export": VERSION_1_WITH_DIALOGS["export"] | {"wrap": "both"},
    "batch": VERSION_1_WITH_DIALOGS["export"] | {"wrap": "x", "by_width": True, "scale": 4.0},
}
"""And the third."""


def read(tmp_path, content):
    path = tmp_path / "settings.json"
    path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
    return Settings(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("released", [VERSION_1, VERSION_1_WITH_DIALOGS, VERSION_1_WITH_A_BATCH])
def test_a_version_1_file_opens_whole(tmp_path, encoding, released):
    settings = read(tmp_path, json.dumps(released, ensure_ascii=False).encode(encoding))
    settings.update(**vars(settings.current.remembering(settings.current.first_state())))
    settings.save()
    assert not settings.notice
    stored = json.loads((tmp_path / "settings.json").read_bytes())
    for dialog in ("export", "batch"):
        stored[dialog] = {name: stored[dialog][name] for name in released.get(dialog, ())}
    assert stored.items() >= released.items()


def test_a_batch_takes_over_the_shared_choices_except_their_size_and_method(tmp_path):
    batch = read(tmp_path, VERSION_1_WITH_DIALOGS).current.batch
    assert (batch.strip, batch.format, batch.qualities) == (True, "JPEG", {"JPEG": 61})
    assert (batch.sizing, batch.scale, batch.method) == ("scale", 2, "")


def test_by_width_becomes_the_side_until_one_is_chosen(tmp_path):
    settings = read(tmp_path, VERSION_1_WITH_A_BATCH)
    assert (settings.current.export.side, settings.current.batch.side) == ("height", "width")
    settings.update(export=replace(settings.current.export, side="long"))
    settings.save()
    assert Settings(tmp_path / "settings.json").current == settings.current


def test_the_earlier_default_of_the_fractal_pair_gives_way_but_a_choice_of_it_stays(tmp_path):
    pair = {"fractal-bilinear": ("fif-quadratic", "bilinear")}
    settings = read(tmp_path, VERSION_1_WITH_A_BATCH | {"other_layouts": pair})
    panes = settings.current.first_state().panes.with_layout("fractal-bilinear")
    assert panes.methods == ("self-similar-detail", "bilinear")
    settings.update(other_layouts=pair)
    settings.save()
    assert Settings(tmp_path / "settings.json").current.other_layouts == pair


def test_every_preference_is_read_back(tmp_path):
    read(tmp_path, {}).save()
    stored = json.loads((tmp_path / "settings.json").read_bytes())
    for name in stored.keys() - {"version"}:
        assert parsed({name: None})[1] == [name]
    for name in stored["export"]:
        assert parsed({"export": {name: None}})[1] == [f"export.{name}"]
    assert parsed(stored) == (Preferences(), [])


@pytest.mark.parametrize("content", [b"", b"\xff\x00{", b"[1]", b'{"layout": ', b"[" * 100_000])
def test_a_damaged_file_gives_the_defaults_and_is_kept(tmp_path, content):
    read(tmp_path, b"an earlier mishap")
    settings = read(tmp_path, content)
    settings.save()
    assert settings.current == Preferences()
    assert "settings.json.2.bak" in settings.notice
    assert (tmp_path / "settings.json.2.bak").read_bytes() == content
    assert (tmp_path / "settings.json.1.bak").read_bytes() == b"an earlier mishap"


@pytest.mark.parametrize("name", sorted(VERSION_1.keys() - {"version", "layout", "methods"}))
@pytest.mark.parametrize("damage", [None, -1, [[]], {"a": 1}, "\0"])
def test_a_damaged_value_falls_back_alone(tmp_path, name, damage):
    settings = read(tmp_path, VERSION_1 | {name: damage})
    preferences = settings.current
    assert name in settings.notice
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
