"""What holds for every format: names, refusals, limits, damage and threads."""

import os
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image, ImageFile

from engine.colour.convert import for_display
from engine.core.photo import PhotoError
from engine.files.opening import open_bytes, open_photo
from engine.formats.shared import decoded
from tests.engine.colour.samples import DISPLAY_P3
from tests.engine.formats.makers import (
    XMP,
    blocks,
    exif_block,
    mean_difference,
    png_chunk,
    retagged,
    saved,
    tiff,
)
from tests.pictures import noise, waves

FORMATS = ["JPEG", "PNG", "TIFF", "WebP", "GIF", "BMP", "AVIF"]
every_format = pytest.mark.parametrize("name", FORMATS)


@every_format
def test_the_format_is_known_by_content_under_any_name(name, tmp_path):
    path = tmp_path / "été #1 写真.cr2"
    path.write_bytes(saved(blocks(), name))
    photo = open_photo(str(path))
    assert mean_difference(photo.pixels, blocks()) < 6
    assert (photo.path, photo.icc_profile, photo.notices) == (path, None, ())


@every_format
def test_bytes_open_as_their_file_does(name, opened):
    data = saved(blocks(), name)
    photo = open_bytes(data, "standard input")
    assert np.array_equal(photo.pixels, opened(data).pixels)
    assert (photo.path, photo.pixels.flags.carray) == (None, True)
    with pytest.raises(PhotoError, match=r"^standard input: "):
        open_bytes(data[:20], "standard input")


@every_format
def test_the_pixels_outlive_their_file(name, tmp_path):
    path, data = tmp_path / "photo", saved(blocks(), name)
    path.write_bytes(data)
    photo = open_photo(path)
    assert path.read_bytes() == data
    path.write_bytes(bytes(len(data)))
    path.unlink()
    assert mean_difference(photo.pixels, blocks()) < 6
    assert photo.pixels.flags.carray


@pytest.mark.parametrize("name", ["JPEG", "PNG", "TIFF", "BMP", "AVIF"])
def test_grey_of_odd_width_is_two_dimensional_and_not_sheared(name, opened):
    stripes = np.tile(np.arange(7, dtype=np.uint8) * 40, (13, 1))
    if name == "AVIF":  # Some versions of Pillow would write it as RGB.
        data = imagecodecs.avif_encode(stripes, 100)
    else:
        data = tiff(stripes) if name == "TIFF" else saved(stripes, name, quality=100)
    assert mean_difference(opened(data).pixels, stripes) < 1


@pytest.mark.parametrize("name", ["PNG", "TIFF", "GIF", "BMP"])
def test_a_palette_becomes_rgb(name, opened):
    checker = Image.frombytes("P", (2, 2), bytes([0, 1, 1, 0]))
    checker.putpalette([255, 0, 0, 0, 10, 255])
    assert np.array_equal(opened(saved(checker, name)).pixels, checker.convert("RGB"))


@pytest.mark.parametrize("name", ["PNG", "TIFF", "BMP"])
def test_one_bit_becomes_black_and_white(name, opened):
    bits = noise(9, 13) > 127
    pixels = opened(saved(bits, name)).pixels
    assert pixels.dtype == np.uint8
    assert np.array_equal(pixels, bits * 255)


@pytest.mark.parametrize("write", [imagecodecs.png_encode, tiff], ids=["PNG", "TIFF"])
@pytest.mark.parametrize("channels", [(), (3,), (4,)], ids=["grey", "RGB", "RGBA"])
def test_every_step_of_a_16_bit_ramp_survives(write, channels, opened):
    ramp = np.arange(65536, dtype=np.uint16).repeat(*channels or [1]).reshape(256, 256, *channels)
    assert np.array_equal(opened(write(ramp)).pixels, ramp)


@pytest.mark.parametrize("name", ["PNG", "TIFF", "WebP", "GIF", "AVIF"])
def test_of_several_frames_the_first_is_shown_with_a_notice(name, opened):
    later = [Image.fromarray(blocks()[::-1]), Image.fromarray(blocks()[:, ::-1])]
    photo = opened(saved(blocks(), name, save_all=True, append_images=later))
    assert mean_difference(photo.pixels[..., :3], blocks()) < 6
    assert [" 3 " in notice for notice in photo.notices] == [True]


@pytest.mark.parametrize("name", ["JPEG", "PNG", "TIFF", "WebP", "GIF", "BMP"])
def test_a_cut_off_file_shows_what_it_has(name, opened):
    data = saved(noise(200, 200, 3), name, interlace=False)
    whole, part = opened(data), opened(data[: len(data) * 2 // 3])
    kept = slice(-60, None) if name == "BMP" else slice(60)  # BMP begins at the bottom.
    assert np.array_equal(part.pixels[kept], whole.pixels[kept])
    assert part.notices == (decoded.CUT_OFF,)


def test_a_cut_off_file_that_cannot_be_shown_says_so(opened):
    data = saved(noise(100, 100, 3), "AVIF")
    with pytest.raises(PhotoError, match="cut off"):
        opened(data[: len(data) // 2])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"Dear diary,\n", "text file"),
        (b"BMW service history, 2024\n", "text file"),
        (b"<!DOCTYPE html><title>404</title>", "web page"),
        (b"%PDF-1.7\n\xe2\xe3", "PDF"),
        (b"\0\0\0\x18ftypmp42\0\0\0\0mp42isom", "video"),
        (bytes(range(200)), "not a PNG, .* JPEG"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "cut off"),
        (b"\x89PNG\r\n\x1a\n", "cut off"),
        (b"II*\0\xff\xff\0\0", "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_file_and_the_cause(data, cause, opened):
    with pytest.raises(PhotoError, match=rf"^photo\.dat: .*{cause}[^\n]*\Z"):
        opened(data)


def test_a_missing_file_a_folder_and_an_impossible_name_are_refused(tmp_path):
    causes = {"gone.jpg": "no such file", "a\nb.jpg": "^a b.jpg", "": "folder", "a\0": "file name"}
    for name, cause in causes.items():
        with pytest.raises(PhotoError, match=cause):
            open_photo(tmp_path / name)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe.jpg")
    with pytest.raises(PhotoError, match="pipe or a device"):
        open_photo(tmp_path / "pipe.jpg")


@pytest.mark.parametrize(
    ("owner", "function", "error", "cause"),
    [
        (Path, "open", PermissionError(13, "Permission denied"), "permission"),
        (imagecodecs, "png_decode", OSError(5, "Input/output error"), "Input/output error"),
        (imagecodecs, "png_decode", MemoryError(), "not enough memory"),
    ],
)
def test_a_failure_of_the_system_is_named(owner, function, error, cause, tmp_path, monkeypatch):
    def fail(*_):
        raise error

    (tmp_path / "photo.png").write_bytes(saved(blocks(), "PNG"))
    monkeypatch.setattr(owner, function, fail)
    with pytest.raises(PhotoError, match=cause):
        open_photo(tmp_path / "photo.png")


def claiming_size(name, width, height):
    """A tiny file whose header claims another size."""
    data = saved(blocks(), name, xmp=XMP)
    if name == "TIFF":
        return retagged(data, ImageWidth=width, ImageLength=height)
    if name == "PNG":
        header = png_chunk(b"IHDR", struct.pack(">II", width, height) + data[24:29])
        return data[:8] + header + data[33:]
    offset, size = {
        "JPEG": (data.find(b"\xff\xc0") + 5, struct.pack(">HH", height, width)),
        "WebP": (24, (width - 1).to_bytes(3, "little") + (height - 1).to_bytes(3, "little")),
        "GIF": (6, struct.pack("<HH", width, height)),
        "BMP": (18, struct.pack("<ii", width, height)),
        "AVIF": (data.find(b"ispe") + 8, struct.pack(">II", width, height)),
    }[name]
    return data[:offset] + size + data[offset + len(size) :]


@every_format
def test_past_500_mp_is_refused_from_the_header(name, opened):
    with pytest.raises(PhotoError, match=r"25000 x 20001 .* 500 MP"):
        opened(claiming_size(name, 25_000, 20_001))


def test_exactly_500_mp_passes_the_check():
    decoded.check_size(25_000, 20_000)
    with pytest.raises(decoded.Unreadable):
        decoded.check_size(500_000_001, 1)


@pytest.mark.parametrize(("mode", "side", "name"), [("RGB", 8200, "JPEG"), ("1", 13400, "PNG")])
def test_large_photos_open_and_pillow_keeps_its_settings(mode, side, name, opened):
    settings_before = Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES
    pixels = opened(saved(Image.new(mode, (side, side), "white"), name)).pixels
    assert pixels.shape[:2] == (side, side)
    assert pixels.min() == 255
    assert settings_before == (Image.MAX_IMAGE_PIXELS, ImageFile.LOAD_TRUNCATED_IMAGES)


@every_format
def test_neither_pillows_limit_nor_the_bands_show(name, opened, monkeypatch):
    data = saved(noise(41, 50, 3), name, disposal=2 if name == "GIF" else 0)
    expected = opened(data).pixels
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 500)
    monkeypatch.setattr("engine.core.pixels._BAND_PIXELS", 200)
    assert np.array_equal(opened(data).pixels, expected)


def test_threads_get_their_own_pictures_and_notices(tmp_path):
    files = [saved(noise(64, 64, 3), name) for name in FORMATS]
    paths = [tmp_path / str(number) for number in range(len(files) + 1)]
    for path, data in zip(paths, [*files, files[0][:-500]], strict=True):
        path.write_bytes(data)
    with ThreadPoolExecutor(4) as pool:
        photos = list(pool.map(open_photo, paths * 4))
    for photo, alone in zip(photos, map(open_photo, paths * 4), strict=True):
        assert np.array_equal(photo.pixels, alone.pixels)
        assert photo.notices == alone.notices


def test_jpeg_and_png_load_no_library_of_another_format(tmp_path):
    for name in ("JPEG", "PNG"):
        (tmp_path / name).write_bytes(saved(blocks(), name, icc_profile=DISPLAY_P3))
    script = (
        "import sys; from engine.files.opening import open_photo\n"
        "for path in sys.argv[1:]: open_photo(path)\n"
        "print(*sys.modules.keys() & {'tifffile', 'rawpy', 'pillow_heif'})"
    )
    command = [sys.executable, "-c", script, *tmp_path.iterdir()]
    assert subprocess.check_output(command, cwd=Path(__file__).parents[3]).strip() == b""


@every_format
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow])
@given(st.dictionaries(st.integers(0, 1500), st.integers(0, 255), max_size=4), st.integers(0, 900))
def test_any_damage_gives_a_picture_or_a_refusal(name, opened, changes, lost_bytes):
    extras = {"exif": exif_block({274: 6, 271: "Maker"}, {34855: 200}), "xmp": XMP}
    data = bytearray(saved(waves(24, 32), name, **extras))
    for position, value in changes.items():
        data[position % len(data)] = value
    try:
        photo = opened(data[: len(data) - lost_bytes % 3 * lost_bytes // 4])
    except PhotoError:
        return
    assert for_display(photo.pixels[:8, :8], photo.icc_profile).size > 0
