"""What holds for each of the less common formats: limits, cut-off files, damage, other writers.

FIFZOOM_MUTATIONS=20000 makes the run of damaged files a long one.
"""

import os
import random
import shutil
import subprocess

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from engine.colour.convert import for_display
from engine.core.photo import PhotoError
from engine.core.pixels import FULL_SCALE
from engine.files.folder import list_folder
from engine.files.opening import open_bytes, open_photo
from engine.formats.shared import decoded
from tests.engine.colour.samples import DISPLAY_P3
from tests.engine.formats.makers import saved
from tests.engine.formats.specimens import JXL_BY_CJXL, bmp, dds, pam, psd, radiance
from tests.pictures import noise, waves

MUTATIONS = int(os.environ.get("FIFZOOM_MUTATIONS", "100"))

RGB, RGBA = noise(24, 20, 3), noise(24, 20, 4)
FILES = {
    "BMP": bmp([row.tobytes() for row in RGBA], 20, 32, masks=(0x3FF00000, 0xFFC00, 0x3FF)),
    "BMP with a palette": saved(Image.fromarray(RGB).quantize(9), "BMP"),
    "DDS": dds(RGB.tobytes()[:480], (20, 24), b"DXT5"),
    "DDS of floats": dds((RGBA / 255).astype("<f2").tobytes(), (20, 24), 10),
    "HDR": radiance(RGB / 255, header=b"PRIMARIES= .64 .33 .3 .6 .15 .06 .333 .333\n"),
    "ICO": saved(RGBA, "ICO", sizes=[(20, 24)], bitmap_format="bmp"),
    "JPEG 2000": saved(RGB, "JPEG2000"),
    "JPEG XL": imagecodecs.jpegxl_encode(RGBA, lossless=True, usecontainer=True),
    "JPEG XL with a profile": JXL_BY_CJXL["lossy with a profile"],
    "PAM": pam(RGBA, "RGB_ALPHA", 1000),
    "PCX": saved(RGB, "PCX"),
    "PFM": b"PF\n20 24\n-1\n" + (RGB / 255).astype("<f4").tobytes(),
    "PPM as text": b"P3 20 24 255\n" + " ".join(map(str, RGB.flat)).encode(),
    "PSD": psd(RGBA, 3, layers=-1, resources={1039: DISPLAY_P3}),
    "PSB": psd(noise(24, 20, 1, np.uint16), 1, version=2, compression=3, layers=1),
    "QOI": imagecodecs.qoi_encode(RGBA),
    "TGA": saved(RGBA, "TGA", rle=True),
}


@pytest.mark.parametrize("name", FILES)
def test_the_size_limit_is_checked_before_any_pixel_is_read(name, monkeypatch):
    assert open_bytes(FILES[name], name).pixels.size
    monkeypatch.setattr(decoded, "MAX_PIXELS", 63)
    with pytest.raises(PhotoError, match="too large"):
        open_bytes(FILES[name][: 700 if name == "PSD" else 160], name)


@pytest.mark.parametrize("name", [name for name in FILES if not name.startswith("JPEG")])
def test_a_cut_off_file_shows_what_it_has(name):
    whole, part = (open_bytes(FILES[name][:end], name) for end in (None, -len(FILES[name]) // 8))
    is_bottom_up = name.startswith(("BMP", "ICO", "PFM", "TGA"))
    kept = slice(-8, None) if is_bottom_up else slice(8)
    assert np.array_equal(*(np.atleast_3d(each.pixels)[kept, :, 0] for each in (part, whole)))
    assert decoded.CUT_OFF in part.notices
    assert decoded.CUT_OFF not in whole.notices


@pytest.mark.parametrize("name", FILES)
def test_any_damage_gives_a_picture_or_a_refusal(name, monkeypatch):
    monkeypatch.setattr(decoded, "MAX_PIXELS", 100_000)
    chance = random.Random(name)
    for _ in range(MUTATIONS):
        data = bytearray(FILES[name])
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(min(chance.choice([32, 160, len(data)]), len(data)))
            data[at] = chance.choice([0, 1, 255, data[at] ^ 1 << at % 8, chance.randrange(256)])
        try:
            photo = open_bytes(data[: chance.choice([None, None, chance.randrange(len(data))])], "")
        except PhotoError:
            continue
        assert photo.pixels.flags.carray
        assert 0 <= photo.pixels.min() <= photo.pixels.max() <= FULL_SCALE[photo.pixels.dtype]
        assert for_display(photo.pixels[:2, :2], None).size


@pytest.mark.skipif(not shutil.which("convert"), reason="needs ImageMagick")
@pytest.mark.parametrize(("channels", "dtype"), [(1, "u2"), (3, "u1"), (4, "u1"), (4, "u2")])
def test_what_imagemagick_writes(channels, dtype, tmp_path):
    pixels = waves(13, 17, channels, dtype).squeeze()
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(pixels))
    suffixes = ["jp2", "pam", "psd", "psb"] + ["tga", "pcx", "ico", "bmp"] * (dtype == "u1")
    outputs = [part for suffix in suffixes for part in ("-write", f"a.{suffix}")]
    # Without an orientation, ImageMagick 6 writes a TGA from the top and says from the bottom.
    command = ["convert", "a.png", "-orient", "top-left", *outputs, "null:"]
    subprocess.run(command, cwd=tmp_path, check=True)
    for suffix in suffixes:
        ours = open_photo(tmp_path / f"a.{suffix}").pixels
        assert np.array_equal(ours[..., :channels] if channels > 1 else ours, pixels), suffix


def test_of_a_mixed_folder_each_picture_opens_or_is_named(shared_data):
    listing = list_folder(shared_data / "reports" / "mixed")
    assert (len(listing.photos), [*listing.unsupported.values()]) == (11, ["an OpenEXR picture"])
    for path in listing.photos:
        pixels = open_photo(path).pixels
        assert pixels.shape[:2] == (64, 96)
        if path.suffix not in (".jxl", ".pam", ".hdr"):
            with Image.open(path) as image:
                assert np.array_equal(pixels, image), path.name


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"v/1\x01\2\0\0\0", "an OpenEXR picture"),
        (
            b'\xef\xbb\xbf<?xml version="1.0"?>\n<!-- ' + b"x" * 300 + b" -->\n<svg ",
            "an SVG drawing",
        ),
        (b"gimp xcf v011\0", "a GIMP document"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n", "an Encapsulated PostScript drawing"),
        (b"\xff\xd8\xff\xf7\0\x0b", "a JPEG-LS picture"),
        (bytes(128) + b"DICM", "a DICOM picture"),
        (b"P3 is a colour space.\n", "a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(data, kind):
    with pytest.raises(PhotoError, match=f"^a: this is {kind}, "):
        open_bytes(data, "a")
