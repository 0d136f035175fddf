"""A batch as the window runs it. tests/engine/cli/test_batch.py has the rest."""

from pathlib import Path

import pytest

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
