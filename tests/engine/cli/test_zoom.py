"""`fifzoom zoom` on one file: its options, its output's name and its refusals."""

import os
from pathlib import Path

import numba
import numpy as np
import pytest
from PIL import Image
from skimage import data

import engine
import main
from engine.cli.parsers import COMMAND_PARSERS
from engine.files import export
from tests.engine.cli.folders import files, make
from tests.engine.files.exporting import read
from tests.pictures import waves


@pytest.mark.parametrize(
    ("options", "arguments"),
    [
        ("--scale 2.5", {"scale": 2.5}),
        ("--scale 2x --denoise 6", {"scale": 2, "denoise": 6}),
        ("--scale 2 --deblur 0.8 --dehalo 1.5", {"scale": 2, "deblur": 0.8, "dehalo": 1.5}),
        ("--size 30x7 --method fif-quadratic", {"size": (30, 7), "method": "fif-quadratic"}),
        ("--width 50", {"size": (50, 33)}),
        ("--height 20 --region 1.5,2,7.5,6", {"size": (30, 20), "region": (1.5, 2, 7.5, 6)}),
    ],
)
def test_the_result_is_the_python_interfaces(fifzoom, options, arguments):
    make("a.png")
    status, out, err = fifzoom(f"zoom a.png -o b.png {options}")
    assert (status, err) == (0, "")
    assert out.startswith("a.png -> b.png (")
    assert np.array_equal(read(Path("b.png")), engine.zoom(waves(8, 12), **arguments))


def test_random_iteration_follows_the_count_and_the_seed(fifzoom):
    make("a.png")
    fifzoom("zoom a.png -o b.png --scale 30 --method fif-linear --iterations 0.5 --seed 7")
    *_, last = engine.random_iteration(
        waves(8, 12), 30, method="fif-linear", iterations=0.5, seed=7
    )
    assert np.array_equal(read(Path("b.png")), last.pixels)


@pytest.mark.parametrize(
    ("words", "name", "format"),
    [
        ("a.jpg -o b.TIFF", "b.TIFF", "TIFF"),
        ("a.jpg -o b", "b.jpg", "JPEG"),
        ("a.jpg -o b_2.5x", "b_2.5x.jpg", "JPEG"),
        ("a.jpg -o b --format webp", "b.webp", "WEBP"),
        ("a.jpg -o b.v2 --format .PNG", "b.v2.png", "PNG"),
        ("a.jpg -o new/deep/b.png", "new/deep/b.png", "PNG"),
        ("a.jpg -o new/", "new/a.jpg", "JPEG"),
        ("a.jpg -o old --format avif", "old/a.avif", "AVIF"),
        ("a.gif -o b", "b.png", "PNG"),
        ("a.gif -o old", "old/a.png", "PNG"),
    ],
)
def test_the_output_is_named_as_one_would_expect(fifzoom, words, name, format):
    make("a.jpg", "a.gif")
    Path("old").mkdir()
    assert fifzoom(f"zoom {words} --scale 2").status == 0
    assert set(files()) == {"a.jpg", "a.gif", name}
    with Image.open(name) as image:
        assert image.format == format


def test_the_file_options_reach_the_file(fifzoom):
    exif = Image.Exif()
    exif[271] = "Acme"
    make("a.jpg", exif=exif)
    fifzoom("zoom a.jpg -o b.jpg --scale 2 --quality 100 --dpi 150 --srgb --strip")
    fifzoom("zoom a.jpg -o c.jpg --scale 2 --srgb")
    with Image.open("b.jpg") as stripped, Image.open("c.jpg") as kept:
        assert (stripped.info["dpi"], set(stripped.quantization[0])) == ((150, 150), {1})
        assert (stripped.getexif().get(271), kept.getexif().get(271)) == (None, "Acme")
        assert "icc_profile" in kept.info


def test_an_existing_result_is_replaced_only_with_force(fifzoom):
    make("a.png")
    fifzoom("zoom a.png -o out --scale 2")
    before = files()
    status, _, err = fifzoom("zoom a.png -o out --scale 3")
    assert (status, files()) == (1, before)
    assert "out.png already exists" in err
    assert fifzoom("zoom a.png -o out --scale 3 --force").status == 0
    assert read(Path("out.png")).shape == (24, 36, 3)


def test_notices_go_to_standard_error_and_are_no_failure(fifzoom):
    Image.new("RGBA", (4, 4)).save("a.png")
    status, out, err = fifzoom("zoom a.png -o b.jpg --scale 2")
    assert (status, "white" in out, "white" in err) == (0, False, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("a.png -o a.png --scale 2 --force", "never replaced"),
        ("a.png -o a --scale 2 --force", "never replaced"),
        ("a.png -o . --scale 2 --force", "never replaced"),
        ("gone.png -o new/b.png --scale 2", "fifzoom: gone.png: "),
        ("a.png -o new/b.webp --size 16400x8", "16383"),
        ("a.png -o b.png --scale 1e9", "limit"),
        ("a.png -o b.png --scale 2 --region 0,0,13,8", "outside"),
        ("a.png -o a.png/b.png --scale 2", "a.png"),
    ],
)
def test_a_failure_is_one_line_with_status_1(fifzoom, words, cause):
    make("a.png")
    before = files()
    status, out, err = fifzoom(f"zoom {words}")
    assert (status, out, err.count("\n"), files()) == (1, "", 1, before)
    assert cause in err
    assert not Path("new").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "--scale --size --width --height"),
        ("--scale 2 --width 9", "not allowed"),
        ("--scale 0", "above 0"),
        ("--scale nan", "finite"),
        ("--scale big", "not a number"),
        ("--size 30", "1920x1080"),
        ("--size 30x0", "from 1"),
        ("--width 2.5", "whole"),
        ("--scale 2 --region 5,0,1,4", "L < R"),
        ("--scale 2 --region 1,2,3", "L,T,R,B"),
        ("--scale 2 --method magic", "choose from nearest"),
        ("--scale 2 --denoise -1", "denoise"),
        ("--scale 2 --deblur -0.7", "deblur must be from -0.6 to 2"),
        ("--scale 2 --dehalo 3.1", "dehalo must be from 0 to 3"),
        ("--scale 2 --dehalo some", "not a number"),
        ("--scale 2 --region -1,0,4,4", "0 <= L"),
        ("--scale 2 --method lanczos --iterations 1", "fif-"),
        ("--scale 2 --method fif-3 --iterations 0", "iterations"),
        ("--scale 2 --method fif-3 --iterations 1 --seed -1", "seed"),
        ("--scale 2 --quality 101", "quality"),
        ("--scale 2 --dpi inf", "dpi"),
        ("--scale 2 --format gif", "choose from png"),
        ("--scale 2 --format jpg", "names PNG"),
        ("--scale 2 -o b.bmp", "choose from png"),
        ("--scale 2 -o ''", "empty"),
        ("--scale 2 -o a.png a.png", "folder"),
    ],
)
def test_wrong_usage_is_explained_with_status_2(fifzoom, options, cause):
    make("a.png")
    status, out, err = fifzoom(f"zoom a.png -o b.png {options}")
    assert (status, out, list(files())) == (2, "", ["a.png"])
    assert cause in err.partition("fifzoom: ")[2]


@pytest.mark.skipif(os.name != "posix", reason="needs a named pipe")
def test_a_pipe_as_output_gets_no_extension_and_no_file_beside_it(fifzoom):
    make("a.png")
    os.mkfifo("pipe")
    status, _, err = fifzoom("zoom a.png -o pipe --scale 2")
    assert (status, "- for standard output" in err, Path("pipe.png").exists()) == (2, True, False)


@pytest.mark.parametrize("command", ["zoom a -o b --scale 2", "compare a"])
@pytest.mark.parametrize("typed", [" -0.35", " -.35", "=-0.35", " -3.5e-1", " −0.35"])
def test_a_negative_number_is_read_however_it_is_typed(command, typed):
    name, *words = f"{command} --deblur{typed} --dehalo Auto --denoise 3".split()
    arguments = COMMAND_PARSERS[name]().parse_intermixed_args(words)
    assert (arguments.denoise, arguments.deblur, arguments.dehalo) == (3, -0.35, "auto")


@pytest.mark.parametrize(
    ("line", "notice"),
    [
        ("zoom a.png -o b --scale 2 --method fif-3 --deblur 1 --dehalo 0", "Ignoring --deblur, w"),
        ("compare a.png --methods bicubic --denoise 4 --dehalo 1", "Ignoring --denoise, --dehalo,"),
        ("zoom a.png -o b --scale 2 --detail 2", "--detail, which only self-similar-detail uses"),
        ("compare a.png --methods bicubic,self-similar --deblur 1", ""),
    ],
)
def test_an_option_that_no_chosen_method_uses_gets_a_notice(fifzoom, line, notice):
    Image.fromarray(waves(16, 16)).save("a.png")
    status, _, err = fifzoom(line)
    assert (status, notice in err, bool(err)) == (0, True, bool(notice))


def test_a_command_says_once_that_it_is_compiling(fifzoom, monkeypatch, capsys):
    def compile_and_render(*arguments, **settings):
        numba.njit(lambda: None)()
        return render(*arguments, **settings)

    make("a.png", "b.png")
    words = ["zoom", "a.png", "b.png", "-o", "out", "--scale", "2", "--method", "nearest", "-f"]
    fifzoom(" ".join(words))
    assert (main.main(words), capsys.readouterr().err) == (0, "")
    render = export.render
    monkeypatch.setattr(export, "render", compile_and_render)
    assert (main.main(words), capsys.readouterr().err.count("Compiling")) == (0, 1)


def test_a_result_has_its_sources_date_only_on_request(fifzoom):
    make("a.png", "replaced.png")
    os.utime("a.png", (1e9, 1e9))
    for words in ("new.png --keep-dates", "replaced.png --keep-dates -f --strip", "today.png"):
        fifzoom(f"zoom a.png --scale 2 --method nearest -o {words}")
    old = {name for name in files() if Path(name).stat().st_mtime == 1e9}
    assert (old, len(files())) == ({"a.png", "new.png", "replaced.png"}, 4)


@pytest.mark.parametrize("words", ["--scale 2", "--scale 3 --denoise 2 --wrap x", "--scale 1"])
def test_verbose_gives_flags_that_make_the_same_picture(fifzoom, words):
    Image.fromarray(data.astronaut()[:160, 150:310]).save("a.jpg", quality=40)
    _, out, err = fifzoom(f"zoom a.jpg -o auto.png {words} --verbose")
    flags = err.removeprefix("fifzoom: a.jpg: auto chose ")
    assert ("auto chose" in out, "--dehalo" in flags) == (False, True)
    assert ("--denoise" in flags) != ("--denoise" in words)
    assert "auto chose nothing" in fifzoom(f"zoom a.jpg -o pasted.png -v {words} {flags}").err
    assert Path("pasted.png").read_bytes() == Path("auto.png").read_bytes()
