"""Progress, cancelling and consent while a plan is carried out."""

import errno
import os
import queue
import threading
import time

import imagecodecs
import pytest

from engine.compare.figure import save_figure
from engine.core.photo import PhotoError
from engine.core.workers import Cancel, Cancelled
from engine.files.atomic import AlreadyExists
from engine.files.export import export
from engine.files.export_plan import plan_export
from engine.files.opening import open_photo
from engine.formats.shared import output as picture
from engine.formats.table import WRITABLE
from tests.engine.files.exporting import SUFFIXES, exported, planned
from tests.pictures import waves


def test_the_second_export_as_out_needs_consent(tmp_path):
    first = planned(waves(8, 8), tmp_path / "a.png")
    plan = plan_export(first.photo, first.request, tmp_path / "out", format=WRITABLE["PNG"])
    export(plan, replace=False)
    with pytest.raises(AlreadyExists, match=r"out\.png"):
        export(plan, replace=False)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_awkward_path_saves_and_opens(tmp_path, suffix):
    plan = exported(waves(8, 9), tmp_path / f"my #1 café 写真.{suffix}")
    assert open_photo(plan.path).pixels.shape == (16, 18, 3)


def test_progress_rises_to_one(tmp_path, monkeypatch):
    monkeypatch.setattr(picture, "_RENDERED_BYTES", 1)
    shares = []
    export(planned(waves(400, 8), tmp_path / "a.png"), progress=shares.append)
    assert shares == sorted(shares)
    assert (len(shares) > 4, shares[0] > 0, shares[-1]) == (True, True, 1)


def test_the_next_area_is_rendered_while_one_is_encoded(tmp_path, monkeypatch):
    monkeypatch.setattr(picture, "_RENDERED_BYTES", 1)
    tops = queue.SimpleQueue()

    def render(request, area, **_):
        tops.put(area.top)
        return waves(area.height, area.width)

    def write(image, file):
        bands = image.bands()
        next(bands)
        assert (tops.get(timeout=10), tops.get(timeout=10)) == (0, picture.BLOCK)

    monkeypatch.setattr("engine.files.export.render", render)
    monkeypatch.setattr("engine.formats.png.write.write", write)
    export(planned(waves(400, 8), tmp_path / "a.png"))
    assert tops.empty(), "more than one area was rendered ahead"


def test_an_encoders_failure_stops_the_rendering_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr(picture, "_RENDERED_BYTES", 1)
    is_ahead, stopped = threading.Event(), []

    def render(request, area, *, cancel, on_tile):
        deadline = time.monotonic() + 10
        try:
            while area.top and time.monotonic() < deadline:
                is_ahead.set()
                on_tile(area, None, 0)
        except Cancelled:
            stopped.append(area.top)
        return waves(area.height, area.width)

    def write(image, file):
        next(image.bands())
        is_ahead.wait(10)
        raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr("engine.files.export.render", render)
    monkeypatch.setattr("engine.formats.png.write.write", write)
    with pytest.raises(PhotoError, match="No space left"):
        export(planned(waves(400, 8), tmp_path / "a.png"))
    assert stopped == [picture.BLOCK]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_cancel_keeps_the_old_file_and_leaves_no_other(tmp_path, suffix):
    plan, cancel = planned(waves(8, 8), tmp_path / f"a.{suffix}"), Cancel()
    plan.path.write_bytes(b"old")
    with pytest.raises(Cancelled):
        export(plan, replace=True, cancel=cancel, progress=lambda share: cancel.set())
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("suffix", ["webp", "avif"])
def test_a_cancel_does_not_wait_for_the_codec(tmp_path, monkeypatch, suffix):
    cancel, release, codec_threads = Cancel(), threading.Event(), []

    def slow_codec(*arguments, **settings):
        codec_threads.append(threading.current_thread())
        cancel.set()
        release.wait(10)
        return b""

    monkeypatch.setattr(imagecodecs, f"{suffix}_encode", slow_codec)
    with pytest.raises(Cancelled):
        export(planned(waves(8, 8), tmp_path / f"a.{suffix}"), cancel=cancel)
    assert codec_threads[0].is_alive()
    release.set()
    codec_threads[0].join()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", ["webp", "avif"])
@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("no room")])
def test_a_codec_that_gives_up_is_explained(tmp_path, monkeypatch, suffix, error):
    def failing_codec(*arguments, **settings):
        raise error

    monkeypatch.setattr(imagecodecs, f"{suffix}_encode", failing_codec)
    with pytest.raises(PhotoError, match=r"memory|no room"):
        export(planned(waves(8, 8), tmp_path / f"a.{suffix}"))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", ["export", "figure"])
def test_a_cancel_during_the_final_flush_keeps_the_old_file(tmp_path, monkeypatch, kind):
    path, cancel = tmp_path / "a.png", Cancel()
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", lambda _: cancel.set())
    saves = {
        "export": lambda: export(planned(waves(8, 8), path), replace=True, cancel=cancel),
        "figure": lambda: save_figure(waves(8, 8), path, source=None, replace=True, cancel=cancel),
    }
    with pytest.raises(Cancelled):
        saves[kind]()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_cancel_once_the_file_is_in_place_is_too_late(tmp_path):
    plan, cancel = planned(waves(8, 8), tmp_path / "a.png"), Cancel()

    def progress(share):
        if plan.path.exists():
            cancel.set()
            cancel.check()

    export(plan, cancel=cancel, progress=progress)
    assert (cancel.is_set(), open_photo(plan.path).pixels.shape) == (True, (16, 16, 3))
