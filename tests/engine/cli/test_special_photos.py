"""Panoramas and tiles, pixels that are not square, and deep files that are dim."""

import struct
from pathlib import Path

import numpy as np
import pytest

import engine
from engine.colour.profiles import SRGB_GAMUT, build_profile
from engine.core.stretch import Stretch
from engine.files.opening import open_bytes
from engine.metadata.panorama import NAMESPACE
from tests.engine.files.exporting import read
from tests.engine.formats.makers import png_chunk, saved, tiff, with_chunks, xmp_packet
from tests.pictures import noise, waves


def sphere(width=None, height=None, circle=None, projection="equirectangular"):
    sizes = {"CroppedAreaImageWidth": width, "CroppedAreaImageHeight": height}
    sizes["FullPanoWidth"] = circle
    fields = "".join(f' GPano:{name}Pixels="{size}"' for name, size in sizes.items() if size)
    return xmp_packet("", f'xmlns:GPano="{NAMESPACE}" GPano:ProjectionType="{projection}"{fields}')


@pytest.mark.parametrize(
    ("xmp", "height", "wrap"),
    [
        (sphere(40, 20, 40), 20, "x"),
        (sphere(40, 8, 40, "cylindrical"), 8, "x"),
        (sphere(4000, 2000, 4000), 20, "x"),  # Scaled by an editor that left the fields alone
        (sphere("40.0", "8.0", "40.0", "cylindrical"), 8, "x"),
        (sphere(), 20, "x"),
        (sphere(), 12, "none"),
        (sphere(40, 20, 90), 20, "none"),
        (sphere(60, 20, 60), 20, "none"),  # Cropped by such an editor
        (sphere(40, 20, 40)[:-30], 20, "none"),
        (xmp_packet(), 20, "none"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_only_a_full_circle_wraps_by_itself(fifzoom, xmp, height, wrap):
    Path("a.webp").write_bytes(saved(waves(height, 40), "WEBP", lossless=True, xmp=xmp))
    assert fifzoom("zoom a.webp -o b.png --scale 3 --method lanczos").status == 0
    expected = engine.zoom(waves(height, 40), 3, method="lanczos", wrap=wrap)
    assert np.array_equal(read(Path("b.png")), expected)
    assert engine.open_photo("b.png").wrap == wrap


@pytest.mark.parametrize("wrap", ["none", "x", "both"])
def test_the_wrap_option_overrules_the_file(fifzoom, wrap):
    Path("a.webp").write_bytes(saved(waves(20, 40), "WEBP", lossless=True, xmp=sphere()))
    assert fifzoom(f"zoom a.webp -o b.png --scale 3 --wrap {wrap}").status == 0
    assert np.array_equal(read(Path("b.png")), engine.zoom(waves(20, 40), 3, wrap=wrap))


TALL_PIXELS = with_chunks(
    saved(waves(16, 24), "PNG"), png_chunk(b"pHYs", struct.pack(">IIx", 2, 1))
)
FAX = tiff(noise(49, 102), resolution=(204, 98), resolutionunit="INCH")


@pytest.mark.parametrize("suffix", ["png", "tif", "jpg", "webp"])
@pytest.mark.parametrize(
    ("source", "size", "shape", "dpi"),
    [
        (TALL_PIXELS, "48x32", 1 / 2, None),
        (TALL_PIXELS, "48x64", 1, None),
        (TALL_PIXELS, "24x64", 2, None),
        (FAX, "204x98", 98 / 204, (204, 98)),
        (FAX, "204x204", 1, (204, 204)),
        (FAX, "49x49", 1, (98, 98)),
        (saved(waves(16, 24), "PNG", dpi=(300, 300)), "24x64", 1, (300, 300)),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_stretched_result_states_its_own_pixel_shape(fifzoom, source, size, shape, dpi, suffix):
    Path("a").write_bytes(source)
    status, _, err = fifzoom(f"zoom a -o b.{suffix} --size {size} --method bicubic")
    result = engine.open_photo(f"b.{suffix}").metadata
    assert (status, result.pixel_shape, result.dpi) == (0, pytest.approx(shape), dpi)
    assert ("squashed" in err) == (shape != 1)


def test_pixels_that_are_not_square_are_told_of_with_the_size_that_mends_them(fifzoom):
    Path("fax.tif").write_bytes(FAX)
    err = fifzoom("zoom fax.tif -o b.png --scale 2 --method bicubic").err
    assert "each is 2.08 times as tall as it is wide" in err
    assert "204 x 204" in err
    assert open_bytes(saved(waves(8, 8), "PNG", dpi=(300, 299)), "a").notices == ()


TWELVE_BITS = 400 + noise(200, 200, dtype=np.uint16) // 20


@pytest.mark.parametrize(
    "samples",
    [
        TWELVE_BITS,
        np.dstack([TWELVE_BITS] * 3),
        np.float32(TWELVE_BITS / 65535),
        np.dstack([TWELVE_BITS, np.full_like(TWELVE_BITS, 65535)]),
    ],
    ids=["grey", "colour", "float", "alpha"],
)
def test_a_dim_file_comes_with_a_stretch_that_a_hot_pixel_does_not_spoil(samples):
    samples = samples.copy()
    white = samples[5, 5] = 1 if samples.dtype.kind == "f" else 65535
    extra = {"photometric": "minisblack", "extrasamples": [2]} if samples.shape[2:] == (2,) else {}
    photo = open_bytes(tiff(samples, **extra), "a")
    assert photo.stretch == pytest.approx((400 / 65535, 3676 / 65535), rel=0.01)
    assert np.array_equal(photo.pixels, samples)
    shown = np.atleast_3d(photo.stretch.applied(photo.pixels)) / white
    assert (shown[..., 0].min(), shown[..., 0].mean()) == (0, pytest.approx(0.5, abs=0.02))
    assert not extra or shown[..., 1].min() == 1


def test_what_is_visible_or_dark_by_intent_is_not_stretched():
    moon = np.zeros((200, 200), np.uint16)
    moon[90:96, 90:96] = 50_000
    linear = tiff(TWELVE_BITS, iccprofile=build_profile(SRGB_GAMUT, 1.0, grey=True))
    for data in (tiff(moon), tiff(noise(9, 9) // 16), tiff(np.zeros((9, 9), np.uint16)), linear):
        assert open_bytes(data, "a").stretch is None
    assert Stretch.fitting(np.zeros((9, 9, 4), np.uint16)) is None


def test_a_dim_result_keeps_its_real_samples_and_says_so(fifzoom):
    Path("a.tif").write_bytes(tiff(TWELVE_BITS))
    assert "dim" in fifzoom("zoom a.tif -o b.tif --scale 1 --method nearest").err
    assert np.array_equal(read(Path("b.tif"))[..., 0], TWELVE_BITS)


def test_ffmpegs_inverse_pixel_shape_is_read_as_it_means_it_and_not_inverted_twice(fifzoom):
    frame = bytearray(saved(waves(36, 45), "JPEG", comment=b"Lavc61.3.100"))
    frame[11:18] = struct.pack(">BBBHH", 1, 2, 0, 64, 45)
    Path("a.jpg").write_bytes(frame)
    status, _, err = fifzoom("zoom a.jpg -o b.jpg --scale 2 --method nearest")
    assert (status, "128 x 72" in err) == (0, True)
    for name in ("a.jpg", "b.jpg"):
        assert engine.open_photo(name).metadata.pixel_shape == 64 / 45
    Path("c.jpg").write_bytes(frame.replace(b"Lavc", b"Else"))
    assert engine.open_photo("c.jpg").metadata.pixel_shape == 45 / 64
