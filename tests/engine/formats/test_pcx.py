"""ZSoft PCX."""

import numpy as np
import pytest
from PIL import Image

from tests.engine.formats.makers import saved
from tests.engine.formats.specimens import pcx
from tests.pictures import noise

COLOURS = noise(1, 16, 3)[0]


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB"])
def test_what_pillow_writes_in_any_chunks(mode, opened, monkeypatch):
    monkeypatch.setattr("engine.formats.pcx._CHUNK_BYTES", 7)
    image = Image.fromarray(noise(9, 7, 3).repeat(3, axis=1) | 128).convert(mode)
    expected = image.convert("L" if mode in "1L" else "RGB")
    assert np.array_equal(opened(saved(image, "PCX")).pixels, expected)


@pytest.mark.parametrize(
    ("body", "bits", "planes", "indices"),
    [(b"\x5a", 4, 1, [5, 10]), (b"\x70", 2, 1, [1, 3]), (b"\x80\x40\x80\x40", 1, 4, [5, 10])],
)
def test_small_palettes_packed_or_in_planes(body, bits, planes, indices, opened):
    photo = opened(pcx(body, (2, 1), bits, planes, 1, palette=COLOURS.tobytes(), coded=False))
    assert np.array_equal(photo.pixels[0], COLOURS[indices])
    assert photo.metadata.dpi == (300, 150)


def test_a_file_with_no_palette_has_the_ega_colours(opened):
    pixels = opened(pcx(b"\x6c", (2, 1), 4, 1, 1, version=3)).pixels
    assert pixels.tolist() == [[[170, 85, 0], [255, 85, 85]]]


def test_four_planes_are_rgba_and_runs_may_cross_rows(opened):
    pixels = opened(pcx(b"\1\2\xc4\xc3\3\4", (1, 2), 8, 4, 1)).pixels
    assert pixels.tolist() == [[[1, 2, 195, 195]], [[195, 195, 3, 4]]]
