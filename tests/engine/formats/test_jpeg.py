"""JPEG beyond the baseline: depth, damage and further pictures."""

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from engine.core.photo import PhotoError
from engine.formats.jpeg import integrity, segments
from engine.formats.shared.decoded import CUT_OFF, DAMAGED
from tests.engine.formats.makers import blocks, mean_difference, saved, with_segment
from tests.pictures import noise, waves


def test_12_bits_fill_16(opened):
    ramp = np.tile(np.arange(0, 4096, 16, dtype=np.uint16), (8, 1))
    pixels = opened(imagecodecs.jpeg_encode(ramp, 100, bitspersample=12)).pixels
    assert mean_difference(pixels, ramp * (65535 / 4095)) < 16


def test_a_progressive_file_cut_anywhere_shows_the_whole_picture(opened):
    picture = blocks(128, 192)
    data = saved(picture, "JPEG", progressive=True)
    for length in range(data.index(b"\xff\xc4", data.index(b"\xff\xda")), len(data), 3):
        photo = opened(data[:length])
        assert photo.notices == (CUT_OFF,)
        assert mean_difference(photo.pixels, picture) < 15


def test_the_end_of_a_thumbnail_does_not_hide_a_cut(opened):
    data = with_segment(saved(waves(64, 64), "JPEG"), 0xE1, b"Exif\0\0" + saved(blocks(), "JPEG"))
    assert opened(data[:-200]).notices == (CUT_OFF,)


def test_rows_before_a_fatal_error_are_shown(opened):
    data = saved(waves(200, 64), "JPEG")
    photo = opened(data[:-300] + b"\xff\xc0\0\x03" + data[-296:])
    assert np.array_equal(photo.pixels[:100], opened(data).pixels[:100])
    assert photo.notices == (DAMAGED,)


def test_stray_bytes_and_an_appended_video_are_no_damage(opened):
    data = saved(blocks(), "JPEG")
    photo = opened(data[:20] + b"\0\0stray\xff\xff" + data[20:] + b"\0\0\0\x18ftypmp42" * 50)
    assert np.array_equal(photo.pixels, opened(data).pixels)
    assert photo.notices == ()


@pytest.mark.parametrize(("xmp", "words"), [(b"", "2 frames"), (b"hdrgm:Version", "HDR")])
def test_a_second_picture_is_told_from_a_gain_map(xmp, words, opened):
    second = Image.fromarray(blocks(8, 12))
    second.encoderinfo = {"xmp": xmp}
    photo = opened(saved(blocks(), "MPO", save_all=True, append_images=[second]))
    assert photo.pixels.shape == (32, 48, 3)
    assert [words in notice for notice in photo.notices] == [True]


CODINGS = {
    "baseline": {},
    "optimised": {"optimize": True, "subsampling": 0},
    "progressive": {"progressive": True},
    "restarts": {"restart_marker_blocks": 3},
    "progressive restarts": {"progressive": True, "restart_marker_rows": 1},
}
every_coding = pytest.mark.parametrize("options", CODINGS.values(), ids=CODINGS)


@pytest.fixture(params=[segments.STEP_BYTES, 37], ids=["one step", "many steps"])
def in_steps(request, monkeypatch):
    for module in (integrity, segments):
        monkeypatch.setattr(module, "STEP_BYTES", request.param)


@every_coding
@pytest.mark.usefixtures("in_steps")
@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
def test_an_intact_file_is_never_called_damaged(mode, options, opened):
    for seed in range(12):
        height, width = np.random.default_rng(seed).integers(1, 70, 2)
        picture = noise(height, width, 3, seed=seed) // (1, 8, 255)[seed % 3]
        data = saved(Image.fromarray(picture).convert(mode), "JPEG", quality=8 * seed, **options)
        padding = (b"", bytes(40), b"\xff" * 5, b"\0")[seed % 4]
        assert DAMAGED not in opened(data[:-2] + padding + data[-2:]).notices


@every_coding
@pytest.mark.usefixtures("in_steps")
@pytest.mark.parametrize("share", [0.3, 0.6, 0.9])
def test_bytes_lost_or_doubled_in_a_scan_get_a_notice(share, options, opened):
    data = saved(noise(128, 128, 3), "JPEG", **options)
    at = int(len(data) * share)
    assert opened(data[:at] + data[at + 500 :]).notices == (DAMAGED,)
    assert opened(data[:at] + data[at - 500 :]).notices == (DAMAGED,)


def test_a_progressive_file_shows_the_scans_before_a_fatal_error(opened):
    picture = blocks(128, 192)
    data = saved(picture, "JPEG", progressive=True)
    second_scan = data.index(b"\xff\xda", data.index(b"\xff\xda") + 2)
    photo = opened(data[:second_scan] + b"\xff\x05" + data[second_scan:])
    assert mean_difference(photo.pixels, picture) < 15
    assert photo.notices == (DAMAGED,)


def test_endless_segments_and_scans_are_refused(opened):
    data = saved(blocks(), "JPEG", progressive=True)
    with pytest.raises(PhotoError, match="limit of 10,000 segments"):
        opened(data[:2] + b"\xff\xfe\0\2" * 10_000 + data[2:])
    with pytest.raises(PhotoError, match="limit of 500 scans"):
        opened(data[:-2] + data[data.rindex(b"\xff\xda") : -2] * 500 + data[-2:])


class NeverHungry:
    """A decoder with the old names, which no longer leaves an unfinished block unconsumed."""

    def __init__(self, *_):
        self.setimage = self.cleanup = lambda *_: None

    def decode(self, data):
        return len(data), 0


@pytest.mark.parametrize("changed", [None, lambda mode: None, lambda *_: object(), NeverHungry])
def test_a_change_in_pillows_private_decoder_harms_no_sound_file(changed, opened, monkeypatch):
    data = saved(blocks(), "JPEG")
    monkeypatch.setattr(Image, "_getdecoder", changed)
    monkeypatch.setattr(
        integrity, "_passes_a_sound_file", integrity._passes_a_sound_file.__wrapped__
    )
    assert opened(data).notices == ()
