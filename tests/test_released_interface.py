"""Every function, argument, attribute and flag that was released. Add to this; never take away."""

import io
import json
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import engine
import main
from tests.networks import write_model
from tests.pictures import waves

METHODS = ["nearest", "bilinear", "bicubic", "lanczos", "fif-linear", "fif-quadratic"]
METHODS += [*(f"fif-{degree}" for degree in range(3, 10)), "self-similar", "self-similar-best"]
METHODS += ["self-similar-detail"]
PIXELS = waves(32, 40)


@pytest.fixture(autouse=True)
def folder_with_a_photo(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exif = Image.Exif()
    exif[271] = "Acme"
    Path("pets/2024").mkdir(parents=True)
    for name in ("cat.jpg", "cat.png", "pets/2024/dog.jpg"):
        Image.fromarray(PIXELS).save(name, exif=exif, xmp=b"<x/>", dpi=(300, 300))


def fifzoom(line):
    return main.main(line.split())


def test_the_names():
    names = {"PhotoError", "curve", "open_photo", "random_iteration", "surface", "zoom"}
    imported = {}
    exec("from engine import *", imported)
    assert names <= set(imported) & set(dir(engine))
    assert not hasattr(engine, "enlarge")


def test_open_photo():
    photo = engine.open_photo(path="cat.jpg")
    assert (photo.pixels.shape, photo.icc_profile, photo.notices) == ((32, 40, 3), None, ())
    metadata = photo.metadata
    assert (b"Acme" in metadata.exif, metadata.xmp, metadata.dpi) == (True, b"<x/>", (300, 300))
    with pytest.raises(engine.PhotoError, match=r"gone\.jpg"):
        engine.open_photo(Path("gone.jpg"))
    with Path("cat.jpg").open("rb") as file:
        assert np.array_equal(engine.open_photo(file).pixels, photo.pixels)


def test_zoom():
    for method in METHODS:
        assert engine.zoom(PIXELS, 2, method=method).shape == (64, 80, 3)
    assert engine.zoom(pixels=PIXELS, scale=(2, 0.5), denoise="auto").shape == (16, 80, 3)
    assert engine.zoom(PIXELS, size=(9, 7), region=(1.5, 2, 5, 6), denoise=5).shape == (7, 9, 3)
    for camera in (
        {"deblur": "auto", "dehalo": "auto"},
        {"deblur": -0.6, "dehalo": 3},
        {"deblur": 2},
    ):
        assert engine.zoom(PIXELS, 2, **camera).shape == (64, 80, 3)
    plain = engine.zoom(PIXELS, 2, method="self-similar-detail", detail=0, wrap="none")
    assert np.array_equal(plain, engine.zoom(PIXELS, 2))
    for wrap in (engine.open_photo("cat.jpg").wrap, "x", "both"):
        assert engine.zoom(PIXELS, 2, wrap=wrap).shape == (64, 80, 3)
    with pytest.raises(ValueError, match="scale"):
        engine.zoom(PIXELS, 0)


def test_random_iteration():
    *_, frame = engine.random_iteration(pixels=PIXELS, scale=2)
    assert (frame.pixels.shape, frame.iterations) == ((64, 80, 3), 1)
    settings = {"size": (60, 50), "region": (1, 2, 9, 8), "method": "fif-linear", "seed": 3}
    *_, frame = engine.random_iteration(PIXELS, iterations=0.5, mark_unhit=True, **settings)
    unhit = (frame.pixels == (255, 0, 255)).all(axis=2).mean()
    assert frame.coverage == pytest.approx(1 - unhit)


def test_curve_and_surface():
    f = engine.curve(t=[0, 1, 3, 4], x=[0, 2, 6, 8], degree=1)
    ts, xs = f.sample(count=50, seed=1)
    assert (list(f([0.5, 9])), xs) == ([1, 8], pytest.approx(2 * ts))
    assert engine.curve([0, 1, 2], [[0, 1], [1, 1], [4, 1]])([1.5]) == pytest.approx(
        np.array([[2.25, 1]])
    )
    g = engine.surface(x=[0, 1, 2], y=[0, 1], z=[[0, 1, 2], [3, 4, 5]], degree=1)
    xs, ys, zs = g.sample(count=50, seed=1)
    assert (list(g([0.5], [0.5])), zs) == ([2], pytest.approx(xs + 3 * ys))


@pytest.mark.parametrize(
    ("words", "result", "size"),
    [
        ("cat.jpg -o a.png --scale 2 --denoise auto --srgb -f", "a.png", (80, 64)),
        ("cat.jpg --output a --size 9x7 --denoise 4 --strip --force", "a.jpg", (9, 7)),
        ("cat.jpg -o a/ --width 20 --region 0,0,10,5 --format webp", "a/cat.webp", (20, 10)),
        ("cat.jpg -o a.avif --height 16 --quality 70 --dpi 150", "a.avif", (20, 16)),
        ("cat.jpg -o a.tif --scale 1 --method fif-3 --iterations 1 --seed 2", "a.tif", (40, 32)),
        ("pets cat.jpg -o a --scale 0.5 --recursive", "a/2024/dog.jpg", (20, 16)),
        ("pets -o a --scale 1 -r --format tif", "a/2024/dog.tif", (40, 32)),
        ("cat.jpg -o a.png --scale 2 --deblur 1.2 --dehalo 0 --keep-dates", "a.png", (80, 64)),
        ("cat.jpg -o a --scale 2 --deblur auto --dehalo auto --format jxl", "a.jxl", (80, 64)),
        ("**/[d]?g.* -o a --scale 2 --deblur -0.6", "a/dog.jpg", (80, 64)),
        ("cat.jpg cat.png -o a --scale 1 --format jpg", "a/cat-png.jpg", (40, 32)),
        ("cat.jpg -o a --scale 2 --method self-similar-detail --detail 2", "a.jpg", (80, 64)),
        ("cat.jpg -o a --long-side 20", "a.jpg", (20, 16)),
        ("cat.jpg -o a --short-side 64", "a.jpg", (80, 64)),
        ("cat.jpg -o a --scale 2 --wrap both -v --verbose", "a.jpg", (80, 64)),
    ],
)
def test_the_zoom_command(words, result, size):
    assert fifzoom(f"zoom {words}") == 0
    assert engine.open_photo(result).pixels.shape[1::-1] == size


def test_pipes(monkeypatch, capsysbinary):
    def piped(line):
        monkeypatch.setattr(
            sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("cat.jpg").read_bytes()))
        )
        assert fifzoom(line) == 0
        return capsysbinary.readouterr().out

    with Image.open(io.BytesIO(piped("zoom - -o - --scale 2 --format png"))) as image:
        assert (image.format, image.size) == ("PNG", (80, 64))
    piped("zoom - -o big/ --scale 1")
    assert Path("big/stdin.jpg").exists()
    assert json.loads(piped("compare - --methods lanczos --json"))[0]["method"] == "lanczos"


def test_the_compare_command(capsys):
    line = "compare cat.jpg --scale 3 --region 1,1,37,31 --methods nearest,lanczos --json"
    for figure in ("-o a.png", "--output a.png --force", "-o a.png -f"):
        assert fifzoom(f"{line} {figure}") == 0
        best, _ = json.loads(capsys.readouterr().out)
        assert (set(best), best["method"]) == ({"method", "psnr", "ssim", "seconds"}, "lanczos")
    assert Path("a.png").exists()


@pytest.mark.parametrize("reduction", ["bicubic", "camera", "nearest"])
def test_comparing_with_a_reduction_and_a_camera_model(reduction, capsys):
    camera = "--denoise 3 --deblur 0.8 --dehalo auto --detail 1"
    assert (
        fifzoom(f"compare cat.jpg --reduce {reduction} --methods self-similar {camera} --json") == 0
    )
    assert json.loads(capsys.readouterr().out)[0]["psnr"] > 15


def test_comparing_with_a_real_truth(capsys):
    Image.fromarray(PIXELS).reduce(2).save("small.png")
    others = "--with cat.png --with cat.jpg"
    assert fifzoom(f"compare small.png --truth cat.png {others} --methods nearest --json") == 0
    rows = {row["method"]: row for row in json.loads(capsys.readouterr().out)}
    assert list(rows) == ["cat.png", "cat.jpg", "nearest"]
    assert (rows["cat.png"]["psnr"], rows["cat.png"]["seconds"]) == (None, None)


def test_models(capsys):
    path = write_model(Path("a.param"))
    assert engine.zoom(PIXELS, 3, model=path).shape == (96, 120, 3)
    assert fifzoom("compare cat.jpg --model a.param --model a.bin --methods nearest --json") == 0
    assert {row["method"] for row in json.loads(capsys.readouterr().out)} == {"a.param", "nearest"}
    assert fifzoom("zoom cat.jpg -o a.png --scale 3 --model a.param") == 0


def test_the_compile_command(monkeypatch):
    warmed_up = []
    monkeypatch.setattr("engine.cli.compile.all_warm_ups", lambda: [partial(warmed_up.append, 1)])
    monkeypatch.setattr("engine.jit.precompile.precompile", lambda *_, **__: None)
    assert (fifzoom("compile"), warmed_up) == (0, [1])


def test_the_window_takes_a_photo_and_others(monkeypatch):
    launched = []
    monkeypatch.setattr("viewer.launch.launch", lambda *files: launched.append(files) or 0)
    assert [fifzoom(line) for line in ("", "cat.jpg", "cat.jpg cat.png")] == [0, 0, 0]
    cat, other = Path("cat.jpg"), Path("cat.png")
    assert launched == [(None, []), (cat, []), (cat, [other])]


def test_a_file_url_stands_for_its_path(monkeypatch):
    launched, photo = [], Path("cat.jpg").rename("Zoë #1 [100%].jpg").absolute()
    monkeypatch.setattr("viewer.launch.launch", lambda *files: launched.append(files) or 0)
    url, result = photo.as_uri(), Path("a b.png").absolute()
    assert (fifzoom(url), launched) == (0, [(photo, [])])
    assert (fifzoom(f"zoom {url} -o {result.as_uri()} --scale 1"), result.exists()) == (0, True)
    assert fifzoom(f"compare {url} --methods nearest") == 0


def test_the_exit_statuses():
    lines = "--help", "--version", "zoom -h", "compare --version", "compare gone.jpg", "zoom"
    assert [fifzoom(line) for line in lines] == [0, 0, 0, 0, 1, 2]
