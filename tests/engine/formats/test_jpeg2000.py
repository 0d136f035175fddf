"""JPEG 2000."""

import struct

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from engine.formats.shared.decoded import CUT_OFF
from tests.engine.colour.samples import DISPLAY_P3
from tests.engine.formats.makers import XMP, box, exif_block, exif_of, mean_difference, saved
from tests.pictures import noise, waves


def boxed(samples, *header_boxes, after=b""):
    height, width, channels = samples.shape
    header = box(b"ihdr", struct.pack(">IIHBB2x", height, width, channels, 7, 7))
    codestream = imagecodecs.jpeg2k_encode(samples.squeeze(), codecformat="j2k", mct=False)
    opening = box(b"jP  ", b"\r\n\x87\n") + box(b"ftyp", b"jp2 \0\0\0\0jp2 ")
    return (
        opening + box(b"jp2h", header + b"".join(header_boxes)) + box(b"jp2c", codestream) + after
    )


def named_space(number):
    return box(b"colr", struct.pack(">B2xI", 1, number))


@pytest.mark.parametrize("kind", ["jp2", "j2k"])
@pytest.mark.parametrize("channels", [None, 2, 3, 4])
@pytest.mark.parametrize(("bits", "dtype"), [(4, "u1"), (8, "u1"), (12, "u2"), (16, "u2")])
def test_any_depth_is_scaled_to_full_range(bits, dtype, channels, kind, opened):
    samples = noise(9, 11, channels, dtype) >> (-bits % 8)
    photo = opened(imagecodecs.jpeg2k_encode(samples, codecformat=kind, bitspersample=bits))
    assert np.array_equal(photo.pixels, np.rint(samples * (np.iinfo(dtype).max / (2**bits - 1))))
    assert photo.notices == ()


def test_signed_samples_begin_at_black(opened):
    samples = np.array([[-32768, 0, 32767]], np.int16).repeat(8, axis=0)
    assert opened(imagecodecs.jpeg2k_encode(samples)).pixels[0].tolist() == [0, 32768, 65535]


def test_the_profile_is_kept_and_not_applied_and_so_is_the_metadata(opened):
    pixels = noise(9, 11, 3)
    resolution = box(b"res ", box(b"resc", struct.pack(">4H2b", 150, 254, 300, 254, 4, 4)))
    metadata = box(b"uuid", b"JpgTiffExif->JP2" + exif_block({271: "Maker", 274: 1})[6:])
    metadata += box(b"uuid", bytes.fromhex("be7acfcb97a942e89c71999491e3afac") + XMP)
    photo = opened(boxed(pixels, box(b"colr", b"\2\0\0" + DISPLAY_P3), resolution, after=metadata))
    assert np.array_equal(photo.pixels, pixels)
    assert (photo.icc_profile, photo.metadata.dpi) == (DISPLAY_P3, (300, 150))
    assert exif_of(photo)[271] == "Maker"
    assert "Zoë".encode() in photo.metadata.xmp


@pytest.mark.parametrize(
    ("space", "stored", "expected"),
    [(12, [255, 0, 0, 0], [0, 255, 255]), (18, [90, 128, 128], [90, 90, 90])],
    ids=["CMYK", "sYCC"],
)
def test_other_colour_spaces(space, stored, expected, opened):
    data = boxed(np.full((8, 8, len(stored)), stored, np.uint8), named_space(space))
    assert opened(data).pixels[0, 0].tolist() == expected


def test_a_palette(opened):
    indices, colours = noise(9, 11, 1) % 4, noise(1, 4, 3)[0]
    palette = box(b"pclr", b"\0\4\3\7\7\7" + colours.tobytes())
    mapping = box(b"cmap", b"\0\0\1\0\0\0\1\1\0\0\1\2")
    pixels = opened(boxed(indices, named_space(16), palette, mapping)).pixels
    assert np.array_equal(pixels, colours[indices[..., 0]])


@pytest.mark.parametrize("tile_size", [None, (32, 32)])
def test_a_cut_off_file_shows_what_it_has(tile_size, opened):
    pixels = waves(96, 96)
    data = saved(Image.fromarray(pixels), "JPEG2000", tile_size=tile_size)
    photo = opened(data[: len(data) * 3 // 4])
    assert mean_difference(photo.pixels[:32], pixels[:32]) < 8
    assert photo.notices == (CUT_OFF,)
