"""`fifzoom compare`."""

import json

import pytest
from PIL import Image

from engine.compare.truth import truth_test
from engine.methods.table import METHODS
from tests.engine.cli.folders import files, make
from tests.pictures import waves


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_the_json_is_the_truth_tests_ranking(fifzoom):
    make("a.png", size=(60, 50))
    status, out, err = fifzoom(
        "compare a.png --scale 3 --region 3,2,45,41 --methods nearest,lanczos --json"
    )
    test = truth_test(waves(50, 60), (3, 2, 45, 41), 3, ["nearest", "lanczos"])
    rows = strict_json(out)
    assert (status, err, all(row.pop("seconds") > 0 for row in rows)) == (0, "", True)
    assert rows == [{"method": r.method, "psnr": r.psnr, "ssim": r.ssim} for r in test.results]


def test_the_table_ranks_every_method_by_default(fifzoom):
    make("a.png", size=(32, 32))
    rows = [line.split() for line in fifzoom("compare a.png").out.splitlines()[3:]]
    assert {row[0] for row in rows} == set(METHODS)
    assert rows == sorted(rows, key=lambda row: -float(row[1]))


def test_a_perfect_score_is_a_word_or_null(fifzoom):
    Image.new("L", (20, 20), 90).save("flat.png")
    assert "perfect" in fifzoom("compare flat.png --methods nearest").out
    (row,) = strict_json(fifzoom("compare flat.png --methods nearest --json -o s.png").out)
    assert (row["psnr"], row["ssim"]) == (None, pytest.approx(1))


@pytest.mark.parametrize(("output", "name"), [("s", "s.png"), ("new/", "new/a-comparison.png")])
def test_the_sheet_is_saved_and_replaced_only_with_force(fifzoom, output, name):
    make("a.png", size=(32, 32))
    assert fifzoom(f"compare a.png --methods nearest -o {output}").status == 0
    before = files()
    assert fifzoom(f"compare a.png --methods bicubic -o {output}").status == 1
    assert files() == before
    assert fifzoom(f"compare a.png --methods bicubic -o {output} --force").status == 0
    assert files()[name] != before[name]


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("a.png --scale 4", 1, "at least 32 x 32"),
        ("a.png -o a.png --force", 1, "source"),
        ("gone.png", 1, "gone.png"),
        ("a.png --scale 5", 2, "2, 3, 4"),
        ("a.png --methods nearest,magic", 2, "magic"),
        ("a.png -o s.jpg", 2, "PNG"),
    ],
)
def test_a_refusal_names_its_cause(fifzoom, words, status, cause):
    make("a.png", size=(20, 20))
    before = files()
    outcome = fifzoom(f"compare {words}")
    assert (outcome.status, outcome.out, files()) == (status, "", before)
    assert cause in outcome.err
