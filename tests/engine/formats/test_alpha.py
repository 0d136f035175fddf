"""Transparency, in each of the ways that formats store it."""

import struct
import zlib

import numpy as np
import pytest
from PIL import Image

from tests.engine.formats.makers import png_chunk, saved
from tests.pictures import noise


@pytest.mark.parametrize("name", ["PNG", "TIFF", "WebP"])
def test_an_alpha_channel_is_exact(name, opened):
    pixels = noise(9, 11, 4)
    assert np.array_equal(opened(saved(pixels, name, lossless=True, exact=True)).pixels, pixels)


@pytest.mark.parametrize(
    ("bits", "row", "key"), [(4, b"\x5a", 5), (16, b"\x12\x34\x12\x35", 0x1234)]
)
def test_a_transparent_grey_level_is_found_at_any_depth(bits, row, key, opened):
    chunks = (
        png_chunk(b"IHDR", struct.pack(">IIB4x", 2, 1, bits)),
        png_chunk(b"tRNS", key.to_bytes(2)),
        png_chunk(b"IDAT", zlib.compress(b"\0" + row)),
        png_chunk(b"IEND", b""),
    )
    pixels = opened(b"\x89PNG\r\n\x1a\n" + b"".join(chunks)).pixels
    assert pixels[0, :, 1].tolist() == [0, np.iinfo(pixels.dtype).max]


@pytest.mark.parametrize("name", ["PNG", "GIF"])
def test_a_transparent_palette_entry_becomes_alpha(name, opened):
    image = Image.frombytes("P", (2, 1), bytes([0, 1]))
    image.putpalette([255, 0, 0, 0, 0, 255])
    pixels = opened(saved(image, name, transparency=1)).pixels
    assert pixels.tolist() == [[[255, 0, 0, 255], [0, 0, 255, 0]]]


def test_an_animations_small_first_frame_lies_on_a_clear_canvas(opened):
    first = np.zeros((32, 48, 4), np.uint8)
    first[10:20, 20:30] = 255
    later = [Image.fromarray(noise(32, 48, 4))]
    data = saved(first, "WebP", save_all=True, append_images=later, lossless=True)
    assert np.array_equal(opened(data).pixels[..., 3], first[..., 3])


@pytest.mark.parametrize(("stored", "expected"), [(0, 255), (77, 77)])
def test_a_bmp_whose_alpha_was_never_filled_is_opaque(stored, expected, opened):
    header = struct.pack("<IiiHHI20x4I", 56, 1, 1, 1, 32, 3, 0xFF0000, 0xFF00, 0xFF, 0xFF000000)
    data = struct.pack("<2s8xI", b"BM", 70) + header + bytes([30, 20, 10, stored])
    assert opened(data).pixels.tolist() == [[[10, 20, 30, expected]]]
