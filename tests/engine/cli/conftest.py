"""Run the command line in this process, in an empty folder."""

import shlex
from typing import NamedTuple

import pytest

import main
from engine.cli.terminal import COMPILING


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def fifzoom(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main.main(shlex.split(line))
        out, err = capsys.readouterr()
        return Outcome(status, out, err.replace(f"fifzoom: {COMPILING}\n", ""))

    return run
