"""A raw's brightness, default crop and DNG opcodes."""

import struct

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import map_coordinates

from engine.colour.curves import light_to_srgb
from engine.core.photo import PhotoError
from engine.files.folder import list_folder
from engine.files.opening import extent_of, open_photo
from tests.engine.formats.makers import retagged, tiff
from tests.engine.formats.test_raw import XYZ_TO_SRGB
from tests.pictures import largest_difference, noise, waves

HEIGHT, WIDTH, WHITE = 96, 128, 4095
BLACKS = (200, 260, 230, 170)
ON_STORED, ON_LINEAR, ON_DEMOSAICED = 51008, 51009, 51022
LINEAR_RAW = 34892
GREY = np.full((HEIGHT, WIDTH), 0.2)


def dng(light, *, preview=None, stops=None, sensor=(), margin=0, later=()):
    """`light` is (rows, columns) for a mosaic, or has three channels for a linear DNG."""
    camera = [
        (50706, "B", 4, (1, 4, 0, 0)),
        (50708, "s", 0, "Camera"),
        (50721, "2i", 9, [term for value in XYZ_TO_SRGB for term in (value, 10_000)]),
        (50728, "2I", 3, [1] * 6),
        *([(50730, "2i", 1, (round(100 * stops), 100))] if stops else []),
    ]
    if light.ndim == 2:
        black = np.tile(np.reshape(BLACKS, (2, 2)), (HEIGHT // 2, WIDTH // 2))
        own = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2))]
        own += [(50713, "H", 2, (2, 2)), (50714, "H", 4, BLACKS), (50717, "H", 1, WHITE)]
    else:
        black, own = 200, [(50714, "H", 3, [200] * 3), (50717, "H", 3, [WHITE] * 3)]
    samples = np.rint(black + light * (WHITE - np.min(black))).clip(0, WHITE).astype(np.uint16)
    if margin:
        samples = np.pad(samples, (margin, 0))
        own.append((50829, "H", 4, (margin, margin, HEIGHT + margin, WIDTH + margin)))
    page = {"photometric": "cfa" if light.ndim == 2 else "rgb", "extratags": [*own, *sensor]}
    if preview is None:
        data = tiff((samples, page | {"extratags": camera + page["extratags"]}), *later)
        return data if light.ndim == 2 else retagged(data, PhotometricInterpretation=LINEAR_RAW)
    first = {"subfiletype": 1, "subifds": 1, "extratags": camera, "compression": "jpeg"}
    return tiff((preview, first), (samples, page))


def levels(photo):
    return photo.pixels / 257


def level_of(light):
    return 255 * light_to_srgb(np.asarray(light))


def opcodes(tag, *entries):
    """Each is a kind, flags and parameters."""
    listing = len(entries).to_bytes(4) + b"".join(
        struct.pack(">4I", kind, 0x01030000, flags, len(data)) + data
        for kind, flags, data in entries
    )
    return tag, "B", len(listing), listing


def gain_map(gains, area=(0, 0, HEIGHT, WIDTH), pitch=1, planes=(0, 1)):
    """Its points span the middle of the picture, from 0.1 to 0.9 of each side."""
    rows, columns, map_planes = np.atleast_3d(gains).shape
    spacing = 0.8 / max(rows - 1, 1), 0.8 / max(columns - 1, 1)
    fields = (*area, *planes, pitch, pitch, rows, columns, *spacing, 0.1, 0.1, map_planes)
    return 9, 1, struct.pack(">10I4dI", *fields) + gains.astype(">f4").tobytes()


def shading(gains):
    """What such a map undoes."""
    centres = (np.indices((HEIGHT, WIDTH)) + 0.5) / np.reshape((HEIGHT, WIDTH), (2, 1, 1))
    places = (centres - 0.1) / 0.8 * (np.reshape(gains.shape, (2, 1, 1)) - 1)
    return 1 / map_coordinates(gains, places, order=1, mode="nearest")


def random_gains(seed):
    return 1 + 2 * noise(4, 5, dtype=np.float32, seed=seed)


@pytest.mark.parametrize(("stops", "shown"), [(None, 0.01), (2, 0.04), (-1, 0.005)])
def test_with_no_preview_night_stays_night_and_lamps_white(stops, shown, opened):
    night = np.full((HEIGHT, WIDTH), 0.01)
    night[40:56, 40:56] = 1
    photo = opened(dng(night, stops=stops))
    assert np.median(levels(photo)) == pytest.approx(level_of(shown), abs=1)
    assert levels(photo)[48, 48].min() > 250
    assert opened(dng(night * 0.02)).stretch is None


def test_a_scene_with_no_white_is_not_brightened(opened):
    assert levels(opened(dng(4 * GREY))).mean() == pytest.approx(level_of(0.8), abs=1.5)


@pytest.mark.parametrize("bars", [0, 8])
@pytest.mark.parametrize("level", [30, 100, 170])
def test_the_brightness_is_the_previews_and_nothing_clips(level, bars, opened):
    ramp = np.linspace(0, 0.9, WIDTH) ** 3 * np.ones((HEIGHT, 1))
    preview = np.uint8(level - 20 + noise(48, 64, 3) // 6)
    photo = opened(dng(ramp, preview=np.pad(preview, [(bars, bars), (0, 0), (0, 0)]), stops=1))
    assert levels(photo).mean() == pytest.approx(preview.mean(), abs=3)
    assert photo.pixels.max() < 65535


def test_a_blank_preview_is_not_followed(opened):
    photo = opened(dng(GREY, preview=np.zeros((48, 64, 3), np.uint8)))
    assert levels(photo).mean() == pytest.approx(level_of(0.2), abs=1)


def test_a_preview_that_lies_past_the_files_end_does_not_stop_the_raw(opened, capfd):
    data = dng(GREY, preview=noise(48, 64, 3))
    photo = opened(retagged(data, StripOffsets=len(data) + 1000))
    capfd.readouterr()  # LibRaw's libjpeg prints a complaint, which cannot be turned off.
    assert (levels(photo).mean(), photo.notices) == (pytest.approx(level_of(0.2), abs=1), ())


@pytest.mark.parametrize("margin", [0, 6])
def test_only_the_default_crop_is_shown(margin, opened, tmp_path):
    light = np.ones((HEIGHT, WIDTH))
    light[5:91, 9:117] = 0.2
    crop = [(50719, "H", 2, (12, 8)), (50720, "H", 2, (102, 80))]
    photo = opened(dng(light, sensor=crop, margin=margin))
    assert photo.pixels.shape == (80, 102, 3)
    assert np.abs(levels(photo) - level_of(0.2)).max() < 3
    assert extent_of(tmp_path / "photo.dat") == ((102, 80), photo.pixels.nbytes)


@pytest.mark.parametrize(
    ("origin", "size"),
    [((0, 12), (WIDTH, 72)), ((7, 5), (101, 83)), ((0, 0), (100, 60)), ((27, 0), (101, HEIGHT))],
    ids=["full width", "odd", "corner", "full height"],
)
@pytest.mark.parametrize("kind", ["H", "2I"], ids=["whole", "rational"])
def test_the_default_crop_is_exact(origin, size, kind, opened):
    light = noise(HEIGHT, WIDTH, dtype=np.float32)
    crop = [
        (tag, kind, 2, pair if kind == "H" else (2 * pair[0], 2, 3 * pair[1], 3))
        for tag, pair in ((50719, origin), (50720, size))
    ]
    expected = opened(dng(light)).pixels[origin[1] :, origin[0] :][: size[1], : size[0]]
    assert np.array_equal(opened(dng(light, sensor=crop)).pixels, expected)


def test_an_enhanced_page_is_named_and_lends_the_original_nothing(opened):
    gains = random_gains(0)
    enhanced = np.zeros((2 * HEIGHT, 2 * WIDTH), np.uint16)
    page = {"photometric": "cfa", "subfiletype": 16, "extratags": [(50720, "H", 2, (50, 50))]}
    sensor = [opcodes(ON_LINEAR, gain_map(gains))]
    photo = opened(dng(GREY * shading(gains), sensor=sensor, later=[(enhanced, page)]))
    assert largest_difference(levels(photo), levels(opened(dng(GREY)))) < 1
    assert ["enhanced version, of 256 x 192" in notice for notice in photo.notices] == [True]


def curve(plane, *, as_table):
    """Of a lossy DNG's decoding: level / 10 + level³ * (plane + 1) / 4."""
    area, terms = (
        struct.pack(">8I", 0, 0, HEIGHT, WIDTH, plane, 1, 1, 1),
        (0, 0.1, 0, (plane + 1) / 4),
    )
    if as_table:
        table = 65535 * np.polynomial.polynomial.polyval(np.linspace(0, 1, 65536), terms)
        return 7, 0, area + (65536).to_bytes(4) + np.rint(table).astype(">u2").tobytes()
    return 8, 0, area + struct.pack(">I4d", 3, *terms)


@pytest.mark.parametrize("as_table", [False, True], ids=["polynomial", "table"])
@pytest.mark.parametrize("channels", [3, None], ids=["linear", "mosaic"])
def test_a_curve_for_each_plane_decodes_the_samples(channels, as_table, opened):
    stored = np.squeeze(0.5 + 0.4 * waves(HEIGHT, WIDTH, channels or 1, np.float32))
    planes = np.arange(channels or 1)
    curves = opcodes(ON_LINEAR, *(curve(plane, as_table=as_table) for plane in planes))
    photo = opened(dng(stored, sensor=[curves]))
    decoded = opened(dng(stored / 10 + stored**3 * (planes + 1) / 4))
    assert np.abs(levels(photo) - levels(decoded)).mean() < 1.5
    assert photo.notices == ()


@pytest.mark.parametrize("margin", [0, 6])
def test_a_gain_map_for_each_place_in_the_mosaic_evens_out_the_lens(margin, opened):
    light, maps = GREY.copy(), []
    for seed, (y, x) in enumerate(np.ndindex(2, 2)):
        light[y::2, x::2] *= shading(random_gains(seed))[y::2, x::2]
        maps.append(gain_map(random_gains(seed), (y, x, HEIGHT, WIDTH), pitch=2))
    photo = opened(dng(light, sensor=[opcodes(ON_LINEAR, *maps)], margin=margin))
    assert largest_difference(levels(photo), levels(opened(dng(GREY)))) < 1
    assert photo.notices == ()


@pytest.mark.parametrize(("is_mosaic", "tag"), [(True, ON_DEMOSAICED), (False, ON_LINEAR)])
def test_a_gain_map_may_have_a_plane_for_each_colour(is_mosaic, tag, opened):
    gains = [random_gains(seed) for seed in range(3)]
    light = np.dstack([GREY * shading(each) for each in gains[:2]] + [GREY])
    if is_mosaic:
        y, x = np.indices(GREY.shape)
        light = light[y, x, y % 2 + x % 2]
    red_and_green = gain_map(np.dstack(gains), area=(0, 0, 0, 0), planes=(0, 2))
    photo = opened(dng(light, sensor=[opcodes(tag, red_and_green)]))
    even = opened(dng(GREY if is_mosaic else np.dstack([GREY] * 3)))
    assert largest_difference(levels(photo), levels(even)) < 1


def test_a_gain_never_passes_white(opened):
    photo = opened(dng(GREY, sensor=[opcodes(ON_LINEAR, gain_map(np.full((1, 1), 90.0)))]))
    assert levels(photo).min() > 252


@pytest.mark.parametrize(
    ("listing", "words"),
    [
        (opcodes(ON_DEMOSAICED, (1, 0, bytes(68)), (3, 0, bytes(56))), "distortion, lens shading"),
        (opcodes(ON_STORED, (77, 0, b"")), "opcode 77"),
        (opcodes(ON_LINEAR, (9, 0, bytes(80))), "damaged"),
        (opcodes(ON_LINEAR, (8, 0, curve(0, as_table=False)[2][:-8])), "damaged"),
        (opcodes(ON_STORED, (5, 1, bytes(12))), None),
    ],
    ids=["required", "unknown", "damaged", "short", "optional"],
)
def test_a_required_correction_that_is_not_made_is_named(listing, words, opened):
    notices = opened(dng(GREY, sensor=[listing])).notices
    assert [words in notice for notice in notices] == [True] * bool(words)


def test_gopros_raw_is_named(tmp_path):
    (path := tmp_path / "a.GPR").write_bytes(retagged(dng(GREY), Compression=9))
    with pytest.raises(PhotoError, match="GoPro GPR raw photo, which is not a supported"):
        open_photo(path)
    assert list(list_folder(tmp_path).unsupported) == [path]


@pytest.mark.parametrize("name", ["CRW_0104", "CRW_0118"])
def test_a_real_raw_has_the_size_and_brightness_of_the_cameras_jpeg(name, shared_data):
    photo = open_photo(shared_data / f"raw/{name}.CRW")
    with Image.open(shared_data / f"raw/{name}.THM") as jpeg:
        assert levels(photo).mean() == pytest.approx(np.asarray(jpeg).mean(), abs=5)
    assert photo.pixels.shape == (1704, 2272, 3)
