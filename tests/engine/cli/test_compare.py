"""`fifzoom compare`."""

import json

import pytest
from PIL import Image

from engine.compare.truth import truth_test
from engine.core.options import ZoomOptions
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
def test_the_figure_is_saved_and_replaced_only_with_force(fifzoom, output, name):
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
        ("a.png -o -", 2, "needs a file"),
        ("*.png", 2, "matches 3 files"),
        ("a.png --deblur 3", 2, "deblur"),
        ("a.png --reduce box", 2, "camera"),
        ("a.png --with big.png", 2, "needs --truth"),
        ("a.png --truth big.png --reduce bicubic", 2, "not allowed"),
        ("a.png --truth odd.png", 1, "20 x 20 pixels and the truth is 40 x 41"),
        ("big.png --truth a.png", 1, "40 x 40 pixels and the truth is 20 x 20"),
        (
            "a.png --truth big.png --with odd.png",
            1,
            "odd.png is 40 x 41 pixels, but the truth is 40 x 40",
        ),
        (
            "a.png --truth big.png --scale 4",
            1,
            "40 x 40 pixels, which is not 4 times the photo's 20 x 20",
        ),
        ("a.png --truth gone.png", 1, "fifzoom: gone.png: there is no"),
        ("a.png --truth big.png -o big.png --force", 1, "source"),
        ("a.png --truth big.png --with odd.png -o odd.png --force", 1, "source"),
    ],
)
def test_a_refusal_names_its_cause(fifzoom, words, status, cause):
    make("a.png", size=(20, 20))
    make("big.png", size=(40, 40))
    make("odd.png", size=(40, 41))
    before = files()
    outcome = fifzoom(f"compare {words}")
    assert (outcome.status, outcome.out, files()) == (status, "", before)
    assert cause in outcome.err


def test_the_reduction_and_the_options_reach_the_test(fifzoom):
    make("a.png", size=(32, 32))
    options = "--reduce camera --denoise 9 --deblur 0.8 --dehalo 1"
    (row,) = strict_json(fifzoom(f"compare a.png --methods self-similar --json {options}").out)
    expected, by_default = (
        truth_test(waves(32, 32), None, 2, ["self-similar"], **settings).results[0].psnr
        for settings in (
            {"reduce": "camera", "options": ZoomOptions(9, 0.8, 1)},
            {"reduce": "camera"},
        )
    )
    assert row["psnr"] == expected != by_default


def test_other_programs_results_are_ranked_against_a_real_truth(fifzoom):
    make("large.png", "copy.tif", size=(60, 48))
    small = Image.open("large.png").resize((20, 16))
    small.save("small.png")
    small.resize((60, 48), Image.NEAREST).save("blocky.png")
    line = "compare small.png --truth large.png --with blocky.png --with *.tif --methods bicubic"
    rows = strict_json(fifzoom(f"{line} --json -o figure.png").out)
    ranking = [(row["method"], row["seconds"] is None) for row in rows]
    assert ranking == [("copy.tif", True), ("bicubic", False), ("blocky.png", True)]
    assert "figure.png" in files()
    assert fifzoom(line).out.splitlines()[3].split() == ["copy.tif", "perfect", "1.0000", "-"]
