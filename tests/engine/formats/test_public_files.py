"""Files written by real cameras and programs, against the table that comes with them."""

import io
import re
import struct
import warnings

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps

from engine.colour.convert import for_display
from engine.core.photo import PhotoError
from engine.core.pixels import channels_of, converted, has_alpha
from engine.files.opening import open_photo
from engine.formats.shared import decoded
from tests.engine.colour.samples import pillow_srgb
from tests.engine.formats.makers import exif_of, mean_difference
from tests.pictures import largest_difference

FOLDERS = "pngsuite orientation jpeg-variants icc tiff webp gif bmp avif heic raw"


@pytest.fixture
def formats(shared_data):
    return shared_data / "formats"


def rows_of(formats, folder):
    section = (formats / "SOURCES.md").read_text().split(f"## {folder}/")[1].split("\n## ")[0]
    table = [line.split("|")[1:8] for line in section.splitlines() if line.startswith("| ")][1:]
    assert len(table) == len(list((formats / folder).iterdir()))
    return [[cell.strip() for cell in row] for row in table]


def by_pillow(path):
    with warnings.catch_warnings(action="ignore"):
        return ImageOps.exif_transpose(Image.open(io.BytesIO(path.read_bytes())))


def shown(path):
    photo = open_photo(path)
    return for_display(photo.pixels, photo.icc_profile)


@pytest.mark.parametrize("folder", FOLDERS.split())
def test_every_file_reads_as_its_row_says(folder, formats):
    for name, size, mode, depth, profile, features, plain in rows_of(formats, folder):
        path = formats / folder / name
        photo = open_photo(path)
        pixels = photo.pixels
        is_deep = depth.isdigit() and int(depth) > 8
        assert pixels.dtype == ("f4" if "float" in features else "u2" if is_deep else "u1"), name
        assert f"{pixels.shape[1]}x{pixels.shape[0]}" == size, name
        assert has_alpha(pixels) == ("transparency" in features), name
        is_grey = mode.startswith(("grey", "I;16")) or mode in ("1", "L", "F")
        assert (channels_of(pixels) < 3) == is_grey, name
        has_frames = any(re.search("frames|pages|gain map", text) for text in photo.notices)
        assert has_frames == ("frames" in features), name
        # The table leaves out gAMA, and the profiles of TIFF files that Pillow refuses.
        if folder != "pngsuite" and (folder, plain) != ("tiff", "REFUSED"):
            has_profile = profile not in ("-", "nclx sRGB") and mode != "CMYK"
            assert (photo.icc_profile is not None) == has_profile, name

        if plain.startswith(("REFUSED", "CLIPPED", "NOISE", "BLACK", "NOT RESCALED")):
            continue
        image = by_pillow(path)
        if "profile ignored" in plain:
            colours = image.convert("RGB") if image.mode == "RGBA" else image
            expected, ours = pillow_srgb(colours, image.info["icc_profile"]), shown(path)
        else:
            expected, ours = np.asarray(image.convert("RGBA")), for_display(pixels, None)
        error = np.abs(ours[..., :3].astype(int) - expected[..., :3])
        visible = ours[..., 3:] / 255 if has_alpha(ours) else 1
        assert np.mean(error * visible) < (1.5 if is_deep else 0.6), name


@pytest.mark.parametrize("name", ["basn6a16", "basi6a16"])
def test_deep_pngs_match_a_second_decoder(name, formats):
    path = formats / f"pngsuite/{name}.png"
    assert np.array_equal(open_photo(path).pixels, imagecodecs.spng_decode(path.read_bytes()))


@pytest.mark.parametrize(("name", "count"), [("tbbn0g04", 464), ("tbwn0g16", 453)])
def test_transparent_grey_levels(name, count, formats):
    assert np.sum(open_photo(formats / f"pngsuite/{name}.png").pixels[..., 1] == 0) == count


@pytest.mark.parametrize(
    ("name", "twin", "tolerance"),
    [
        ("tiff/flower-rgb-planar-16.tif", "tiff/flower-rgb-contig-16.tif", 0),
        ("tiff/flower-rgb-contig-12.tif", "tiff/flower-rgb-contig-08.tif", 1),
        ("tiff/flower-minisblack-16.tif", "tiff/flower-minisblack-08.tif", 1),
        ("tiff/minisblack-1c-16b.tiff", "tiff/minisblack-1c-8b.tiff", 1),
        ("tiff/16bit.MM.deflate.tif", "tiff/16bit.cropped.tif", 0),
        ("tiff/BigTIFFMotorola.tif", "tiff/BigTIFF.tif", 0),
        ("tiff/shapes_lzw_predictor3.tif", "tiff/shapes_lzw.tif", 1),
        ("jpeg-variants/testorig12.jpg", "jpeg-variants/testorig.jpg", 3),
        ("orientation/g4_orientation_6.tif", "orientation/g4_orientation_1.tif", 1),
    ],
)
def test_two_codings_of_one_picture_look_alike(name, twin, tolerance, formats):
    assert mean_difference(shown(formats / name), shown(formats / twin)) <= tolerance


@pytest.mark.parametrize(
    ("name", "lowest", "highest"),
    [("16bit.MM.cropped.tif", 291, 694), ("12bit.cropped.tif", 0, 480)],
)
def test_dark_deep_pictures_keep_their_levels(name, lowest, highest, formats):
    pixels = open_photo(formats / "tiff" / name).pixels
    assert (pixels.min(), pixels.max()) == (lowest, highest)


@pytest.mark.parametrize(("name", "rgb"), [("p3", (255, 0, 0)), ("prophoto", (117, 160, 210))])
def test_known_colours(name, rgb, formats):
    colours = shown(formats / f"icc/{name}.png")[..., :3].reshape(-1, 3)
    assert np.abs(colours - rgb).max(axis=1).min() <= 1


@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA"])
def test_10_bit_heic_is_scaled_to_16(mode, formats):
    pixels = open_photo(formats / f"heic/{mode}_10__128x128.heif").pixels
    assert len(np.unique(pixels)) > 100
    levels = np.rint(pixels / 65535 * 1023)
    assert pixels.max() > 65_000
    assert largest_difference(pixels, levels * (65535 / 1023)) <= 0.5


def test_a_phones_heic_is_turned_once_and_keeps_its_camera(formats):
    photo = open_photo(formats / "heic/arrow.heic")
    assert photo.pixels.shape == (4032, 3024, 3)
    assert (exif_of(photo)[271], exif_of(photo)[274]) == ("Apple", 1)


def test_heic_code_points_are_applied(formats, opened):
    data = (formats / "heic/cat.hif").read_bytes()
    photo = opened(data.replace(b"nclx\0\1\0\x0d", b"nclx" + struct.pack(">HH", 9, 18)))
    assert photo.icc_profile is not None
    assert ["HDR" in notice for notice in photo.notices] == [True]


@pytest.mark.parametrize("name", ["heic/arrow.heic", "raw/colorchart.dng"])
def test_heic_and_raw_obey_the_limit(name, formats, monkeypatch):
    monkeypatch.setattr(decoded, "MAX_PIXELS", 1_000_000)
    with pytest.raises(PhotoError, match="limit of 1 MP"):
        open_photo(formats / name)


def test_the_raw_chart_is_exposed_and_keeps_its_camera(formats):
    photo = open_photo(formats / "raw/colorchart.dng")
    assert 0.15 < converted(photo.pixels, np.float32).mean() < 0.85
    assert exif_of(photo)[272] == "Canon EOS Kiss X4"


def test_the_heic_decoders_own_limit_is_named(formats, opened):
    data = (formats / "heic/arrow.heic").read_bytes()
    item_count = data.index(b"iloc") + 10
    with pytest.raises(PhotoError, match="too many tiles"):
        opened(data[:item_count] + (1600).to_bytes(2) + data[item_count + 2 :])
