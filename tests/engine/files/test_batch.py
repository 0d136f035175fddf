"""A batch as the window runs it. tests/engine/cli/test_batch.py has the rest."""

import threading
from pathlib import Path

import pytest

from engine.core.workers import Cancel, Cancelled
from engine.files import batch as batches
from engine.files.batch import Enlargement, plan_batch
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


def test_after_a_cancel_nothing_starts_and_nothing_is_left(monkeypatch):
    make(*(f"{name}.png" for name in "abcde"))
    cancel = Cancel()
    before_export(monkeypatch, lambda _: cancel.set())
    stopped = outcomes("abcde", cancel)
    assert ({kind for _, kind in stopped}, files("out")) == ({Cancelled.__name__}, {})
    assert len(stopped) <= 2
