"""Run the command line in this process, in an empty folder."""

import shlex
from typing import NamedTuple

import pytest

import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def fifzoom(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line):
        return Outcome(main.main(shlex.split(line)), *capsys.readouterr())

    return run
