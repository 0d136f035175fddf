"""TIFF's many layouts and types of sample."""

import io
import itertools
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image

from engine.core.photo import PhotoError
from engine.formats.shared.orientation import turn_upright
from tests.engine.formats.makers import blocks, exif_of, mean_difference, retagged, saved, tiff
from tests.pictures import largest_difference, noise


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize(
    "layout", [{}, {"tile": (16, 16)}, {"compression": "lzw", "predictor": True, "rowsperstrip": 7}]
)
def test_every_layout_gives_the_same_pixels(layout, planar, dtype, byteorder, opened):
    pixels = noise(21, 35, 3, dtype)
    stored = np.moveaxis(pixels, 2, 0) if planar else pixels
    options = {"photometric": "rgb", "planarconfig": 1 + planar, "byteorder": byteorder}
    result = opened(tiff(stored, **options, **layout)).pixels
    assert (result.dtype, result.flags.c_contiguous) == (np.dtype(dtype), True)
    assert np.array_equal(result, pixels)


@pytest.mark.parametrize("bits", [2, 4, 10, 12, 14])
def test_odd_depths_fill_their_type(bits, opened):
    dtype, top = (np.uint8 if bits < 8 else np.uint16), 2**bits - 1
    pixels = opened(tiff(np.array([[0, top // 3, top]], dtype), bitspersample=bits)).pixels
    white = np.iinfo(dtype).max
    assert pixels.tolist() == [[0, white // 3, white]]


@pytest.mark.parametrize(
    ("samples", "expected"),
    [
        (np.array([[False, True]]), [255, 0]),
        (np.array([[0, 1000]], np.uint16), [65535, 64535]),
        (np.array([[0, 0.25]], np.float32), [1, 0.75]),
    ],
)
def test_min_is_white_is_inverted(samples, expected, opened):
    assert opened(tiff(samples, photometric="miniswhite")).pixels.tolist() == [expected]


@pytest.mark.parametrize(
    ("stored", "samples", "dtype", "expected"),
    [
        ("i1", [-128, 0, 127], "u1", [0, 128, 255]),
        ("i2", [-32768, 0, 32767], "u2", [0, 32768, 65535]),
        ("i2", [0, 32767], "u2", [0, 65535]),
        ("u4", [0, 2**31, 2**32 - 1], "f4", [0, 0.5, 1]),
        ("i4", [-(2**31), 0, 2**31 - 1], "f4", [0, 0.5, 1]),
        ("i4", [0, 100, 255], "u1", [0, 100, 255]),
        ("u4", [0, 300, 60000], "u2", [0, 300, 60000]),
        ("f2", [0, 0.25, 1], "f4", [0, 0.25, 1]),
        ("f8", [0, 0.25, 1], "f4", [0, 0.25, 1]),
        ("f4", [np.nan, np.inf, -np.inf, 0.5], "f4", [0, 1, 0, 0.5]),
        ("f8", [-0.1, 0.25, 0.5, 0.75, 1e300], "f4", [0, 0.25, 0.5, 0.75, 1]),
        ("f4", [0, 50, 200, np.nan], "f4", [0, 0.25, 1, 0]),
    ],
)
def test_other_sample_types_come_into_range(stored, samples, dtype, expected, opened):
    pixels = opened(tiff(np.array([samples], stored))).pixels
    assert (pixels.dtype, pixels.tolist()) == (np.dtype(dtype), [expected])


@pytest.mark.parametrize(("samples", "word"), [([0.2, 0.3, 4], "clipped"), ([9, 80, 200], "200")])
def test_floats_that_are_changed_get_a_notice(samples, word, opened):
    photo = opened(tiff(np.array([samples], np.float32)))
    assert [word in notice for notice in photo.notices] == [True]


def test_premultiplied_alpha_becomes_straight(opened):
    stored = np.array([[[50, 25, 0, 51], [0, 0, 0, 0], [9, 8, 7, 255], [99, 0, 0, 51]]], np.uint8)
    pixels = opened(tiff(stored, photometric="rgb", extrasamples=[1])).pixels
    assert pixels.tolist() == [[[250, 125, 0, 51], [0, 0, 0, 0], [9, 8, 7, 255], [255, 0, 0, 51]]]


@pytest.mark.parametrize(
    ("photometric", "extras", "kept"),
    [
        ("rgb", [0], [0, 1, 2]),
        ("rgb", [0, 2, 0], [0, 1, 2, 4]),
        ("minisblack", [2], [0, 1]),
        ("minisblack", [0, 0], 0),
    ],
)
def test_only_a_channel_marked_as_alpha_is_alpha(photometric, extras, kept, opened):
    stored = noise(6, 7, len(extras) + (3 if photometric == "rgb" else 1))
    photo = opened(tiff(stored, photometric=photometric, planarconfig=1, extrasamples=extras))
    assert np.array_equal(photo.pixels, stored[..., kept])
    assert len(photo.notices) == (0 in extras)


def test_a_palette_in_the_low_byte_is_not_black(opened):
    palette = np.tile(np.arange(256, dtype=np.uint16), (3, 1))
    pixels = opened(tiff(noise(4, 5), photometric="palette", colormap=palette)).pixels
    assert np.array_equal(pixels[..., 1], noise(4, 5))


@pytest.mark.parametrize("code", range(1, 9))
def test_uncompressed_ycbcr_becomes_upright_rgb(code, opened):
    data = saved(Image.fromarray(blocks()).convert("YCbCr"), "TIFF", tiffinfo={274: code})
    assert largest_difference(opened(data).pixels, turn_upright(blocks(), code)) <= 3


@pytest.mark.parametrize("mode", ["RGB", "YCbCr", "L", "CMYK"])
def test_jpeg_inside_tiff(mode, opened):
    image = Image.fromarray(blocks()).convert(mode)
    expected = np.asarray(image.convert("L" if mode == "L" else "RGB"))
    assert mean_difference(opened(saved(image, "TIFF", compression="jpeg")).pixels, expected) < 3


@pytest.mark.parametrize("thumbnail", [{"subfiletype": 1}, {"subfiletype": 1, "subifds": 1}, {}])
def test_a_thumbnail_in_front_is_passed_over(thumbnail, opened):
    first = (blocks(8, 12), thumbnail | {"extratags": [(271, "s", 0, "Maker")]})
    photo = opened(tiff(first, (blocks(), {"resolution": (600, 600)})))
    assert np.array_equal(photo.pixels, blocks())
    assert (photo.notices, photo.metadata.dpi, exif_of(photo)[271]) == ((), (600, 600), "Maker")


def test_a_preview_with_nothing_behind_it_gets_a_notice(opened):
    photo = opened(tiff(blocks(), subfiletype=1))
    assert ["preview" in notice for notice in photo.notices] == [True]


@pytest.mark.parametrize("tag", [270, 271, 274, 282, 296, 305, 306, 700, 33723, 34665, 34675])
def test_a_descriptive_tag_of_the_wrong_type_or_length_does_not_stop_the_picture(tag, opened):
    data = tiff(blocks(), extratags=[(65000, "B", 64, bytes(range(190, 254)))])
    with tifffile.TiffFile(io.BytesIO(data)) as file:
        tags = file.pages[0].tags
        at = tags.get(tag, tags[65000]).offset
    for kind, count in itertools.product([1, 2, 3, 4, 5, 7, 12, 99], [0, 1, 5, 2**31]):
        photo = opened(data[:at] + struct.pack("<HHI", tag, kind, count) + data[at + 8 :])
        assert photo.pixels.size == blocks().size


def test_a_damaged_later_page_does_not_spoil_the_first(opened):
    data = tiff(blocks(), blocks())
    assert np.array_equal(opened(data[: len(tiff(blocks())) + 20]).pixels, blocks())


def test_an_unknown_compression_is_named(opened):
    with pytest.raises(PhotoError, match="compression JBIG is not supported"):
        opened(retagged(tiff(blocks()), Compression=34661))


def test_float_alpha_is_not_stretched_with_the_colours(opened):
    samples = np.dstack([blocks(), np.ones((32, 48))]).astype(np.float32)
    pixels = opened(tiff(samples, photometric="rgb", extrasamples=["unassalpha"])).pixels
    assert (pixels[..., :3].max(), pixels[..., 3].min()) == (1, 1)
