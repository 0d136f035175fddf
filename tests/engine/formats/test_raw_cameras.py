"""The makers' own raw formats, in files built after LibRaw's source."""

import struct

import numpy as np
import pytest
import rawpy

from engine.core.photo import PhotoError
from engine.files.opening import extent_of
from engine.metadata.ifd import Field, FieldType, pack
from tests.engine.formats.makers import blocks, saved, tiff
from tests.pictures import noise

PREVIEW = saved(np.full((48, 64, 3), 120, np.uint8), "JPEG")
PREVIEW_AT, DATA_AT = 4096, 8192
LONG = (254, 273, 279, 280, 324, 325, 513, 514)
BAYER = {262: 32803, 277: 1, 33421: (2, 2), 33422: b"\0\1\1\2"}


def directory(tags):
    def field(value):
        match value:
            case dict():
                return directory(value)
            case str():
                return Field(FieldType.ASCII, value.encode() + b"\0")
            case bytes():
                return Field(FieldType.UNDEFINED, value)
        numbers = np.ravel(value).tolist()
        return Field.of(FieldType.SHORT if max(numbers) < 1 << 16 else FieldType.LONG, *numbers)

    return {
        tag: Field.of(FieldType.LONG, *np.ravel(value)) if tag in LONG else field(value)
        for tag, value in tags.items()
    }


def raw_file(tags, data, magic=b"II*\0"):
    """Directories, preview, and last the sensor's data."""
    first, head = pack(directory(tags), 8, "<")
    head = magic + struct.pack("<I", first) + head
    return (head.ljust(PREVIEW_AT, b"\0") + PREVIEW).ljust(DATA_AT, b"\0") + data


def arw(model, sensor, data, length=None, exif=None):
    page = {254: 0, 256: 256, 257: 128, 273: DATA_AT, 279: length or len(data), **sensor}
    first = {254: 1, 259: 6, 271: "SONY", 272: model, 274: 1, 330: page}
    first |= {513: PREVIEW_AT, 514: len(PREVIEW)}
    return raw_file(first | ({34665: exif} if exif else {}), data)


def compressed_arw():
    """Each 16 bytes hold 16 samples: their highest and lowest, where those are, and steps."""
    even_block = (700 | 700 << 11 | 1 << 26).to_bytes(16, "little")
    return arw("ILCE-7M3", {258: 12, 259: 32767, **BAYER}, even_block * (256 * 128 // 16))


def rw2():
    """Each 16 bytes hold ten samples of 12 bits."""
    tags = {1: b"0370", 2: 320, 3: 256, 9: 1, 10: 12, 45: 5}
    tags |= {46: PREVIEW, 271: "Panasonic", 272: "DC-GH5S"}
    return raw_file(tags | {280: DATA_AT}, b"\x44" * (320 * 256 * 16 // 10), b"IIU\0")


@pytest.mark.parametrize("make", [compressed_arw, rw2])
@pytest.mark.parametrize("lost", [0, 3000, 20_000])
def test_a_short_read_that_libraw_ignores_shows_the_preview(make, lost, opened):
    data = make()
    photo = opened(data[: len(data) - lost])
    assert photo.pixels.dtype == (np.uint8 if lost else np.uint16)
    assert ["preview" in each and "cut off" in each for each in photo.notices] == [True] * bool(
        lost
    )


def test_a_length_that_is_merely_overstated_is_no_cut(opened):
    data = np.full((128, 256), 4000, "<u2").tobytes()
    photo = opened(arw("DSC-RX1", {258: 16, 259: 1, **BAYER}, data, length=len(data) + 5000))
    assert (photo.pixels.shape, photo.notices) == ((128, 256, 3), ())


def flat_ycbcr_tile(luma):
    """A lossless JPEG of 128 x 128 in 4:2:2. Its Huffman code is each difference's length."""

    def first(level):
        length = ((1 << 15) - level).bit_length()
        return f"{length:05b}{(level - (1 << 15) - 1) % (1 << length):0{length}b}"

    same = "00000"
    bits = first(luma) + same + 2 * first(1 << 14) + same * (2 * 128 * 128 - 4)
    bits += "1" * (-len(bits) % 8)
    segments = {
        0xC3: struct.pack(">BHH", 16, 128, 128) + bytes.fromhex("03 012100 021100 031100"),
        0xC4: bytes([0, 0, 0, 0, 0, 17, *[0] * 11, *range(17)]),
        0xDA: bytes.fromhex("03 0100 0200 0300 010000"),
    }
    head = b"".join(struct.pack(">BBH", 255, k, len(v) + 2) + v for k, v in segments.items())
    coded = int(bits, 2).to_bytes(len(bits) // 8).replace(b"\xff", b"\xff\0")
    return b"\xff\xd8" + head + coded + b"\xff\xd9"


def test_sonys_lossless_medium_size_is_developed_though_it_is_tagged_ycbcr(opened, tmp_path):
    tiles = [flat_ycbcr_tile(2000), flat_ycbcr_tile(6000)]
    sensor = {326: (15, 15, 15), 259: 7, 262: 6, 263: 3, 322: 128, 323: 128, 530: (2, 1), 28672: 4}
    sensor |= {324: (DATA_AT, DATA_AT + len(tiles[0])), 325: [*map(len, tiles)]}
    sensor |= {29456: [1024] * 4, 29459: [1024] * 4}
    data = arw("ILCE-7M4", sensor, b"".join(tiles))
    for place, tag in ((263, 277), (326, 258)):  # LibRaw expects these two out of order.
        data = data.replace(struct.pack("<HH", place, 3), struct.pack("<HH", tag, 3), 1)
    if rawpy.libraw_version < (0, 22):
        with pytest.raises(PhotoError, match="raw data"):
            opened(data)
        return
    photo = opened(data)
    dark, light = photo.pixels[64, [64, 192]] / 257
    assert (photo.notices, extent_of(tmp_path / "photo.dat").size) == ((), (256, 128))
    assert max(np.ptp(dark), np.ptp(light)) < 3
    assert light[0] > dark[0] + 50


@pytest.mark.parametrize("layout", [{}, {262: 2}, {262: 1, 273: DATA_AT, 279: 3360 * 64 * 2}])
def test_sonys_srf_goes_to_libraw_whatever_its_page_claims(layout, opened, capfd):
    """Its samples are enciphered, so these are damaged, which only LibRaw can tell."""
    page = {256: 3360, 257: 64, 258: 14, 259: 1, 271: "SONY", 272: "DSC-F828", 277: 1}
    with pytest.raises(PhotoError, match="raw data"):
        opened(raw_file(page | layout, bytes(1_400_000)))
    capfd.readouterr()  # LibRaw prints a complaint, which cannot be turned off.


@pytest.mark.parametrize("bits", [12, 16])
def test_a_cameras_grey_tiff_is_no_mosaic_though_libraw_would_take_it(bits, opened):
    grey = noise(64, 96, dtype=np.uint16) >> (16 - bits)
    camera = [(271, "s", 0, "NIKON CORPORATION"), (272, "s", 0, "NIKON D850")]
    for thumbnail in ([], [(blocks(), {"subfiletype": 1})]):
        data = tiff(*thumbnail, (grey, {"bitspersample": bits}), extratags=camera)
        assert np.array_equal(opened(data).pixels >> (16 - bits), grey)


def test_a_crop_with_no_origin_is_the_middle(opened):
    samples = np.full((128, 256), 16_000, "<u2")
    samples[16:-16] = 1500
    size_at = 2048  # The note's offsets count from the file's start.
    note = b"SONY DSC \0\0\0" + struct.pack("<HHHIII", 1, 0xB02B, 4, 2, size_at, 0)
    data = bytearray(
        arw("NEX-5", {258: 14, 259: 32767, **BAYER}, samples.tobytes(), exif={37500: note})
    )
    struct.pack_into("<II", data, size_at, 96, 256)
    green = opened(bytes(data)).pixels[:, 128, 1] / 257
    assert len(green) == 96
    assert np.ptp(green[3:-3]) < 2
