"""What the self-similar methods promise of any picture: geometry, types, edges and tiles."""

import math
import tracemalloc
from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from skimage.data import astronaut

import engine
from engine.core.geometry import Rect
from engine.core.options import ZoomOptions
from engine.core.pixels import converted
from engine.core.request import Source
from engine.methods.self_similar import recipes
from engine.methods.self_similar.restoration.denoise import Denoiser
from engine.methods.table import painter_for
from engine.scaling.arguments import make_request
from engine.scaling.render import render
from tests.benchmarks.pairs import (
    filtered,
    lens,
    photographed,
    reduced_pair,
    saved_as_jpeg,
    with_noise,
)
from tests.pictures import largest_difference, noise, waves

every_method = pytest.mark.parametrize(
    "method", ["self-similar", "self-similar-best", "self-similar-detail"]
)
DTYPES = [np.uint8, np.uint16, np.float32]
FACE = astronaut()[80:128, 190:246]
CHOICES = {
    "denoise": [0, "auto", 6, 1e9],
    "deblur": [0, "auto", -0.6, 0.05, 0.8, 2],
    "dehalo": [0, "auto", 1.2, 3],
    "detail": [1, 0.4, 2],
}
ANY_OPTIONS = st.builds(
    ZoomOptions,
    **{field.name: st.sampled_from(CHOICES[field.name]) for field in fields(ZoomOptions)},
)


def disc(scale=1, side=32):
    """How much of each pixel a disc covers, at `scale` pixels to the source's one."""
    fine = 16 // scale
    y, x = (np.indices((side * 16, side * 16)) + 0.5) / 16 - side / 2
    inside = np.hypot(x - 0.3, y + 0.2) < side / 3
    return inside.reshape(side * scale, fine, side * scale, fine).mean((1, 3), np.float32)


def edge_width(coverage):
    """The number of pixels that are neither in nor out."""
    return ((coverage > 0.1) & (coverage < 0.9)).sum()


@given(
    scale=st.tuples(*[st.sampled_from([0.3, 1, 1.1, 1.5, 2, 2.7, 4, 7, 19])] * 2),
    corners=st.tuples(*[st.floats(0, 0.95)] * 2),
    share=st.floats(0.01, 0.6),
    options=ANY_OPTIONS,
)
@settings(max_examples=60)
@pytest.mark.parametrize("method", ["self-similar", "self-similar-detail"])
def test_an_area_equals_that_part_of_the_whole_exactly(method, scale, corners, share, options):
    pixels = converted(saved_as_jpeg(FACE, 60)[3:, 2:], np.uint16)
    whole = render(make_request(Source(pixels), scale, method=method, options=options))
    height, width, _ = whole.shape
    left, top = int(corners[0] * width), int(corners[1] * height)
    area = Rect(left, top, left + 1 + int(share * width), top + 1 + int(share * height))
    area = area.clipped_to(Rect(0, 0, width, height))
    part = render(make_request(Source(pixels), scale, method=method, options=options), area)
    assert np.array_equal(part, whole[area.slices])


@every_method
@pytest.mark.parametrize("scale", [2, 2.5])
@pytest.mark.parametrize("options", [{"denoise": 4}, {"deblur": 0.9, "dehalo": 1.5}])
def test_a_region_equals_that_part_of_the_whole(method, scale, options):
    pixels = converted(astronaut()[40:140, 150:270], np.uint16)
    whole = engine.zoom(pixels, scale, method=method, **options)
    part = engine.zoom(pixels, scale, method=method, region=(86, 62, 112, 80), **options)
    area = Rect(*(round(edge * scale) for edge in (86, 62, 112, 80)))
    assert largest_difference(part, whole[area.slices]) <= 1


@every_method
@given(
    shape=st.tuples(st.sampled_from([1, 2, 7, 17]), st.sampled_from([1, 3, 16])),
    channels=st.sampled_from([None, 1, 2, 3, 4]),
    dtype=st.sampled_from(DTYPES),
    scale=st.sampled_from([1.3, 3, (1, 2), (5, 0.6), 40]),
    options=ANY_OPTIONS,
)
@settings(max_examples=25)
def test_flat_stays_flat(method, shape, channels, dtype, scale, options):
    pixels = (
        np.full(shape, 0.6, np.float32)
        if channels is None
        else np.float32([0.3, 0.8, 0.1, 0.7][:channels]) * np.ones((*shape, 1), np.float32)
    )
    pixels = converted(pixels, dtype)
    result = engine.zoom(pixels, scale, method=method, **vars(options))
    assert result.dtype == dtype
    assert result.shape[2:] == pixels.shape[2:]
    assert np.allclose(result, pixels[0, 0], rtol=0, atol=1e-5)


@every_method
@pytest.mark.parametrize("shape", [(1, 9, 3), (9, 1, 4), (3, 2, 2), (11, 13, 1)])
def test_tiny_pictures_keep_their_mean(method, shape):
    pixels = waves(*shape)
    assert engine.zoom(pixels, 9, method=method).mean() == pytest.approx(pixels.mean(), abs=2)


@every_method
@pytest.mark.parametrize("scale", [2, 3, 4, 5, 16])
def test_a_bright_pixel_stays_centred(method, scale):
    pixels = np.zeros((9, 9), np.uint8)
    pixels[4, 4] = 255
    result = engine.zoom(pixels, scale, method=method)
    for axis in (0, 1):
        centres = (np.arange(len(result)) + 0.5) / scale
        assert np.average(centres, weights=result.sum(axis)) == pytest.approx(4.5, abs=0.03)


def test_every_step_of_a_16_bit_ramp_survives():
    ramp = np.tile(np.arange(30000, 30256, dtype=np.uint16), (24, 1))
    row = engine.zoom(ramp, 4)[40].astype(int)
    assert np.array_equal(np.unique(row), ramp[0])
    assert (np.diff(row) >= 0).all()


@every_method
def test_a_hard_edge_is_sharp_and_has_no_halo(method):
    pixels = np.full((24, 24), 60, np.uint8)
    pixels[:, 12:] = 190
    row = engine.zoom(pixels, 8, method=method)[96].astype(int)
    assert np.abs(row[:93] - 60).max() <= 3
    assert np.abs(row[99:] - 190).max() <= 3


@every_method
def test_an_edge_of_colour_alone_is_as_crisp_as_one_of_luma(method):
    red, green = np.float32([0.8, 0.2, 0.3]), np.float32([0.211, 0.5, 0.3])  # Equal in luma.
    coloured = engine.zoom(green + disc()[:, :, np.newaxis] * (red - green), 4, method=method)
    grey = engine.zoom(disc(), 4, method=method)
    width = edge_width((coloured[:, :, 0] - green[0]) / (red - green)[0])
    assert width < 1.15 * edge_width(grey)
    assert edge_width(grey) < 0.6 * edge_width(engine.zoom(disc(), 4, method="lanczos"))


@every_method
@pytest.mark.parametrize("colour", [(255, 255, 255), (0, 0, 0), (200, 30, 20), (12,)])
@pytest.mark.parametrize("options", [{}, {"deblur": 0.7, "dehalo": 1}])
def test_a_disc_on_transparent_black_is_crisp_and_has_no_fringe(method, colour, options):
    alpha = converted(disc(), np.uint8)
    pixels = np.dstack([np.uint8(colour) * (alpha[:, :, np.newaxis] > 0), alpha])
    result = engine.zoom(pixels, 4, method=method, **options)
    visible = result[:, :, -1] > 8
    assert np.abs(result[visible][:, :-1].astype(int) - colour).max() <= 2
    assert edge_width(result[:, :, -1] / 255) < 1.1 * edge_width(
        engine.zoom(disc(), 4, method=method, **options)
    )


@every_method
def test_a_disc_on_transparency_has_no_bright_rim(method):
    alpha = converted(disc(side=64), np.uint8)
    result = engine.zoom(np.dstack([np.full_like(alpha, 200), alpha]), 5, method=method, deblur=0.9)
    assert result[:, :, 0][result[:, :, 1] == 255].max() <= 201


def test_a_soft_photo_loses_next_to_nothing_by_its_quick_route_to_2x(monkeypatch):
    pair = reduced_pair("", astronaut()[:320, 100:420], 2).spoilt(photographed)

    def error():
        return np.std(pair.enlarged("self-similar", deblur=0.9, dehalo=1.5) - 1.0 * pair.truth)

    quick = error()
    monkeypatch.setattr(recipes, "FAST", recipes.FAST._replace(soft_blur=9))
    assert 0 < abs(20 * np.log10(quick / error())) < 0.05


def test_cleaning_leaves_no_fringe_on_a_faint_outline():
    alpha = converted(disc(), np.uint8)
    result = engine.zoom(np.dstack([np.full_like(alpha, 200), alpha]), 4, denoise=10)
    assert np.abs(result[result[:, :, 1] > 64][:, 0].astype(int) - 200).max() <= 12


@every_method
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e30])
def test_a_wild_value_stays_where_it_is(method, value):
    pixels = np.full((24, 24, 3), 0.5, np.float32)
    pixels[12, 12] = value
    result = render(make_request(Source(pixels), 2, method=method))  # As for a file.
    assert 0 <= result.min() <= result.max() <= (value if np.isfinite(value) else 1)
    result[18:32, 18:32] = 0.5
    assert np.allclose(result, 0.5, atol=1e-4)


@every_method
@pytest.mark.parametrize(("least", "greatest"), [(0, 255), (-1, 1), (-400, 8848), (-3e38, 3e38)])
@pytest.mark.parametrize("alpha", [False, True])
def test_floats_are_enlarged_in_their_own_range(method, least, greatest, alpha):
    unit = converted(FACE[:24, :24], np.float32)
    unit[0, :2] = [[0], [1]]
    unit = np.dstack([unit, 0.5 + disc(side=24) / 2]) if alpha else unit

    def spread(pixels):
        colours = pixels[:, :, :3].astype(float) * (greatest - least) + least
        return np.dstack([colours, pixels[:, :, 3:]]).astype(np.float32)

    ours = engine.zoom(spread(unit), 3, method=method)
    expected = spread(engine.zoom(unit, 3, method=method))
    assert largest_difference(ours[:, :, :3], expected[:, :, :3]) < (greatest - least) / 255
    assert np.allclose(ours[:, :, 3:], expected[:, :, 3:], atol=1 / 255)


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["self-similar", "self-similar-detail"]),
            st.sampled_from([0.7, 1, 1.1, 2, 4, 9]),
            st.sampled_from(list(CHOICES)).flatmap(
                lambda name: st.tuples(st.just(name), st.sampled_from(CHOICES[name]))
            ),
        ),
        min_size=4,
        max_size=10,
    )
)
@example([("self-similar-detail", 4, ("denoise", level)) for level in (0, 6)])
@settings(max_examples=40)
def test_a_reused_source_equals_a_fresh_one(changes):
    """One option changes at a time, since only such a change finds a key that leaves one out."""
    pixels = with_noise(waves(64, 80), 6)
    source, options = Source(pixels), ZoomOptions()
    for method, scale, change in changes:
        for each in (options, options := replace(options, **dict([change]))):
            view = {"region": (20, 20, 44, 36), "method": method, "options": each}
            reused = render(make_request(source, scale, **view))
        assert np.array_equal(reused, render(make_request(Source(pixels), scale, **view)))


@every_method
@pytest.mark.parametrize("scale", [0.5, 1, 1.01])
def test_an_option_that_is_set_by_hand_acts_at_every_scale(method, scale):
    def error(pixels, **options):
        ours = engine.zoom(pixels, scale, method=method, **options)
        return np.std(ours - engine.zoom(scene, scale, method="lanczos").astype(float))

    scene = converted(0.3 + 0.4 * disc(side=100), np.uint8)
    for spoilt, options in (
        (with_noise(scene, 8), {"denoise": 25}),
        (converted(filtered(scene, lens(1)), np.uint8), {"deblur": 1}),
        (converted(filtered(scene, lens(0, 2)), np.uint8), {"dehalo": 2}),
    ):
        assert error(spoilt, **options) < 0.7 * error(spoilt), options


@every_method
def test_auto_leaves_a_photo_untouched_at_its_own_size(method):
    spoilt = photographed(astronaut()[:200, 150:350])
    assert np.array_equal(engine.zoom(spoilt, 1, method=method), spoilt)
    cleaned = engine.zoom(spoilt, 1, method=method, denoise=9)
    assert np.array_equal(
        cleaned, engine.zoom(spoilt, 1, method=method, denoise=9, deblur=0, dehalo=0)
    )


def test_a_strided_read_only_source_gives_the_same_picture():
    view = np.asfortranarray(astronaut()[:96, 160:256])[::-2, ::2, ::-1]
    view.flags.writeable = False
    assert np.array_equal(engine.zoom(view, 3), engine.zoom(view.copy(), 3))


def test_the_types_agree():
    results = [converted(engine.zoom(converted(FACE, dtype), 3), np.uint8) for dtype in DTYPES]
    assert max(largest_difference(result, results[0]) for result in results) <= 1


def test_the_look_does_not_jump_just_above_one_to_one():
    plain = engine.zoom(engine.zoom(FACE, 1, denoise=30), size=(57, 49), method="lanczos")
    assert np.abs(engine.zoom(FACE, size=(57, 49), denoise=30).astype(int) - plain).mean() < 1


@every_method
def test_an_axis_that_shrinks_gets_the_shared_reduction(method):
    stripes = np.repeat(noise(60, 1), 10, axis=1)
    ours = engine.zoom(stripes, (4, 0.3), method=method, denoise=0)
    assert largest_difference(ours, engine.zoom(stripes, (4, 0.3), method="bicubic")) <= 1


@pytest.mark.parametrize(
    "options",
    [
        {"scale": 256, "region": (20000, 9000, 20002, 9002)},
        {"scale": 2, "region": (24900, 19900, 25000, 20000)},
        {"size": (400, 20), "region": (0, 0, 50, 4000)},
    ],
)
@pytest.mark.parametrize("method", ["self-similar", "self-similar-detail"])
def test_memory_follows_the_output_and_not_the_photo(method, options):
    huge = np.broadcast_to(noise(1, 25000, 3), (20000, 25000, 3))
    engine.zoom(FACE, 2, method=method)  # Compiling allocates too.
    tracemalloc.start()
    try:
        engine.zoom(huge, method=method, **options)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 200 * 2**20


def test_tiles_cover_the_area_once_from_the_centre_outward():
    area = Rect(100, 50, 1100, 950)
    tiles = painter_for(make_request(Source(astronaut()), 4), area).tiles()
    hits = np.zeros((2048, 2048), int)
    for tile in tiles:
        hits[tile.slices] += 1
    assert (hits[area.slices] == 1).all()
    assert hits.sum() == area.width * area.height
    assert tiles[0].left <= 600 <= tiles[0].right
    assert tiles[0].top <= 500 <= tiles[0].bottom
    assert tiles[-1].left == area.left or tiles[-1].right == area.right


@pytest.mark.parametrize("scale", [1.3, 2])
def test_a_large_export_cleans_most_of_the_source_only_once(monkeypatch, scale):
    cleaned = []
    monkeypatch.setattr(
        Denoiser, "apply", lambda _, source, rect: cleaned.append(math.prod(rect.size)) or source
    )
    source = Source(np.tile(astronaut(), (3, 7, 1)))
    render(make_request(source, scale, options=ZoomOptions(denoise=5, deblur=0.9, dehalo=1)))
    assert 1 <= sum(cleaned) / math.prod(source.size) < 1.2
