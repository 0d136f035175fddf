"""The cache of levels: what it saves, what it holds, and how it takes a cancel."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.data import astronaut

from engine.core.geometry import Rect
from engine.core.request import Source
from engine.core.workers import Cancel, Cancelled
from engine.methods.self_similar import painter
from engine.methods.self_similar.patch_cache import Patchwork
from engine.methods.self_similar.pyramid import Mapped
from engine.scaling.arguments import make_request
from engine.scaling.render import render


@pytest.fixture
def computed(monkeypatch):
    """The (scale, rectangle) of every patch of block maps, as it is computed."""
    record, compute = [], Mapped._compute

    def recording(layer, rect, cancel):
        record.append((layer.scale, rect))
        return compute(layer, rect, cancel)

    monkeypatch.setattr(Mapped, "_compute", recording)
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


def test_threads_never_compute_a_pixel_twice(computed):
    render(view(Source(astronaut()), 100.5))
    for index, (scale, rect) in enumerate(computed):
        for other_scale, other in computed[:index]:
            assert scale != other_scale or min(rect.clipped_to(other).size) <= 0


def test_the_cache_keeps_methods_and_cleaning_levels_apart():
    source = Source(astronaut()[80:112, 190:222])
    for options in ({"denoise": 0}, {"denoise": 9}, {"denoise": 9, "method": "self-similar-best"}):
        fresh = render(make_request(Source(source.pixels), 2, **options))
        assert np.array_equal(render(make_request(source, 2, **options)), fresh)


def test_a_small_cache_gives_the_same_picture(monkeypatch):
    roomy = render(view(Source(astronaut()), 100.5))
    patchwork = Patchwork(budget_bytes=3 * 2**20)
    monkeypatch.setattr(painter, "_patchwork", lambda _: patchwork)
    assert np.array_equal(render(view(Source(astronaut()), 100.5)), roomy)
    assert 0 < patchwork.bytes <= 3 * 2**20


def test_a_cancel_stops_inside_a_tile_and_spoils_nothing(computed, monkeypatch):
    request = make_request(Source(astronaut()[80:112, 190:222]), 4, method="self-similar-best")
    cancel, compute = Cancel(), Mapped._compute
    monkeypatch.setattr(Mapped, "_compute", lambda *arguments: cancel.set() or compute(*arguments))
    with pytest.raises(Cancelled):
        render(request, cancel=cancel)
    assert len({scale for scale, _ in computed}) == 1
    fresh = make_request(Source(request.source.pixels), 4, method="self-similar-best")
    assert np.array_equal(render(request), render(fresh))


@given(st.lists(st.tuples(*[st.integers(0, 11)] * 2, *[st.integers(1, 8)] * 2), max_size=8))
def test_patches_cover_each_request_without_overlap(requests):
    patchwork = Patchwork()
    for x, y, width, height in requests:
        rect = Rect(8 * x, 8 * y, 8 * (x + width), 8 * (y + height))
        hits = np.zeros((160, 160), int)
        for patch in patchwork.cover("layer", rect, longest_side=40, depth=1):
            assert max(patch.rect.size) <= 40
            hits[patch.rect.slices] += 1
        assert (hits[rect.slices] == 1).all()
        assert hits.max() == 1
