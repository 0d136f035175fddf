"""Exports from bytes, and exiftool as the judge of what they hold."""

import json
import shutil
import subprocess
from functools import partial

import pytest

from engine.files.opening import open_bytes
from tests.engine.files.exporting import exported


@pytest.fixture
def convert(tmp_path):
    """Exports a file's bytes at twice the size, and returns the plan."""

    def convert(data, suffix, **options):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.{suffix}"
        return exported(open_bytes(data, "photo"), path, **options)

    return convert


@pytest.fixture(scope="session")
def exiftool():
    """Gives a file's tags by name, with `Validate` and any `Warning`. One process serves all."""
    if not shutil.which("exiftool"):
        pytest.skip("exiftool is not installed")
    command = ["exiftool", "-stay_open", "True", "-@", "-"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, encoding="utf-8", **pipes) as process:
        send = partial(print, sep="\n", file=process.stdin, flush=True)

        def tags(path):
            send("-json", "-all", "-validate", path, "-execute")
            return json.loads("".join(iter(process.stdout.readline, "{ready}\n")))[0]

        yield tags
        send("-stay_open", "False")
