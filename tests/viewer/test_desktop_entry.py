import configparser
import shlex
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.skipif(sys.platform != "linux", reason="desktop entries are for Linux")
def test_the_entry_starts_this_installation(launch, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    launch().window.menus.actions["register"].trigger()
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(tmp_path / "applications" / "fifzoom.desktop")
    entry = parser["Desktop Entry"]
    *command, placeholder = shlex.split(entry["Exec"])
    assert placeholder == "%f"
    assert "fifzoom" in subprocess.check_output([*command, "--version"], text=True, cwd=tmp_path)
    assert Path(entry["Icon"]).is_file()
    assert "image/jpeg" in entry["MimeType"].split(";")
