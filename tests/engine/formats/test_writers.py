"""Every format holds the rendered pixels, as other programs read them."""

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import engine
from engine.colour.profiles import srgb_profile
from engine.core.photo import Photo
from engine.core.pixels import converted
from engine.files.opening import open_photo
from engine.formats.avif import write as avif
from engine.formats.shared import output as picture
from engine.formats.tiff import write as tiff
from engine.scaling.render import render
from tests.engine.files.exporting import SUFFIXES, exported, read
from tests.engine.formats.makers import blocks, mean_difference
from tests.pictures import largest_difference, noise, waves


@pytest.fixture
def many_bands(monkeypatch):
    monkeypatch.setattr(picture, "_BAND_BYTES", 1)
    monkeypatch.setattr(picture, "_RENDERED_BYTES", 150_000)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("suffix", "dtype"),
    [("png", "u1"), ("png", "u2"), ("tif", "u1"), ("tif", "u2"), ("tif", "f4")],
)
def test_lossless_formats_hold_the_screens_pixels(tmp_path, many_bands, suffix, dtype, channels):
    plan = exported(noise(271, 139, channels, dtype), tmp_path / f"a.{suffix}")
    np.testing.assert_allclose(read(plan.path), render(plan.request), atol=1e-5)
    assert read(plan.path).dtype == dtype
    assert plan.notices == ()


@pytest.mark.parametrize("method", ["fif-quadratic", "self-similar"])
def test_a_diagonal_drawn_in_bands_equals_the_whole(tmp_path, many_bands, method):
    y, x = np.mgrid[:200, :100]
    gradient = np.where(abs(y - 2 * x) < 3, 255, y).astype(np.uint8)
    plan = exported(gradient, tmp_path / "a.tif", 3, method=method)
    whole = engine.zoom(gradient, 3, method=method)
    assert largest_difference(read(plan.path)[..., 0], whole) <= 1


@settings(max_examples=25)
@given(
    st.sampled_from([1, 2, 7, 15, 16, 17, 255, 257]),
    st.sampled_from([1, 3, 4, 13, 256, 257]),
    st.sampled_from(SUFFIXES),
    st.integers(1, 4),
    st.sampled_from(["u1", "u2", "f4"]),
)
def test_any_picture_opens_at_its_size(tmp_path_factory, height, width, suffix, channels, dtype):
    path = tmp_path_factory.mktemp("sizes") / f"a.{suffix}"
    exported(waves(height, width, channels, dtype), path, 1)
    assert read(path).shape[:2] == (height, width)


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_libtiff_reads_the_tiles(tmp_path, channels):
    plan = exported(noise(150, 140, channels), tmp_path / "a.tif")
    with Image.open(plan.path) as image:
        assert np.array_equal(np.asarray(image), render(plan.request).squeeze())


def test_a_long_tiff_becomes_a_bigtiff(tmp_path, monkeypatch):
    monkeypatch.setattr(tiff, "_CLASSIC_MAX_OFFSET", 1000)
    plan = exported(noise(150, 140, 3), tmp_path / "a.tif", dpi=240)
    with tifffile.TiffFile(plan.path) as file:
        assert file.is_bigtiff
        assert file.pages.first.resolution == (240, 240)
        assert np.array_equal(file.asarray(), render(plan.request))


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize(("quality", "subsampling"), [(95, "4:4:4"), (70, "4:2:0")])
def test_jpeg_strips_equal_one_encoding(tmp_path, many_bands, channels, quality, subsampling):
    plan = exported(noise(701, 45, channels), tmp_path / "a.jpg", quality=quality)
    subsampling = subsampling if channels == 3 else "4:4:4"
    rows = 8 if subsampling == "4:4:4" else 4
    whole = tmp_path / "whole.jpg"
    Image.fromarray(render(plan.request).squeeze()).save(
        whole, quality=quality, subsampling=subsampling, restart_marker_rows=rows
    )
    assert plan.path.read_bytes() == whole.read_bytes()


def test_the_widest_jpeg_and_a_profile_of_several_segments_are_read_back(tmp_path):
    profile = srgb_profile() + bytes(150_000)
    plan = exported(Photo(blocks(70, 65_500), profile), tmp_path / "a.jpg", 1)
    with Image.open(plan.path) as image:
        assert image.info["icc_profile"] == profile
        assert mean_difference(np.asarray(image), blocks(70, 65_500)) < 2


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("suffix", ["jpg", "webp", "avif"])
def test_quality_trades_size_for_error(tmp_path, suffix, channels):
    low, high = (
        exported(waves(40, 40, channels), tmp_path / f"{quality}.{suffix}", 4, quality=quality)
        for quality in (20, 95)
    )
    truth = render(low.request).astype(float)
    low_error, high_error = (np.abs(read(plan.path) - truth).mean() for plan in (low, high))
    assert low.path.stat().st_size < high.path.stat().st_size
    assert high_error < min(low_error, 3)


@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("suffix", ["webp", "avif"])
def test_quality_100_is_lossless(tmp_path, suffix, channels):
    plan = exported(noise(20, 30, channels) | 64, tmp_path / f"a.{suffix}", quality=100, dpi=96)
    assert np.array_equal(read(plan.path), render(plan.request))


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize("suffix", ["webp", "avif"])
def test_alpha_is_exact_at_any_quality(tmp_path, suffix, channels):
    plan = exported(noise(20, 30, channels), tmp_path / f"a.{suffix}", quality=30, dpi=96)
    assert np.array_equal(read(plan.path)[..., -1], render(plan.request)[..., -1])


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_avif_keeps_twelve_bits(tmp_path, channels):
    plan = exported(noise(20, 30, channels, np.uint16), tmp_path / "a.avif", quality=100)
    assert np.array_equal(read(plan.path), np.rint(render(plan.request) / 65535 * 4095))
    assert "12 bits" in plan.notices[0]


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_a_large_avif_is_a_grid_of_cells(tmp_path, monkeypatch, channels):
    monkeypatch.setattr(avif, "MAX_SINGLE_CELL_PIXELS", 1000)
    monkeypatch.setattr(avif, "_CELL_SIDE", 256)
    monkeypatch.setattr(avif, "_SPEED", 10)
    plan = exported(waves(87, 173, channels), tmp_path / "a.avif", 3, quality=100)
    assert b"grid" in plan.path.read_bytes()[:1000]
    assert np.array_equal(read(plan.path), render(plan.request))


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_every_step_of_a_16_bit_ramp_survives(tmp_path, suffix, channels):
    ramp = np.arange(65536, dtype=np.uint16).reshape(256, 256, 1).repeat(channels, axis=2)
    tifffile.imwrite(tmp_path / "ramp.tif", ramp.squeeze())
    plan = exported(open_photo(tmp_path / "ramp.tif"), tmp_path / f"a.{suffix}", method="nearest")
    assert np.array_equal(read(plan.path)[::2, ::2], ramp)


@pytest.mark.parametrize("suffix", ["png", "jpg", "webp", "avif"])
def test_float_values_are_clipped_with_a_notice(tmp_path, suffix):
    pixels = np.full((32, 64), -0.5, np.float32)
    pixels[:, 32:] = 7
    plan = exported(pixels, tmp_path / f"a.{suffix}", method="nearest")
    stored = read(plan.path) / (2 ** plan.format.depth_at(plan.quality) - 1)
    assert (stored[8, 8, 0], stored[8, -8, 0]) == pytest.approx((0, 1), abs=0.01)
    assert "floating-point" in plan.notices[0]


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_alpha_is_flattened_on_white_for_jpeg_with_a_notice(tmp_path, dtype):
    for alpha, expected in [(0, (255, 255, 255)), (128, (227, 127, 127)), (255, (200, 0, 0))]:
        pixels = converted(np.full((8, 8, 4), (200, 0, 0, alpha), np.uint8), dtype)
        plan = exported(pixels, tmp_path / "a.jpg")
        assert largest_difference(read(plan.path)[4, 4], np.array(expected)) <= 2
        assert "flattened on white" in plan.notices[-1]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_white_disc_on_transparent_black_has_no_dark_halo(tmp_path, suffix):
    y, x = np.ogrid[-12:12, -12:12]
    disc = np.where(x * x + y * y < 64, 255, 0).astype(np.uint8)[..., None].repeat(4, axis=2)
    stored = read(exported(disc, tmp_path / f"a.{suffix}", 4).path).astype(float)
    alpha = stored[..., 3:] / 255 if stored.shape[2] == 4 else 1
    assert (stored[..., :3] * alpha + 255 * (1 - alpha)).min() > 245
