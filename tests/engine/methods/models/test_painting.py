"""Zooming with a model: its scales, its kinds of picture, its tiles."""

from weakref import ref

import numpy as np
import pytest
from skimage import data

import engine
from engine.core.geometry import Rect
from engine.core.pixels import converted
from engine.core.request import Source
from engine.core.workers import Cancel, Cancelled
from engine.methods.models import mosaic, painter
from engine.methods.models.network import TILE, Network
from engine.methods.models.trial import Model
from engine.scaling.arguments import make_request
from engine.scaling.render import render, skipped_work
from tests.networks import FAR_SIGHTED, TINT, as_the_model_draws, bare_ncnn, write_model
from tests.pictures import largest_difference, noise, waves
from tests.public_data import SHARED_DATA


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return write_model(tmp_path_factory.mktemp("models") / "tiny.param")


@pytest.fixture(scope="module")
def far_sighted(tmp_path_factory):
    return write_model(tmp_path_factory.mktemp("models") / "far.param", tint=0, then=FAR_SIGHTED)


@pytest.fixture
def runs(monkeypatch):
    """The shape of each input that a network is run on."""
    shapes, run = [], Network.run
    monkeypatch.setattr(Network, "run", lambda *a: shapes.append(a[1].shape) or run(*a))
    return shapes


def ramp(height, width):
    y, x = np.mgrid[:height, :width].astype(np.float32)
    return 0.7 * x / width + 0.1 * y / height


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("shape", [(1, 1, 3), (7, 13), (113, 30, 1), (200, 310, 3)])
def test_tiles_add_up_to_the_whole_in_the_pictures_own_type(model, shape, dtype):
    pixels = noise(*shape, dtype=dtype, seed=4)
    result = engine.zoom(pixels, 2, model=model)
    assert (result.dtype, result.shape[2:]) == (dtype, shape[2:])
    result = np.atleast_3d(converted(result, np.float32))
    step = 1 / 255 if dtype == np.uint8 else 1 / 1024  # ARM computes in half floats.
    assert largest_difference(result, as_the_model_draws(pixels, 2)) <= step


def test_a_sixteen_bit_ramp_keeps_more_than_eight_bits(model):
    pixels = np.tile(np.arange(20_000, 24_000, 10, dtype=np.uint16), (4, 1))
    assert len(np.unique(engine.zoom(pixels, 2, model=model))) > 100


@pytest.mark.parametrize(
    ("scale", "traits"),
    [
        (3, {}),
        (4, {"trims": True}),
        # Only even sides survive this.
        (
            2,
            {
                "then": [
                    "Reorg fold 1 1 out folded 0=4",
                    "PixelShuffle unfold 1 1 folded unfolded 0=4",
                ]
            },
        ),
    ],
)
def test_the_scale_the_trim_and_the_sizes_are_found_by_trying(tmp_path, scale, traits):
    path, pixels = write_model(tmp_path / "x8.param", scale, **traits), noise(37, 131, 3)
    result = engine.zoom(pixels, scale, model=path) / 255
    assert largest_difference(result, as_the_model_draws(pixels, scale)) <= 1 / 255


@pytest.mark.parametrize("scale", [1.5, (1.7, 0.25), 1, 0.5])
def test_a_smaller_zoom_reduces_its_result(model, scale):
    pixels = noise(120, 140, 3)
    result, own = (engine.zoom(pixels, each, model=model) for each in (scale, 2))
    assert np.array_equal(result, engine.zoom(own, size=result.shape[1::-1], method="lanczos"))


def test_far_below_full_size_it_is_not_run(model, runs):
    pixels = noise(120, 140, 3)
    result = engine.zoom(pixels, 0.4, model=model)
    assert np.array_equal(result, engine.zoom(pixels, 0.4, method="lanczos"))
    requests = (make_request(Source(pixels), scale, method=str(model)) for scale in (0.4, 0.5))
    assert (runs, [len(skipped_work(request)) for request in requests]) == ([], [1, 0])


def test_a_greater_zoom_goes_on_by_the_fractal_zoom(model):
    y, x = np.mgrid[:24, :24]
    pixels = np.where(x + y / 3 > 15, 200, 40).astype(np.uint8)
    result, own = (engine.zoom(pixels, scale, model=model) for scale in (16, 2))
    assert largest_difference(result, engine.zoom(own, 8, denoise=0, deblur=0, dehalo=0)) <= 1
    assert largest_difference(result, engine.zoom(own, 8, method="lanczos")) > 5


@pytest.mark.parametrize("scale", [1.5, 2, 6])
@pytest.mark.parametrize("channels", [3, 4])
def test_a_region_equals_that_part_of_the_whole(far_sighted, scale, channels):
    pixels = converted(waves(130, 220, channels, np.float32) * ramp(130, 220)[..., None], np.uint8)
    pixels[..., 3:] += 128
    whole, region = engine.zoom(pixels, scale, model=far_sighted), (50, 12, 124, 130)
    part = engine.zoom(pixels, scale, region=region, model=far_sighted)
    assert largest_difference(part, whole[Rect(*(int(scale * e) for e in region)).slices]) <= 1


def test_tiles_that_disagree_show_no_seam(far_sighted):
    pixels = ramp(200, 400)
    shift = engine.zoom(pixels, 2, model=far_sighted) - as_the_model_draws(pixels, 2)[..., 0]
    between_tiles = 0.2 * 0.7 * 72 / 400
    assert np.ptp(shift) > 3 * between_tiles
    assert max(np.abs(np.diff(shift, axis=axis)).max() for axis in (0, 1)) < between_tiles / 10


@pytest.mark.parametrize("shape", [(20, 30), (150, 333)])
def test_edges_that_join_stay_joined(far_sighted, shape):
    y, x = np.mgrid[: shape[0], : shape[1]]
    wave = np.sin(2 * np.pi * x / shape[1]) + np.sin(2 * np.pi * y / shape[0])
    pixels = (0.4 + 0.15 * wave).astype(np.float32)
    result = engine.zoom(pixels, 2, model=far_sighted, wrap="both")
    for lines in (result, result.T):
        before, join, after = (lines[at] - lines[at - 1] for at in (-1, 0, 1))
        assert np.abs(join - (before + after) / 2).max() < 0.001


def disc(hidden):
    y, x = np.mgrid[-65:65, -65:65, 0:1][:2]
    return np.uint8(np.where(np.hypot(x, y) < 50, (200, 120, 60, 255), (hidden, hidden, hidden, 0)))


@pytest.mark.parametrize("scale", [1.5, 2, 2.2, 3, 5, 9])
@pytest.mark.parametrize("hidden", [0, 255])
def test_hidden_colours_leave_no_fringe(model, scale, hidden):
    result = engine.zoom(disc(hidden), scale, model=model)
    colours = result[result[..., 3] > 32, :3]
    assert np.abs(colours - (np.array([200, 120, 60]) + 255 * TINT)).max() <= 2


@pytest.mark.parametrize("channels", [slice(2, 4), slice(0, 4)])
def test_alpha_is_enlarged_by_our_own_method(model, channels):
    pixels = disc(0)[..., channels]
    ours = engine.zoom(pixels, 2)
    assert largest_difference(engine.zoom(pixels, 2, model=model)[..., -1], ours[..., -1]) <= 1


@pytest.mark.parametrize(
    ("black", "white", "dtype"),
    [(0, 255, np.float32), (-3, 5, np.float32), (0, 1e-6, np.float32), (0, 4095, np.uint16)],
)
@pytest.mark.parametrize("scale", [2, 3])
def test_any_range_is_shown_to_the_model_as_black_to_white(model, black, white, dtype, scale):
    unit = waves(30, 30, 3, np.float32)
    unit[0, 0], unit[-1, -1] = 0, 1
    result = engine.zoom((black + (white - black) * unit).astype(dtype), scale, model=model)
    expected = engine.zoom(unit, scale, model=model)
    assert largest_difference((result - black) / (white - black), expected) < 0.002


def test_only_what_is_in_view_is_computed_and_only_once(model, runs):
    source = Source(np.zeros((3000, 4000, 3), np.uint8))

    def tiles_for(left, scale=2):
        before, region = len(runs), (left, 1000, left + 150, 1150)
        render(make_request(source, scale, region=region, method=str(model)))
        return len(runs) - before

    first = tiles_for(2000)
    assert 4 <= first <= 9
    assert tiles_for(2000) == tiles_for(2000, 1.5) == 0
    assert 0 < tiles_for(2088) <= 3
    assert tiles_for(1000, 4) <= 25  # The fractal zoom reads around the view.
    assert np.max(runs) <= TILE


@pytest.mark.parametrize("count", [1, 24, 25, 112, 113, 128, 200, 201, 1001])
@pytest.mark.parametrize("repeats", [0, 2520])
def test_tiles_cover_any_side_and_overlap_little(count, repeats):
    lattice = mosaic.Lattice(count + 2 * repeats, count, 3)
    starts, weights = zip(*lattice.shares(0, 3 * (count + 2 * repeats)), strict=True)
    assert sum(weights) == pytest.approx(1)
    assert (starts[0], starts[-1] + lattice.side) == (0, count + 2 * repeats)
    assert lattice.side <= TILE
    assert repeats or len(starts) * lattice.side < 1.3 * count


def test_the_cache_is_bounded_but_an_export_computes_no_tile_twice(model, runs, monkeypatch):
    monkeypatch.setattr(mosaic, "_BUDGET_BYTES", 3 * 5 * (2 * TILE) ** 2)  # Three rows.
    request = make_request(Source(noise(24 + 9 * 88, 24 + 5 * 88)), 2, method=str(model))
    bands = Rect.whole(request.grid.size).tiles(10_000, 256)
    for band in bands:
        render(request, band)
    assert len(runs) == 9 * 5
    render(request, bands[0])
    assert len(runs) > 9 * 5


def test_all_photos_share_the_budget_and_a_photos_tiles_go_with_it(model, runs, monkeypatch):
    monkeypatch.setattr(mosaic, "_BUDGET_BYTES", 2 * 60 * 60)  # Two tiles.
    requests = [make_request(Source(noise(30, 30)), 2, method=str(model)) for _ in range(3)]
    for index in (0, 1, 0, 2, 0, 1):
        render(requests[index])
    assert len(runs) == 4
    held = [
        ref(request.source.keep(painter._caches)(Model.named(str(model)))[0])
        for request in requests
    ]
    del requests
    assert not any(cache() for cache in held)


def test_the_tiles_of_a_photo_that_has_gone_push_out_no_others(model, runs, monkeypatch):
    monkeypatch.setattr(mosaic, "_BUDGET_BYTES", 2 * 60 * 60)  # Two tiles.
    in_the_window = make_request(Source(noise(30, 30)), 2, method=str(model))
    render(in_the_window)
    for _ in range(3):
        engine.zoom(noise(30, 30), 2, model=model)
    render(in_the_window)
    assert len(runs) == 1 + 3


def test_a_cancel_stops_a_network_in_the_middle_of_a_tile(tmp_path):
    blobs = ["out", *(f"blob{number}" for number in range(40))]
    layers = [f"ReLU relu{n} 1 1 {blobs[n]} {blobs[n + 1]}" for n in range(40)]
    network, checks = Network(write_model(tmp_path / "deep.param", then=layers)), []

    class CancelledLater(Cancel):
        def is_set(self):
            checks.append(None)
            return len(checks) > 3

    planes = np.full((3, 8, 8), 0.5, np.float32)
    with pytest.raises(Cancelled):
        network.run(planes, CancelledLater())
    assert network.run(planes, Cancel()) == pytest.approx(0.5 + TINT, abs=1e-3)


def test_a_cancelled_view_leaves_nothing_wrong_behind(model):
    pixels, cancel = noise(300, 300, 3), Cancel()
    request = make_request(Source(pixels), 3, method=str(model))
    with pytest.raises(Cancelled):
        render(request, cancel=cancel, on_tile=lambda *_: cancel.set())
    assert np.array_equal(render(request), engine.zoom(pixels, 3, model=model))


def test_a_model_that_is_replaced_gives_new_pixels(tmp_path):
    path, source = tmp_path / "a.param", Source(np.full((9, 9), 100, np.uint8))
    for tint, level in ((0, 100), (10 / 255, 110)):
        write_model(path, tint=tint)
        assert (render(make_request(source, 2, method=str(path))) == level).all()


@pytest.mark.skipif(not SHARED_DATA.is_dir(), reason="needs the public data at ../shared/data")
def test_a_real_model_in_tiles_is_as_good_as_untiled():
    path = SHARED_DATA / "models" / "realesr-animevideov3-x2.param"
    pixels = data.astronaut()[60:190, 130:330]
    untiled = bare_ncnn(path)(pixels)
    assert np.abs(engine.zoom(pixels, 2, model=path).astype(int) - untiled).mean() < 0.1
