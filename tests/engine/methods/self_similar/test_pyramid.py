"""The cache of levels: what it saves, what it holds, and how it takes a cancel."""

import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.data import astronaut

from engine.core.geometry import Rect, Size
from engine.core.options import UNRESTORED, ZoomOptions
from engine.core.request import Source
from engine.core.workers import Cancel, Cancelled, started
from engine.methods.self_similar import pyramid
from engine.methods.self_similar.layer import Cached, Filtered
from engine.methods.self_similar.levels import Mapped
from engine.methods.self_similar.patch_cache import PatchCache
from engine.methods.self_similar.source_layer import SourceLayer
from engine.methods.table import painter_for
from engine.scaling.arguments import make_request
from engine.scaling.render import render
from tests.pictures import noise


@pytest.fixture
def computed(monkeypatch):
    """The (scale, rectangle) of every cached patch of block maps, as it is computed."""
    record, compute = [], Mapped.compute

    def recording(layer, rect, *inputs):
        if layer._step.back_projects:
            record.append((layer.scale, rect))
        return compute(layer, rect, *inputs)

    monkeypatch.setattr(Mapped, "compute", recording)
    return record


def pixels_in(record):
    return sum(rect.width * rect.height for _, rect in record)


def view(source, left, scale=4.0, **options):
    region = (left, 100.3, left + 480 / scale, 100.3 + 360 / scale)
    return make_request(source, size=(480, 360), region=region, **options)


def test_a_pan_or_a_nearby_scale_computes_only_what_is_new(computed):
    source = Source(astronaut())
    render(view(source, 100.5))
    first = pixels_in(computed)
    computed.clear()
    render(view(source, 100.5))
    render(view(source, 101, scale=4.1))
    assert pixels_in(computed) == 0
    panned = render(view(source, 110.25))
    assert 0 < pixels_in(computed) < first / 6
    assert np.array_equal(panned, render(view(Source(astronaut()), 110.25)))


def test_a_thread_waits_for_the_patch_that_another_is_computing():
    entered, waiting, finish = threading.Event(), threading.Event(), threading.Event()
    calls = []

    def held(piece, rect):
        calls.append(rect)
        entered.set()
        assert finish.wait(30)
        return piece

    class Watched(Cancel):
        looks = 0

        def check(self):
            self.looks += 1
            if self.looks > 1:  # Its first try at the patch has failed.
                waiting.set()

    source, rect = SourceLayer(noise(32, 32, 1)), Rect(0, 0, 32, 32)
    layer = Cached(Filtered(source, held), PatchCache(), Size(32, 32), 64)
    first = started(lambda: layer.read(rect, Cancel()))
    assert entered.wait(30)
    second = started(lambda: layer.read(rect, Watched()))
    assert waiting.wait(30)
    finish.set()
    assert np.array_equal(first.result(30).planes, second.result(30).planes)
    assert calls == [rect]


def test_the_cache_keeps_methods_and_options_apart():
    source = Source(astronaut()[80:112, 190:222])
    for arguments in [
        {"options": UNRESTORED},
        {"options": ZoomOptions(9, 0, 0)},
        {"options": ZoomOptions(9, 0.8, 0)},
        {"options": ZoomOptions(9, 0.8, 1)},
        {"options": ZoomOptions(9, -0.4, 1)},
        {"options": ZoomOptions(9, -0.4, 1), "method": "self-similar-best"},
    ]:
        fresh = render(make_request(Source(source.pixels), 2, **arguments))
        assert np.array_equal(render(make_request(source, 2, **arguments)), fresh)


def test_a_small_cache_gives_the_same_picture(monkeypatch):
    roomy = render(view(Source(astronaut()), 100.5))
    cache = PatchCache(budget_bytes=2 * 2**20)
    monkeypatch.setattr(pyramid, "_patch_cache", lambda _: cache)
    assert np.array_equal(render(view(Source(astronaut()), 100.5)), roomy)
    assert 0 < cache.bytes <= 2 * 2**20


def test_a_cancel_stops_inside_a_tile_and_spoils_nothing(computed, monkeypatch):
    request = make_request(Source(astronaut()[80:112, 190:222]), 4, method="self-similar-best")
    tile, cancel, compute = Rect(0, 0, 128, 128), Cancel(), Mapped.compute

    def cancelling_at_the_second_level(*arguments):
        piece = compute(*arguments)
        if len({scale for scale, _ in computed}) == 2:
            cancel.set()
        return piece

    monkeypatch.setattr(Mapped, "compute", cancelling_at_the_second_level)
    with pytest.raises(Cancelled):
        painter_for(request, tile).paint(tile, np.empty((128, 128, 3), np.uint8), cancel)
    assert len({scale for scale, _ in computed}) == 2
    fresh = make_request(Source(request.source.pixels), 4, method="self-similar-best")
    assert np.array_equal(render(request), render(fresh))


@given(st.lists(st.tuples(*[st.integers(0, 11)] * 2, *[st.integers(1, 8)] * 2), max_size=8))
def test_patches_cover_each_request_without_overlap(requests):
    cache = PatchCache()
    for x, y, width, height in requests:
        rect = Rect(8 * x, 8 * y, 8 * (x + width), 8 * (y + height))
        hits = np.zeros((160, 160), int)
        for patch in cache.cover("layer", rect, longest_side=40, depth=1):
            assert max(patch.rect.size) <= 40
            hits[patch.rect.slices] += 1
        assert (hits[rect.slices] == 1).all()
        assert hits.max() == 1
