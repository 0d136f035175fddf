"""Bad models are refused with their cause, and good ones are taken however they were saved."""

import errno
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import engine
from engine.core.workers import Cancel, Cancelled
from engine.methods.models import trial
from engine.methods.table import check_method
from tests.networks import write_model
from tests.pictures import noise

PIXELS = noise(8, 8, 3)


def rewritten(suffix, change):
    def write(path):
        file = write_model(path).with_suffix(suffix)
        file.write_bytes(change(file.read_bytes()))

    return write


def written(*arguments, **settings):
    return lambda path: write_model(path, *arguments, **settings)


BAD_MODELS = {
    "no-param": (lambda path: write_model(path).unlink(), r"bad\.param is missing"),
    "no-bin": (lambda path: write_model(path).with_suffix(".bin").unlink(), r"\.bin is missing"),
    "cut-bin": (rewritten(".bin", lambda data: data[:-5]), r"bad\.bin is cut off"),
    "long-bin": (rewritten(".bin", lambda data: data + bytes(4)), r"bad\.bin is too long"),
    "other-bin": (rewritten(".bin", lambda data: bytes(len(data))), "nothing like its input"),
    "web-page": (rewritten(".param", lambda _: b"<!DOCTYPE html>"), "not an ncnn model"),
    "cut-param": (rewritten(".param", lambda data: data[:60]), "cannot read its layers"),
    "new-layer": (written(then=["Magic magic 1 1 out more"]), "Magic"),
    "two-inputs": (written(then=["Input noise 0 1 noise"]), "takes 2 inputs"),
    "grey": (written(channels=1), "no RGB upscaler.* into 160 x 128 x 1"),
    "same-size": (written(1), "no RGB upscaler.* into 80 x 64 x 3"),
    "classifier": (written(then=["Pooling mean 1 1 out mean 0=1 4=1"]), "no RGB upscaler"),
    "fixed-size": (written(then=["Interp fit 1 1 out fit 0=1 3=128 4=160"]), "scale changes"),
    "nan": (written(tint=np.nan), "not finite"),
}


@pytest.mark.parametrize(("write", "cause"), BAD_MODELS.values(), ids=BAD_MODELS)
def test_a_bad_model_is_refused_with_its_cause(tmp_path, capfd, write, cause):
    write(path := tmp_path / "bad.param")
    with pytest.raises(ValueError, match=rf"^The model bad\.param .*{cause}") as caught:
        engine.zoom(PIXELS, 2, model=path)
    assert isinstance(caught.value, engine.PhotoError)
    assert capfd.readouterr() == ("", "")


def test_a_crash_ends_only_the_trial(tmp_path, monkeypatch):
    path = write_model(tmp_path / "a.param")
    (tmp_path / "ncnn.py").write_text("import os; os.abort()")  # Only the child imports it anew.
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ValueError, match="crashes ncnn"):
        engine.zoom(PIXELS, 2, model=path)


def test_whatever_else_the_trial_prints_is_passed_over(tmp_path, monkeypatch):
    path = write_model(tmp_path / "a.param")
    (tmp_path / "sitecustomize.py").write_text("print('Welcome!', end='')")
    monkeypatch.syspath_prepend(tmp_path)
    assert engine.zoom(PIXELS, 2, model=path).shape == (16, 16, 3)


def test_a_model_is_tried_again_once_its_permissions_change(tmp_path, monkeypatch):
    (path := write_model(tmp_path / "a.param")).chmod(0o400)
    with monkeypatch.context() as patched:  # Root may read any file.
        patched.setattr(trial, "_tried_apart", lambda _: "Permission denied")
        with pytest.raises(ValueError, match="Permission denied"):
            engine.zoom(PIXELS, 2, model=path)
    path.chmod(0o644)
    assert engine.zoom(PIXELS, 2, model=path).shape == (16, 16, 3)


def test_files_that_fail_after_their_trial_are_named(tmp_path, monkeypatch):
    def unplugged(path):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(trial, "Network", unplugged)
    with pytest.raises(engine.PhotoError, match=r"^The model a\.param .*Input/output error"):
        engine.zoom(PIXELS, 2, model=write_model(tmp_path / "a.param"))


def test_a_mended_model_is_tried_again(tmp_path):
    with pytest.raises(ValueError, match="not finite"):
        engine.zoom(PIXELS, 2, model=write_model(tmp_path / "a.param", tint=np.inf))
    assert engine.zoom(PIXELS, 2, model=write_model(tmp_path / "a.param")).shape == (16, 16, 3)


def test_output_that_is_not_finite_only_on_some_photos_is_never_drawn(tmp_path):
    roots = ["UnaryOp root 1 1 out root 0=5", "UnaryOp square 1 1 root square 0=4"]
    path = write_model(tmp_path / "a.param", tint=-0.04, then=roots)
    engine.zoom(np.full((8, 8), 99, np.uint8), 2, model=path)
    with pytest.raises(ValueError, match=r"a\.param .*not finite"):
        engine.zoom(np.zeros((8, 8), np.uint8), 2, model=path)


@pytest.mark.parametrize(
    ("name", "encoding", "newline"),
    [("2x é 猫 v1.0.param", "utf-8-sig", "\r\n"), ("-A.PARAM", "utf-16", " \t\r")],
)
def test_a_model_is_read_however_it_was_saved_and_named(tmp_path, name, encoding, newline):
    expected = engine.zoom(PIXELS, 2, model=(plain := write_model(tmp_path / "plain.param")))
    (path := tmp_path / name).write_bytes(plain.read_text().replace("\n", newline).encode(encoding))
    weights = path.with_suffix(".bin" if name.isupper() else ".BIN")
    plain.with_suffix(".bin").rename(weights)
    assert np.array_equal(engine.zoom(PIXELS, 2, model=os.fspath(weights)), expected)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"model": "x4plus.pth"}, r"\.param file, which x4plus\.pth is not"),
        ({"model": 4}, r"\.param file"),
        ({"model": "a.param", "method": "lanczos"}, "either a method or a model"),
    ],
)
def test_bad_arguments_name_the_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        engine.zoom(PIXELS, 2, **arguments)


def test_without_ncnn_one_sentence_says_how_to_install_it(tmp_path, monkeypatch):
    path = write_model(tmp_path / "a.param")
    monkeypatch.setitem(sys.modules, "ncnn", None)
    with pytest.raises(ValueError, match=r"^Models need ncnn.*pip install ncnn$"):
        engine.zoom(PIXELS, 2, model=path)


def test_a_cancel_does_not_wait_for_a_trial_or_waste_it(tmp_path, monkeypatch):
    name, go_on, tried = str(write_model(tmp_path / "a.param")), threading.Event(), []
    monkeypatch.setattr(trial, "_tried_apart", lambda path: go_on.wait() and tried.append(path))
    (cancel := Cancel()).set()
    with pytest.raises(Cancelled):
        check_method(name, cancel)
    go_on.set()
    check_method(name)
    assert len(tried) == 1


def test_a_zoom_without_a_model_loads_none_of_this():
    program = (
        "import sys, numpy, engine; engine.zoom(numpy.zeros((2, 2), 'u1'), 2, method='nearest'); "
        "sys.exit('ncnn' in sys.modules or 'engine.methods.models.trial' in sys.modules)"
    )
    assert subprocess.call([sys.executable, "-c", program]) == 0
