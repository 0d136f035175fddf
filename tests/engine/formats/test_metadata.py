"""Orientation, EXIF, XMP and resolution, in every format that has them."""

import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image, ImageOps
from PIL.ExifTags import IFD

from engine.formats.shared import orientation
from engine.metadata.exif import parse_exif
from tests.engine.formats.makers import (
    XMP,
    blocks,
    exif_block,
    exif_of,
    mean_difference,
    png_chunk,
    saved,
    tiff,
    with_chunks,
    with_segment,
)
from tests.pictures import noise

Tag = ExifTags.Base
every_orientation = pytest.mark.parametrize("code", range(1, 9))
with_exif = pytest.mark.parametrize("name", ["JPEG", "PNG", "TIFF", "WebP", "AVIF"])

CAMERA = exif_block(
    {Tag.Make: "Maker", Tag.Copyright: "(c) Someone", Tag.Orientation: 6},
    photo={Tag.ISOSpeedRatings: 400, Tag.ExifImageWidth: 48, Tag.ExifImageHeight: 32},
    gps={ExifTags.GPS.GPSLatitudeRef: "N", ExifTags.GPS.GPSLatitude: (51.0, 30.0, 0.0)},
)


def turned_by_pillow(pixels, code):
    image = Image.fromarray(pixels)
    image.getexif()[Tag.Orientation] = code
    return np.asarray(ImageOps.exif_transpose(image))


@with_exif
@every_orientation
def test_every_orientation_comes_out_upright_and_is_not_applied_twice(name, code, opened):
    photo = opened(saved(blocks(), name, exif=exif_block({Tag.Orientation: code, Tag.Make: "M"})))
    assert mean_difference(photo.pixels, turned_by_pillow(blocks(), code)) < 6
    assert photo.pixels.flags.c_contiguous
    assert exif_of(photo).get(Tag.Orientation, 1) == 1


@every_orientation
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (37, 23), (22, 301, 3), (38, 21, 4)])
def test_turning_in_bands_and_strips_is_exact(code, shape, monkeypatch):
    monkeypatch.setattr("engine.core.pixels._BAND_PIXELS", 100)
    monkeypatch.setattr(orientation, "_STRIP_BYTES", 200)
    pixels = noise(*shape)
    upright = orientation.turn_upright(pixels.copy(), code)
    assert np.array_equal(upright, turned_by_pillow(pixels, code))


@pytest.mark.parametrize("code", [0, 9, 65535])
def test_an_orientation_that_does_not_exist_turns_nothing(code, opened):
    photo = opened(saved(blocks(), "PNG", exif=exif_block({Tag.Orientation: code})))
    assert np.array_equal(photo.pixels, blocks())


@with_exif
def test_camera_copyright_and_place_are_kept_and_the_size_is_true(name, opened):
    exif = exif_of(opened(saved(blocks(), name, exif=CAMERA)))
    assert (exif[Tag.Make], exif[Tag.Copyright]) == ("Maker", "(c) Someone")
    assert exif.get_ifd(IFD.GPSInfo)[ExifTags.GPS.GPSLatitude] == (51, 30, 0)
    expected = {Tag.ISOSpeedRatings: 400, Tag.ExifImageWidth: 32, Tag.ExifImageHeight: 48}
    assert exif.get_ifd(IFD.Exif) == expected
    assert not {Tag.ImageWidth, Tag.StripOffsets, Tag.Compression} & exif.keys()


@with_exif
def test_xmp_is_kept_with_its_orientation_reset(name, opened):
    if name == "PNG":
        text = b"XML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(XMP)
        data = with_chunks(saved(blocks(), name), png_chunk(b"iTXt", text))
    else:
        data = saved(blocks(), name, xmp=XMP, tiffinfo={Tag.XMLPacket: XMP})
    assert opened(data).metadata.xmp == XMP.replace(b'"6"', b'"1"')


def test_xmp_orientation_counts_only_without_exif_orientation(opened):
    xmp = b"<tiff:Orientation>8</tiff:Orientation>"
    alone = opened(saved(blocks(), "JPEG", xmp=xmp))
    assert (alone.pixels.shape, alone.metadata.xmp) == ((48, 32, 3), xmp.replace(b"8", b"1"))
    overruled = opened(saved(blocks(), "JPEG", xmp=xmp, exif=exif_block({Tag.Orientation: 1})))
    assert overruled.pixels.shape == (32, 48, 3)


@pytest.mark.parametrize("name", ["JPEG", "PNG", "TIFF", "BMP"])
def test_the_stated_resolution_is_read(name, opened):
    assert opened(saved(blocks(), name, dpi=(300, 150))).metadata.dpi == (300, 150)


@with_exif
def test_no_resolution_is_invented(name, opened):
    assert opened(saved(blocks(), name, exif=CAMERA)).metadata.dpi is None


def test_a_quarter_turn_swaps_the_resolution(opened):
    per_centimetre = {Tag.XResolution: 100.0, Tag.YResolution: 50.0, Tag.ResolutionUnit: 3}
    photo = opened(saved(blocks(), "JPEG", exif=exif_block(per_centimetre | {Tag.Orientation: 8})))
    assert photo.metadata.dpi == (127, 254)
    assert exif_of(photo)[Tag.XResolution] == 50


def test_text_keeps_its_bytes(opened):
    artist = "© Zoë 写真".encode()
    photo = opened(tiff(blocks(), extratags=[(Tag.Artist, "s", 0, artist)]))
    assert artist + b"\0" in photo.metadata.exif


def test_png_exif_is_found_after_the_pixels_and_in_hexadecimal_text(opened):
    png = saved(blocks(), "PNG")
    text = f"\nexif\n{len(CAMERA):8}\n{CAMERA.hex(chr(10), 36)}\n".encode()
    for chunk in (
        png_chunk(b"eXIf", CAMERA[6:]),
        png_chunk(b"zTXt", b"Raw profile type exif\0\0" + zlib.compress(text)),
    ):
        assert exif_of(opened(png[:-12] + chunk + png[-12:]))[Tag.Make] == "Maker"


@pytest.mark.parametrize("name", ["JPEG", "PNG", "WebP", "AVIF"])
@pytest.mark.parametrize(
    "header", [b"XXXXXXXX", b"MM\0*\xff\xff\xff\xff", b"MM\0*\0\0\0\x0b"], ids=range(3)
)
def test_damaged_exif_never_stops_a_picture(name, header, opened):
    data = saved(blocks(), name, exif=exif_block({Tag.Make: "Maker"}))
    assert b"MM\0*\0\0\0\x08" in data
    photo = opened(data.replace(b"MM\0*\0\0\0\x08", header))
    assert mean_difference(photo.pixels, blocks()) < 6


def test_sound_tags_survive_beside_damaged_ones(opened):
    entries = [
        (Tag.Make, 2, 500, b"\xff\xff\0\0"),
        (Tag.Model, 99, 1, b""),
        (Tag.Orientation, 3, 1, b"\6"),
        (IFD.Exif, 4, 1, b"\xf0\xff\xff\xff"),
    ]
    block = b"Exif\0\0II*\0\x08\0\0\0\x09\0" + b"".join(struct.pack("<HHI4s", *e) for e in entries)
    photo = opened(with_segment(saved(blocks(), "JPEG"), 0xE1, block))
    assert photo.pixels.shape == (48, 32, 3)
    assert dict(exif_of(photo)) == {Tag.Orientation: 1}


def test_a_damaged_exif_directory_does_not_stop_a_tiff(opened):
    data = saved(blocks(), "TIFF", exif=CAMERA)
    pointer = data.index(struct.pack("<HHI", IFD.Exif, 4, 1)) + 8
    photo = opened(data[:pointer] + b"\x0b\0\0\0" + data[pointer + 4 :])
    assert exif_of(photo)[Tag.Make] == "Maker"


def test_a_png_with_huge_or_broken_text_opens(opened):
    huge = png_chunk(b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0" + b" " * 9_000_000)
    broken = png_chunk(b"zTXt", b"Raw profile type exif\0\0junk"), png_chunk(b"pHYs", b"")
    bad_checksum = png_chunk(b"tEXt", b"Title\0x")[:-1] + b"?"
    photo = opened(with_chunks(saved(blocks(), "PNG"), huge, *broken, bad_checksum))
    assert np.array_equal(photo.pixels, blocks())
    assert photo.notices == ()


@given(st.dictionaries(st.integers(6, len(CAMERA) - 1), st.integers(0, 255), max_size=6))
def test_whatever_is_read_is_written_back_clean(changes):
    block = bytes(changes.get(position, byte) for position, byte in enumerate(CAMERA))
    clean = parse_exif(block).to_bytes()
    assert parse_exif(clean).to_bytes() == clean
