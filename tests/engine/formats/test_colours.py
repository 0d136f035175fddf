"""Every way in which a file can state its colours."""

import struct
import zlib

import imagecodecs
import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import IFD

from engine.colour.convert import for_display
from engine.colour.profiles import adobe_rgb_profile, srgb_profile
from tests.engine.colour.samples import DISPLAY_P3, LINEAR_GREY, PRESS, pillow_srgb
from tests.engine.formats.makers import (
    blocks,
    exif_block,
    mean_difference,
    png_chunk,
    saved,
    tiff,
    with_chunks,
    with_segment,
)
from tests.pictures import largest_difference, noise

with_profiles = pytest.mark.parametrize("name", ["JPEG", "PNG", "TIFF", "WebP", "AVIF"])

INKS = np.dstack([blocks(), blocks()[::-1, :, 0] // 3])
CMYK = Image.frombytes("CMYK", (48, 32), INKS.tobytes())


def shown(photo):
    return for_display(photo.pixels, photo.icc_profile)


def gamma(value):
    return png_chunk(b"gAMA", round(value * 100_000).to_bytes(4))


def chromaticities(*values):
    return png_chunk(b"cHRM", struct.pack(">8I", *(round(value * 100_000) for value in values)))


@with_profiles
def test_the_embedded_profile_is_kept_byte_for_byte(name, opened):
    assert opened(saved(blocks(), name, icc_profile=DISPLAY_P3)).icc_profile == DISPLAY_P3


def test_a_jpeg_profile_is_joined_in_the_order_of_its_numbers(opened):
    data = saved(blocks(), "JPEG")
    for number, part in ((1, DISPLAY_P3[:500]), (2, DISPLAY_P3[500:])):
        data = with_segment(data, 0xE2, b"ICC_PROFILE\0" + bytes([number, 2]) + part)
    assert opened(data).icc_profile == DISPLAY_P3


def test_a_bmp_profile_is_read(opened):
    plain = saved(blocks(), "BMP")
    rows = plain[54:]
    v5 = bytes(16) + b"DEBM" + bytes(52) + struct.pack("<III", 124 + len(rows), len(DISPLAY_P3), 0)
    photo = opened(
        plain[:10] + struct.pack("<II", 138, 124) + plain[18:54] + v5 + rows + DISPLAY_P3
    )
    assert photo.icc_profile == DISPLAY_P3
    assert np.array_equal(photo.pixels, blocks())


@with_profiles
@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        (b"junk" * 99, "damaged"),
        (DISPLAY_P3[:600], "damaged"),
        (LINEAR_GREY, "fit"),
        (PRESS, "fit"),
    ],
    ids=["junk", "cut", "grey", "CMYK"],
)
def test_a_bad_profile_is_ignored_with_a_notice(name, profile, cause, opened):
    photo = opened(saved(blocks(), name, icc_profile=profile))
    assert photo.icc_profile is None
    assert [cause in notice for notice in photo.notices] == [True]
    assert mean_difference(photo.pixels, blocks()) < 6


def test_an_srgb_profile_on_grey_pixels_is_dropped_without_fuss(opened):
    photo = opened(saved(noise(8, 8), "JPEG", icc_profile=srgb_profile()))
    assert (photo.icc_profile, photo.notices) == (None, ())


@pytest.mark.parametrize(
    ("space", "index", "expected"),
    [(0xFFFF, "R03", True), (2, "R98", True), (1, "R98", False), (0xFFFF, "R98", False)],
)
def test_a_camera_says_adobe_rgb_in_its_exif(space, index, expected, opened):
    exif = exif_block({}, photo={0xA001: space, IFD.Interop: {1: index}})
    profile = opened(saved(blocks(), "JPEG", exif=exif)).icc_profile
    assert profile == (adobe_rgb_profile() if expected else None)


@pytest.mark.parametrize("channels", [(), (3,)])
def test_png_gamma_is_applied_for_display_only(channels, opened):
    half_light = np.full((2, 2, *channels), 128, np.uint8)
    photo = opened(with_chunks(saved(half_light, "PNG"), gamma(1)))
    assert np.array_equal(photo.pixels, half_light)
    assert np.all(shown(photo) == 188)


@pytest.mark.parametrize(
    "chunks",
    [
        [gamma(1 / 2.2), chromaticities(0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)],
        [gamma(1), png_chunk(b"sRGB", b"\0")],
        [gamma(0)],
        [chromaticities(*[0] * 8)],
    ],
)
def test_png_chunks_that_mean_srgb_or_nothing_give_no_profile(chunks, opened):
    assert opened(with_chunks(saved(blocks(), "PNG"), *chunks)).icc_profile is None


@pytest.mark.parametrize(
    "chunks",
    [
        [chromaticities(0.3127, 0.329, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06)],
        [gamma(1), png_chunk(b"iCCP", b"P3\0\0" + zlib.compress(DISPLAY_P3))],
        [
            png_chunk(b"cICP", bytes([12, 13, 0, 1])),
            png_chunk(b"iCCP", b"sRGB\0\0" + zlib.compress(srgb_profile())),
        ],
    ],
)
def test_png_chunks_that_mean_display_p3_win_by_rank(chunks, opened):
    photo = opened(with_chunks(saved(blocks(), "PNG"), *chunks))
    assert largest_difference(shown(photo), pillow_srgb(blocks(), DISPLAY_P3)) <= 1


def test_avif_primaries_are_applied(opened):
    photo = opened(imagecodecs.avif_encode(blocks(), 95, primaries=12, transfer=13, matrix=6))
    assert mean_difference(shown(photo), pillow_srgb(blocks(), DISPLAY_P3)) < 2


@pytest.mark.parametrize("transfer", [16, 18], ids=["PQ", "HLG"])
def test_an_hdr_grey_card_is_shown_as_mid_grey_with_a_notice(transfer, opened):
    card = np.full((16, 16, 3), round(0.38 * 1023), np.uint16)
    options = {"bitspersample": 10, "primaries": 9, "transfer": transfer, "matrix": 9}
    photo = opened(imagecodecs.avif_encode(card, 95, **options))
    assert np.abs(shown(photo).astype(int) - 100).max() <= 2
    assert ["HDR" in notice for notice in photo.notices] == [True]


@pytest.mark.parametrize("name", ["JPEG", "TIFF"])
@pytest.mark.parametrize("profile", [None, PRESS], ids=["plain", "profile"])
def test_cmyk_becomes_srgb(name, profile, opened):
    photo = opened(saved(CMYK, name, icc_profile=profile))
    expected = pillow_srgb(CMYK, profile) if profile else np.asarray(CMYK.convert("RGB"))
    assert mean_difference(photo.pixels, expected) < 1.5
    assert photo.icc_profile is None


def test_ycck_jpeg_equals_cmyk(opened):
    data = imagecodecs.jpeg_encode(~INKS, 98, colorspace="CMYK", outcolorspace="YCCK")
    assert data[data.index(b"Adobe") + 11] == 2
    assert mean_difference(opened(data).pixels, np.asarray(CMYK.convert("RGB"))) < 3


def test_16_bit_cmyk_keeps_its_alpha(opened):
    samples = np.dstack([INKS * np.uint16(257), noise(32, 48, dtype=np.uint16)])
    data = tiff(samples, photometric="separated", extrasamples=[2], iccprofile=PRESS)
    pixels = opened(data).pixels
    assert np.array_equal(pixels[..., 3], samples[..., 4])
    assert mean_difference(pixels[..., :3] / 257, pillow_srgb(CMYK, PRESS)) < 1


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("photometric", ["cielab", "icclab"])
def test_lab_becomes_srgb(photometric, dtype, opened):
    lab = np.array([[[100, 0, 0], [53.59, 0, 0], [41.9, -6, -31], [54.29, 81, 70]]])
    top = np.iinfo(dtype).max
    codes = np.rint(lab * [top / 100, (top + 1) / 256, (top + 1) / 256]).astype(int)
    codes[..., 1:] += (top + 1) // 2 if photometric == "icclab" else 0
    pixels = opened(tiff(codes.astype(dtype), photometric=photometric)).pixels
    expected = np.array([[[255, 255, 255], [128, 128, 128], [51, 103, 150], [255, 0, 0]]])
    assert pixels.dtype == dtype
    assert largest_difference(for_display(pixels, None), expected) <= 2
