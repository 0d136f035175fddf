"""The lines of the window's photo info."""

import pytest
from PIL.ExifTags import Base
from PIL.TiffImagePlugin import IFDRational

from engine.core.photo import Metadata
from engine.metadata.summary import Summary, summarise
from tests.engine.formats.makers import exif_block, xmp_packet


def test_a_cameras_exif():
    main = {Base.Make: "NIKON CORPORATION", Base.Model: "NIKON D850 ", Base.Artist: "Zoë".encode()}
    photo = {
        Base.ExposureTime: IFDRational(1, 250),
        Base.FNumber: 2.8,
        Base.ISOSpeedRatings: 400,
        Base.FocalLength: 50.0,
        Base.ExposureBiasValue: IFDRational(-2, 3),
        Base.LensModel: "50mm f/1.8",
        Base.DateTimeOriginal: "2020:05:01 10:00:00",
        Base.OffsetTimeOriginal: "+02:00",
    }
    exif = exif_block(main | {Base.Copyright: b"\xa9 <b>A\0B"}, photo)
    assert summarise(Metadata(exif)) == Summary(
        "NIKON D850",
        "50mm f/1.8",
        "1/250 s, f/2.8, ISO 400, 50 mm, -0.7 EV",
        "2020-05-01 10:00:00 +02:00",
        "Zoë",
        "© <b>A; B",
    )


def test_xmp_fills_in_what_exif_lacks():
    xmp = xmp_packet(
        "<dc:creator><rdf:Seq><rdf:li>A</rdf:li><rdf:li>B\nC</rdf:li></rdf:Seq></dc:creator>",
        'exif:ExposureTime="5/2" exif:FNumber="1/0" xmp:CreateDate="2021-02-03T04:05:06.78Z"',
    )
    exif = exif_block({Base.Make: "Apple", Base.Model: "iPhone"}, {36867: "0000:00:00 00:00:00"})
    assert summarise(Metadata(exif, xmp)) == Summary(
        camera="Apple iPhone", exposure="2.5 s", date="2021-02-03 04:05:06 UTC", author="A; B C"
    )


@pytest.mark.parametrize("junk", [None, b"II*\0junk", b"<a>"])
def test_absent_or_damaged_metadata_says_nothing(junk):
    assert summarise(Metadata(junk, junk)) == Summary()
