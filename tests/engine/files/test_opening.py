"""What a header tells with no decoding, and telling our own faults from a file's damage."""

import gzip
import io
import os

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image

from engine.core.photo import PhotoError, ProgramError
from engine.files import opening
from engine.files.opening import extent_of, open_bytes, open_photo
from engine.formats.table import Format
from tests.engine.formats.makers import blocks, exif_block, mean_difference, saved, tiff
from tests.engine.formats.specimens import pam, psd, radiance
from tests.engine.formats.test_raw import dng
from tests.pictures import noise

RGB, RGBA, DEEP = noise(16, 24, 3), noise(16, 24, 4), noise(16, 24, 3, np.uint16)
TURNED = {"exif": exif_block({274: 6})}


def heic(pixels, mode):
    file = io.BytesIO()
    pillow_heif.from_bytes(mode, (24, 16), pixels.tobytes()).save(file, **TURNED)
    return file.getvalue()


FILES = {
    **{name: saved(RGB, name, **TURNED) for name in ("JPEG", "PNG", "TIFF", "WebP", "AVIF")},
    "plain WebP": saved(RGB, "WebP"),
    "lossless WebP": saved(RGBA, "WebP", lossless=True),
    "deep PNG": imagecodecs.png_encode(DEEP),
    "PNG with a palette": saved(Image.fromarray(RGB).quantize(), "PNG"),
    "TIFF of floats": tiff(noise(16, 24, dtype=np.float32)),
    "deep AVIF": imagecodecs.avif_encode(np.dstack([DEEP, DEEP[..., 0]]) >> 6, bitspersample=10),
    "HEIC": heic(RGBA, "RGBA"),
    "deep HEIC": heic(DEEP, "RGB;16"),
    "JPEG XL": imagecodecs.jpegxl_encode(DEEP),
    "JPEG 2000": imagecodecs.jpeg2k_encode(DEEP),
    "PSD": psd(DEEP, 3),
    "PAM": pam(DEEP, "RGB", 65535),
    "HDR": radiance(RGB / 255),
    "TGA": saved(RGBA, "TGA"),
}


@pytest.mark.parametrize("name", FILES)
def test_the_header_gives_the_upright_size_and_the_bytes(name, tmp_path, monkeypatch):
    (path := tmp_path / "a").write_bytes(FILES[name])
    pixels = open_photo(path).pixels
    monkeypatch.setattr(opening, "_finished", None)
    assert extent_of(path) == (pixels.shape[1::-1], pixels.nbytes)


def test_a_file_that_will_not_open_has_no_extent(tmp_path):
    (tmp_path / "a").write_bytes(FILES["PNG"][:12])
    assert [extent_of(tmp_path / name) for name in ("a", "gone", "")] == [None] * 3


def failing_with(error):
    def fail(*_):
        raise error

    return fail


@pytest.mark.usefixtures("program_errors")
@pytest.mark.parametrize("kind", [NameError, AttributeError, TypeError, AssertionError])
@pytest.mark.parametrize(("owner", "step"), [(Format, "read"), (opening, "upright_metadata")])
def test_a_programming_error_is_named_as_one(kind, owner, step, monkeypatch):
    monkeypatch.setattr(owner, step, failing_with(kind("oops")))
    with pytest.raises(
        ProgramError, match=f"a.png: FIF Zoom failed with {kind.__name__}"
    ) as caught:
        open_bytes(FILES["PNG"], "a.png")
    assert "damaged" not in str(caught.value)


def test_a_programming_error_fails_a_test_that_expects_a_refusal(monkeypatch):
    monkeypatch.setattr(Format, "read", failing_with(NameError("oops")))
    with pytest.raises(pytest.fail.Exception), pytest.raises(PhotoError):
        open_bytes(FILES["PNG"], "a.png")


def test_a_decoders_complaint_is_damage(monkeypatch):
    monkeypatch.setattr(Format, "read", failing_with(tifffile.TiffFileError("bad")))
    with pytest.raises(PhotoError, match="the TIFF file is damaged or cut off"):
        open_bytes(FILES["TIFF"], "a.tif")


@pytest.mark.parametrize("format", ["PNG", "TIFF"])
def test_a_binary_file_is_read_from_its_position_and_left_open(format):
    file = io.BytesIO(b"before" + saved(blocks(), format))
    file.seek(6)
    photo = open_photo(file)
    assert (np.array_equal(photo.pixels, blocks()), photo.path, file.closed) == (True, None, False)


def test_a_file_that_cannot_seek_is_read():
    reading, writing = os.pipe()
    os.write(writing, saved(blocks(), "PNG"))
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        assert np.array_equal(open_photo(pipe).pixels, blocks())


def test_an_unusable_file_object_is_named_with_its_cause(tmp_path):
    (path := tmp_path / "a.png").write_bytes(b"")
    with path.open("rb") as file, pytest.raises(PhotoError, match=r"^a\.png: the file is empty"):
        open_photo(file)
    with pytest.raises(PhotoError, match="closed"):
        open_photo(file)
    with pytest.raises(PhotoError, match="cut off"):
        open_photo(gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(FILES["TIFF"])[:-20])))
    for wrong in (io.StringIO("P1 1 1 0"), b"\x89PNG", None):
        with pytest.raises(ValueError, match="a path or a binary file"):
            open_photo(wrong)


@pytest.mark.parametrize(("least_side", "shape"), [(100, (200, 100)), (201, (400, 200))])
def test_a_glimpse_of_a_jpeg_is_upright_and_decoded_no_larger_than_need_be(
    least_side, shape, tmp_path
):
    (path := tmp_path / "a.jpg").write_bytes(
        saved(blocks(800, 1600), "JPEG", exif=exif_block({274: 6}))
    )
    small = opening.glimpse(path, least_side).pixels
    assert mean_difference(small, np.rot90(blocks(*shape[::-1]), -1)) < 3


def test_a_glimpse_of_a_raw_is_its_preview_and_other_files_have_none(tmp_path):
    files = {
        "a.dng": dng(6),
        "a.tif": tiff(blocks()),
        "b.dng": tiff(blocks()),
        "a.jpg": b"\xff\xd8\xff",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    raw, *others = (opening.glimpse(tmp_path / name, 48) for name in [*files, "gone.jpg"])
    assert (raw.pixels.shape, others) == ((48, 32, 3), [None] * 4)
