import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import IFD, Base

from engine.core.photo import Metadata, Photo
from engine.files.opening import open_photo
from engine.files.turning import turned
from tests.engine.formats.makers import exif_block
from tests.pictures import noise


@pytest.mark.parametrize("turns", range(-1, 5))
def test_a_turn_moves_the_pixels_and_their_shape_and_spares_the_photo(tmp_path, turns):
    pixels = noise(6, 9, 3)
    Image.fromarray(pixels).save(tmp_path / "a.tif", dpi=(200, 100))
    photo = open_photo(tmp_path / "a.tif")
    result = turned(photo, turns)
    assert np.array_equal(result.pixels, np.rot90(pixels, -turns))
    assert result.metadata.dpi == ((100, 200) if turns % 2 else (200, 100))
    assert result.metadata.is_turned == bool(turns % 4)
    assert np.array_equal(photo.pixels, pixels)


@pytest.mark.parametrize(
    ("turns", "area", "resolution"),
    [
        (1, (50, 20, 4, 8), (100, 200)),
        (2, (70, 50, 8, 4), (200, 100)),
        (3, (10, 70, 4, 8), (100, 200)),
    ],
)
def test_exifs_geometry_turns_too(turns, area, resolution):
    main = {Base.XResolution: 200.0, Base.YResolution: 100.0}
    block = exif_block(main, {Base.SubjectLocation: (20, 10, 8, 4)})
    exif = Image.Exif()
    exif.load(turned(Photo(noise(60, 90), metadata=Metadata(block)), turns).metadata.exif)
    assert exif.get_ifd(IFD.Exif)[Base.SubjectLocation] == area
    assert (exif[Base.XResolution], exif[Base.YResolution]) == resolution


def test_left_and_right_stop_joining_once_they_are_top_and_bottom():
    for wrap, expected in (("x", ["x", "none", "x", "none"]), ("both", ["both"] * 4)):
        assert [turned(Photo(noise(6, 9), wrap=wrap), turns).wrap for turns in range(4)] == expected
