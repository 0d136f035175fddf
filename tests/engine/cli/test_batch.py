"""`fifzoom zoom` on several files and on folders."""

import os
import sys
import threading
from pathlib import Path

import pytest

from engine.cli import zoom
from engine.files import batch
from tests.engine.cli.folders import files, make
from tests.engine.files.exporting import read

FAST = "--scale 2 --method nearest"


def test_a_folders_photos_keep_their_stems_and_junk_is_skipped_silently(fifzoom):
    make("in/a.JPEG", "in/b.v2.png", "in/c.gif", "in/sub/d.png")
    for junk in (".DS_Store", "._a.jpg", "Thumbs.db", "notes.txt"):
        Path("in", junk).write_bytes(b"junk")
    status, _, err = fifzoom(f"zoom in -o out {FAST}")
    assert (status, err, set(files("out"))) == (0, "", {"a.JPEG", "b.v2.png", "c.png"})


def test_sub_folders_are_mirrored_but_not_hidden_ones_or_links(fifzoom):
    make("in/a.png", "in/x/a.png", "in/x/y/b.png", "in/.thumbnails/c.png", "in/@eaDir/d.png")
    Path("in/x/loop").symlink_to("..")
    Path("in/self").symlink_to("self")
    assert fifzoom(f"zoom in -o out {FAST} --recursive --format tif").status == 0
    assert set(files("out")) == {"a.tif", "x/a.tif", "x/y/b.tif"}


def test_a_bad_file_is_reported_and_the_rest_go_on(fifzoom):
    make("in/a.png", "in/c.png")
    Path("in/b.png").write_bytes(b"not a photo")
    status, _, err = fifzoom(f"zoom in gone.png -o out {FAST}")
    assert (status, set(files("out"))) == (1, {"a.png", "c.png"})
    assert all(text in err for text in ("b.png", "gone.png", "2 of 4"))


def test_an_unforeseen_error_costs_one_photo(fifzoom, monkeypatch):
    make("a.png", "b.png")
    opener = batch.open_photo
    monkeypatch.setattr(batch, "open_photo", lambda p: 1 / 0 if p.stem == "a" else opener(p))
    status, _, err = fifzoom(f"zoom a.png b.png -o out {FAST}")
    assert (status, set(files("out")), "ZeroDivisionError" in err) == (1, {"b.png"}, True)


def test_an_interrupted_batch_can_be_run_again(fifzoom):
    make("in/a.png", "in/b.png", "out/a.png")
    done = files("out")["a.png"]
    status, _, err = fifzoom(f"zoom in -o out {FAST}")
    assert (status, files("out")["a.png"], set(files("out"))) == (1, done, {"a.png", "b.png"})
    assert "a.png already exists" in err


@pytest.mark.parametrize(
    ("inputs", "second"),
    [
        ("x/a.jpg x/a.png --format png", "a-png.png"),
        ("y/a.png x/a.png", "a-2.png"),
        ("y z", "a-2.png"),
    ],
)
def test_results_that_want_one_name_are_both_written(fifzoom, inputs, second):
    make("x/a.jpg", "y/a.png", size=(9, 9))
    make("x/a.png", "z/a.png")
    for force, expected in (("", 0), ("", 1), ("--force", 0)):
        status, _, err = fifzoom(f"zoom {inputs} -o out {FAST} {force}")
        widths = {name: read(Path("out", name)).shape[1] for name in files("out")}
        assert (status, widths, second in err) == (expected, {"a.png": 18, second: 24}, True)


def test_no_result_replaces_another_through_a_link(fifzoom):
    make("a.png", size=(9, 9))
    make("b.png")
    Path("out").mkdir()
    Path("out/b.png").symlink_to("a.png")
    status, _, err = fifzoom(f"zoom a.png b.png -o out {FAST} --force")
    assert (status, read(Path("out/a.png")).shape[1]) == (1, 18)
    assert "is taken by the result of" in err


def test_an_unsupported_picture_in_a_folder_is_a_notice(fifzoom):
    make("in/a.png")
    Path("in/b.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    status, _, err = fifzoom(f"zoom in -o out {FAST}")
    assert (status, set(files("out")), "b.svg" in err, "SVG" in err) == (0, {"a.png"}, True, True)


@pytest.mark.parametrize("words", ["./-a.png -o out b.png", "-o out -- -a.png b.png"])
def test_inputs_may_stand_among_the_options_or_after_two_dashes(fifzoom, words):
    make("-a.png", "b.png")
    assert fifzoom(f"zoom {FAST} {words}").status == 0
    assert set(files("out")) == {"-a.png", "b.png"}


def test_a_photo_given_twice_is_done_once(fifzoom):
    make("in/a.png")
    status, out, _ = fifzoom(f"zoom in in/a.png in/../in/a.png -o out {FAST}")
    assert (status, out.count("\n")) == (0, 1)


@pytest.mark.parametrize("output", ["in/big", "in/sub/../big", "link"])
def test_an_output_folder_inside_the_input_is_not_read(fifzoom, output):
    make("in/a.png", "in/sub/b.png", "in/big/older.png")
    Path("link").symlink_to("in/big")
    for _ in range(2):
        assert fifzoom(f"zoom in -o {output} {FAST} --recursive --force").status == 0
        assert set(files("in/big")) == {"a.png", "sub/b.png", "older.png"}


def test_results_beside_their_sources_are_neither_read_nor_replaced(fifzoom):
    make("in/a.jpg")
    line = f"zoom in -o in {FAST} --format png --force"
    assert fifzoom(line).status == 0
    before = files()
    status, _, err = fifzoom(line)
    assert (status, err.count("\n"), files()) == (1, 1, before)
    assert set(before) == {"in/a.jpg", "in/a.png"}


def test_no_result_replaces_another_input_even_through_a_link(fifzoom):
    make("in/a.png", "in/b.png")
    Path("out").mkdir()
    Path("out/a.png").symlink_to("../in/b.png")
    before = files("in")
    assert fifzoom(f"zoom in -o out {FAST} --force").status == 1
    assert (files("in"), Path("out/b.png").exists()) == (before, True)


def test_a_folder_with_no_photos_is_a_failure_with_a_hint(fifzoom):
    make("in/sub/a.png")
    status, _, err = fifzoom(f"zoom in -o out {FAST}")
    assert (status, "--recursive" in err, Path("out").exists()) == (1, True, False)


def test_a_folder_that_cannot_be_listed_is_reported(fifzoom, monkeypatch):
    make("in/locked/a.png", "in/open/b.png")
    scandir = os.scandir

    def guarded(path):
        if Path(path).name == "locked":
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", guarded)
    status, _, err = fifzoom(f"zoom in -o out {FAST} --recursive")
    assert (status, set(files("out")), "Permission denied" in err) == (1, {"open/b.png"}, True)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_odd_names_are_kept_on_disk_and_spelt_out_on_the_terminal(fifzoom):
    names = {os.fsdecode(b"caf\xe9.png"), "red\x1b[31m\n.png", "100%s {0} 猫.png"}
    make(*(f"in/{name}" for name in names))
    status, out, _ = fifzoom(f"zoom in -o out {FAST}")
    assert (status, set(files("out")), out.count("\n")) == (0, names, 3)
    assert all(text in out for text in (r"caf\xe9.png", r"red\x1b[31m\n.png", "100%s {0} 猫"))


@pytest.mark.parametrize(
    ("pattern", "results"),
    [
        ("in/*.png", "a.png b.png"),
        ("in/?.*", "a.png b.png c.jpg"),
        ("in/[ac].*", "a.png c.jpg"),
        ("in/**/*.jpg", "c.jpg d.jpg"),
        ("in/[2024]/*", "d.jpg"),
        ("in/[2*", "d.jpg"),
    ],
)
def test_wildcards_that_the_shell_left_are_expanded(fifzoom, pattern, results):
    make("in/a.png", "in/b.png", "in/c.jpg", "in/.hidden.png", "in/[2024]/d.jpg")
    assert fifzoom(f"zoom {pattern} -o out {FAST}").status == 0
    assert sorted(files("out")) == results.split()


def test_a_file_that_is_named_like_a_pattern_wins(fifzoom):
    make("[ab].png", "a.png", "b.png")
    assert fifzoom(f"zoom [ab].png -o out/ {FAST}").status == 0
    assert list(files("out")) == ["[ab].png"]


def test_a_pattern_that_matches_nothing_is_reported(fifzoom):
    make("a.png")
    status, _, err = fifzoom(f"zoom *.jpg *.png -o out {FAST}")
    assert (status, list(files("out")), "*.jpg: there is no" in err) == (1, ["a.png"], True)


def test_a_new_photo_is_enlarged_though_an_older_result_has_its_stem(fifzoom):
    make("in/a.jpg", size=(9, 9))
    make("in/a.png")
    assert fifzoom(f"zoom in/a.png -o out/ {FAST}").status == 0
    assert fifzoom(f"zoom in -o out {FAST} --format png").status == 0
    widths = {name: read(Path("out", name)).shape[1] for name in files("out")}
    assert widths == {"a.png": 24, "a-jpg.png": 18, "a-png.png": 24}
    assert fifzoom(f"zoom in -o out {FAST} --format png --force").status == 0
    assert read(Path("out/a.png")).shape[1] == 18


def test_kernels_load_while_a_slow_first_photo_is_decoded(fifzoom, monkeypatch):
    make("a.png")
    loaded, render, open_photo = threading.Event(), zoom.render, batch.open_photo
    monkeypatch.setattr(zoom, "render", lambda request: (loaded.set(), render(request)))
    monkeypatch.setattr(batch, "open_photo", lambda path: open_photo(loaded.wait(30) and path))
    assert fifzoom(f"zoom a.png -o out/ {FAST}").status == 0
