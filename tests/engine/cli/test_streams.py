"""`-` for standard input and output."""

import io
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import main
from engine.cli import streams
from tests.engine.cli.folders import files, make
from tests.pictures import waves

FAST = "--scale 2 --method nearest"


@pytest.fixture
def pipe(fifzoom, monkeypatch):
    """Run a command on the bytes given, for its status, the bytes that it sends, and its errors."""

    def run(line, data=b""):
        sent, errors = io.BytesIO(), io.StringIO()
        with monkeypatch.context() as patch:
            source = io.BytesIO(data) if isinstance(data, bytes) else data
            patch.setattr(sys, "stdin", io.TextIOWrapper(source))
            patch.setattr(sys, "stdout", io.TextIOWrapper(sent))
            patch.setattr(sys, "stderr", errors)
            return main.main(shlex.split(line)), sent.getvalue(), errors.getvalue()

    make("a.png", "a.jpg", "a.gif", size=(20, 16))
    return run


@pytest.mark.parametrize(
    ("name", "options", "suffix"),
    [
        ("a.png", "", "png"),
        ("a.jpg", "", "jpg"),
        ("a.gif", "", "png"),
        ("a.jpg", "--format tif", "tif"),
    ],
)
def test_the_output_is_the_very_file_and_nothing_else(pipe, name, options, suffix):
    pipe(f"zoom {name} -o b.{suffix} {FAST}")
    before = files()
    for source in (name, "-"):
        status, sent, _ = pipe(f"zoom {source} -o - {FAST} {options}", before[name])
        assert (status, sent, files()) == (0, before[f"b.{suffix}"], before)


@pytest.mark.parametrize(
    ("output", "name"), [("b.png", "b.png"), ("b", "b.png"), ("b/", "b/stdin.png")]
)
def test_standard_input_goes_to_a_file(pipe, output, name):
    status, sent, _ = pipe(f"zoom - -o {output} {FAST}", files()["a.png"])
    assert (status, sent.decode().strip()) == (0, f"stdin -> {Path(name)} (40 x 32)")
    assert np.array_equal(np.asarray(Image.open(name))[::2, ::2], waves(16, 20))
    assert pipe(f"zoom - -o {output} {FAST}", files()["a.png"])[0] == 1


def test_notices_and_failures_stay_off_standard_output(pipe):
    Image.new("RGBA", (4, 4)).save("clear.png")
    status, sent, errors = pipe(f"zoom clear.png -o - {FAST} --format jpg")
    assert (status, sent[:2], sent[-2:], "white" in errors) == (0, b"\xff\xd8", b"\xff\xd9", True)
    status, sent, errors = pipe(f"zoom - -o - {FAST}")
    assert (status, sent, errors) == (1, b"", "fifzoom: stdin: the file is empty\n")


def test_a_redirected_source_is_never_replaced(pipe):
    before = files()
    for line in (f"zoom - -o a.png {FAST} --force", "compare - -o a.png --force"):
        with Path("a.png").open("rb") as source:
            status, _, errors = pipe(line, source)
        assert (status, "source photo" in errors, files()) == (1, True, before)


@pytest.mark.parametrize(("start", "cause"), [(b"y\n", "this is"), (b"\xff\xd8\xff\xe0", "limit")])
def test_an_endless_stream_is_refused(pipe, monkeypatch, start, cause):
    class Endless(io.BytesIO):
        def read(self, count):
            return start * (count // len(start))

    monkeypatch.setattr(streams, "MAX_INPUT_BYTES", 10**6)
    status, _, errors = pipe(f"zoom - -o - {FAST}", Endless())
    assert (status, cause in errors) == (1, True)


@pytest.mark.parametrize("words", ["- a.png -o out", "a.png a.jpg -o -", ". -o -", "- -o b.xyz"])
def test_what_one_stream_cannot_carry_is_wrong_usage(pipe, words):
    assert pipe(f"zoom {words} {FAST}")[:2] == (2, b"")


@pytest.mark.parametrize(("stream", "words"), [("stdin", "- -o b"), ("stdout", "a.png -o -")])
def test_a_terminal_is_neither_waited_for_nor_flooded(fifzoom, monkeypatch, stream, words):
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    monkeypatch.setattr(getattr(sys, stream), "isatty", lambda: True)
    status, _, errors = fifzoom(f"zoom {words} {FAST}")
    assert (status, "a pipe or a file" in errors) == (2, True)


def test_compare_reads_standard_input(pipe):
    status, sent, _ = pipe("compare - --methods nearest --json", files()["a.png"])
    assert (status, b'"method": "nearest"' in sent) == (0, True)
