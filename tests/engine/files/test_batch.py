"""A batch as the window runs it. tests/engine/cli/test_batch.py has the rest."""

import threading
from pathlib import Path

import pytest

from engine.core.geometry import Region, Size
from engine.core.workers import Cancel, Cancelled
from engine.files import batch as batches
from engine.files.batch import Enlargement, plan_batch
from engine.formats.table import WRITABLE
from tests.engine.cli.folders import files, make


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_path_is_a_folder_even_for_one_photo():
    make("a.png")
    batch = plan_batch([Path("a.png")], Path("big"))
    written = batch.write(batch.jobs[0], Enlargement(width=36, method="nearest"))
    assert (written.path, written.size, list(files("big"))) == (
        Path("big/a.png"),
        (36, 24),
        ["a.png"],
    )


def test_only_what_consent_would_replace_counts_as_existing():
    make("a.png", "b.png", "out/a.png", "out/c.png")
    batch = plan_batch([Path("a.png"), Path("b.png"), Path("out/c.png")], Path("out"))
    assert batch.existing_results() == [Path("out/a.png")]


@pytest.mark.parametrize("sizes", [{}, {"scale": 2, "width": 9}])
def test_an_enlargement_has_exactly_one_size(sizes):
    with pytest.raises(ValueError, match="one of"):
        Enlargement(method="nearest", **sizes)


@pytest.mark.parametrize(
    ("side", "landscape", "portrait"),
    [("long_side", (90, 60), (60, 90)), ("short_side", (135, 90), (90, 135))],
)
def test_a_long_or_short_side_treats_portraits_and_landscapes_alike(side, landscape, portrait):
    make("in/a.png", size=(12, 8))
    make("in/b.png", size=(8, 12))
    batch = plan_batch([Path("in")], Path("out"))
    enlargement = Enlargement(method="nearest", **{side: 90})
    assert [batch.write(job, enlargement).size for job in batch.jobs] == [landscape, portrait]
    assert [enlargement.grid_for(size).size for size in (Size(12, 8), Size(8, 12))] == [
        landscape,
        portrait,
    ]


def test_the_long_side_is_the_regions():
    enlargement = Enlargement(method="nearest", long_side=90, region=Region(0, 0, 10, 30))
    assert enlargement.grid_for(Size(400, 30)).size == (30, 90)


@pytest.mark.parametrize(
    ("choices", "results"),
    [
        ({}, "a.png b.png c.png d.webp"),
        ({"camera_format": WRITABLE["JPEG"]}, "a.jpg b.jpg c.png d.webp"),
        (
            {"camera_format": WRITABLE["JPEG"], "format": WRITABLE["TIFF"]},
            "a.tif b.tif c.tif d.tif",
        ),
    ],
)
def test_a_cameras_format_may_have_a_stand_in_of_its_own(choices, results):
    batch = plan_batch([*map(Path, ("a.HEIC", "b.cr3", "c.gif", "d.webp"))], Path("out"), **choices)
    assert [job.destination.name for job in batch.jobs] == results.split()


def written_widths(*inputs, replace=False):
    """Of the results that one more run to PNG writes."""
    batch = plan_batch([*map(Path, inputs)], Path("out"), WRITABLE["PNG"], replace=replace)
    enlargement = Enlargement(scale=1, method="nearest")
    return {
        job.destination.name: batch.write(job, enlargement, replace=replace).size.width
        for job in batch.jobs
        if replace or job.destination not in batch.existing_results()
    }


@pytest.mark.parametrize("earlier", ["a.png", "a.jpg", "a.gif", "a.jpg a.png"])
def test_an_earlier_result_of_the_same_stem_keeps_no_photo_from_being_enlarged(earlier):
    for width, name in enumerate(("a.gif", "a.jpg", "a.png"), 5):
        make(f"in/{name}", size=(width, 4))
    before = written_widths(*(f"in/{name}" for name in earlier.split()))
    assert {*before.values(), *written_widths("in").values()} == {5, 6, 7}
    assert written_widths("in") == {}
    assert written_widths("in", replace=True) == {"a.png": 5, "a-jpg.png": 6, "a-png.png": 7}


def outcomes(names, cancel=None):
    """For each job that `write_all` starts, its source's stem and the kind of its error."""
    batch = plan_batch([Path(f"{name}.png") for name in names], Path("out"))
    enlargement = Enlargement(scale=2, method="nearest")
    finished = batch.write_all(
        enlargement, replace=False, cancel=cancel or Cancel(), begin=lambda _: lambda _: None
    )
    return [(job.source.stem, type(outcome.exception()).__name__) for job, outcome in finished]


def before_export(monkeypatch, hook):
    def hooked(plan, **settings):
        hook(plan.path.stem)
        export(plan, **settings)

    export = batches.export
    monkeypatch.setattr(batches, "export", hooked)


def test_small_photos_are_written_two_at_a_time_and_reported_in_order(monkeypatch):
    make("a.png", "b.png", "d.png")
    both = threading.Barrier(2, timeout=30)
    before_export(monkeypatch, lambda stem: stem in "ab" and both.wait())
    expected = [("a", "NoneType"), ("b", "NoneType"), ("c", "PhotoError"), ("d", "NoneType")]
    assert outcomes("abcd") == expected


def test_a_large_export_runs_alone(monkeypatch):
    make("a.png", "c.png")
    make("b.png", size=(40, 40))
    seen = []
    monkeypatch.setattr(batches, "_MAX_BYTES_TO_WRITE_BESIDE", 2000)
    before_export(monkeypatch, lambda stem: seen.append(sorted(files("out"))))
    outcomes("abc")
    assert seen == [[], ["a.png"], ["a.png", "b.png"]]


def test_a_large_photo_is_estimated_while_the_one_before_is_written(monkeypatch):
    make("a.png", "b.png")
    estimated, seen = threading.Semaphore(0), []
    monkeypatch.setattr(batches, "_MAX_BYTES_TO_WRITE_BESIDE", 0)
    monkeypatch.setattr(batches, "chosen_by_auto", lambda _: estimated.release() or {})

    def await_both(stem):
        if stem == "a":
            seen.extend(estimated.acquire(timeout=30) for _ in "ab")

    before_export(monkeypatch, await_both)
    assert (outcomes("ab"), seen) == ([("a", "NoneType"), ("b", "NoneType")], [True, True])


def test_after_a_cancel_nothing_starts_and_nothing_is_left(monkeypatch):
    make(*(f"{name}.png" for name in "abcde"))
    cancel = Cancel()
    before_export(monkeypatch, lambda _: cancel.set())
    stopped = outcomes("abcde", cancel)
    assert ({kind for _, kind in stopped}, files("out")) == ({Cancelled.__name__}, {})
    assert len(stopped) <= 2
