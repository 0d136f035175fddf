"""`--model`, in both commands."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import engine
from engine.colour.profiles import SRGB_GAMUT, build_profile
from engine.files.batch import Batch
from engine.methods.models import ModelError
from engine.methods.models.network import Network
from tests.networks import write_model
from tests.pictures import waves

PIXELS = waves(32, 40)


def test_a_batch_is_enlarged_by_the_model_and_keeps_its_profile_and_metadata(fifzoom):
    model, profile = write_model(Path("a.param")), build_profile(SRGB_GAMUT, 1.8)
    for name in ("a.png", "b.png"):
        Image.fromarray(PIXELS).save(name, icc_profile=profile, dpi=(254, 254))
    status, _, err = fifzoom("zoom a.png b.png -o big --scale 3 --model a.param --denoise 3")
    assert (status, "Ignoring --denoise" in err) == (0, True)
    result = engine.open_photo("big/b.png")
    assert np.array_equal(result.pixels, engine.zoom(PIXELS, 3, model=model))
    assert (result.icc_profile, result.metadata.dpi) == (profile, (254, 254))


def test_models_are_ranked_beside_the_methods(fifzoom):
    Image.fromarray(PIXELS).save("a.png")
    write_model(Path("true.param"), tint=0)
    write_model(Path("pale.param"), 4, tint=0.15)
    line = "compare a.png --methods lanczos --model pale.param --model true.param -o figure.png"
    status, out, _ = fifzoom(line)
    ranking = [row.split()[0] for row in out.splitlines()[3:]]
    assert (status, ranking) == (0, ["lanczos", "true.param", "pale.param"])
    assert Path("figure.png").exists()


@pytest.mark.parametrize("command", ["zoom a.png b.png -o big --scale 2", "compare a.png"])
def test_a_bad_model_is_reported_once_before_any_photo_is_opened(fifzoom, command):
    write_model(Path("a.param")).with_suffix(".bin").unlink()
    status, out, err = fifzoom(f"{command} --model a.param")
    assert (status, out, err.count("\n"), "a.bin is missing" in err) == (1, "", 1, True)
    assert not Path("big").exists()


def test_a_model_that_fails_while_a_slow_photo_opens_gets_no_traceback(fifzoom, monkeypatch):
    def fail(*_):
        raise ModelError("Its output is not finite.")

    Image.fromarray(PIXELS).save("a.png")
    write_model(Path("a.param"))
    monkeypatch.setattr(Batch, "is_opening_first", True)
    monkeypatch.setattr(Network, "enlarged", fail)
    status, _, err = fifzoom("zoom a.png -o b.png --scale 2 --model a.param")
    assert (status, err.count("\n"), "not finite" in err) == (1, 1, True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [("a.onnx", ".param file"), ("a.param --method lanczos", "not allowed with")],
)
def test_wrong_usage(fifzoom, words, cause):
    status, _, err = fifzoom(f"zoom a.png -o b.png --scale 2 --model {words}")
    assert (status, cause in err) == (2, True)
