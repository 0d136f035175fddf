"""Results that want the same name."""

import sys
from pathlib import Path

import pytest

from engine.files.naming import Job, distinct, result_name
from engine.formats.table import WRITABLE


def named(sources, folder="out"):
    paths = map(Path, sources.split())
    jobs = [Job(p, folder / result_name(Path(p.name), WRITABLE["JPEG"])) for p in paths]
    return " ".join(job.destination.name for job in distinct(jobs))


@pytest.mark.parametrize(
    ("sources", "results"),
    [
        ("a.dng a.jpg", "a.jpg a-jpg.jpg"),
        ("A.DNG A.JPG", "A.jpg A-jpg.JPG"),
        ("a.dng a.heic a.jpg x/a.jpg", "a.jpg a-heic.jpg a-jpg.jpg a-2.jpg"),
        ("a.jpg x/a.jpg a-2.jpg", "a.jpg a-3.jpg a-2.jpg"),
        ("a.png a.jpg a-jpg.tif", "a.jpg a-2.jpg a-jpg.jpg"),
    ],
)
def test_the_first_keeps_the_name_and_nobody_loses_their_own(sources, results):
    assert named(sources) == results


@pytest.mark.parametrize(
    ("system", "second"), [("linux", "A"), ("win32", "A-2"), ("darwin", "A-2")]
)
def test_case_counts_only_where_the_file_system_tells_it_apart(monkeypatch, system, second):
    monkeypatch.setattr(sys, "platform", system)
    assert named("x/a.jpg y/A.jpg") == f"a.jpg {second}.jpg"


def test_a_second_run_in_place_takes_no_renamed_result_as_input():
    assert named("a.dng a.png a.jpg a-png.jpg", folder=".") == "a.jpg a-png.jpg"
