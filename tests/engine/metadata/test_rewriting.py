"""Colours and metadata are kept, and are true of the new picture."""

import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageCms, ImageOps
from PIL.ExifTags import GPS, IFD, Base

from engine.colour.profiles import adobe_rgb_profile, linear_srgb_profile
from engine.core.photo import Metadata, Photo
from engine.files.opening import open_photo
from engine.formats.tiff import write as tiff
from engine.metadata.exif import parse_exif
from engine.metadata.panorama import NAMESPACE as PANORAMA
from tests.engine.files.exporting import SUFFIXES, exported, planned, read
from tests.engine.formats.makers import xmp_packet
from tests.pictures import largest_difference, waves

SUBJECT_AREA = 0x9214
COPYRIGHT = "© Zoë 写真".encode()
XMP = """<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/"
  xmlns:t="http://ns.adobe.com/tiff/1.0/" xmlns:exif="http://ns.adobe.com/exif/1.0/"
  xmlns:xmp="http://ns.adobe.com/xap/1.0/" xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/"
  xmlns:GCamera="http://ns.google.com/photos/1.0/camera/"
  xmlns:Container="http://ns.google.com/photos/1.0/container/"
  xmlns:GPano="http://ns.google.com/photos/1.0/panorama/"
  t:ImageWidth="40" t:Orientation="6" hdrgm:Version="1.0" GCamera:MotionPhoto="1" xmp:Rating="4"
  exif:GPSLatitude="51,30.0N" GPano:FullPanoWidthPixels="40">
<dc:rights><rdf:Alt><rdf:li xml:lang="x-default">Zoë &amp; &lt;b&gt;</rdf:li></rdf:Alt></dc:rights>
<exif:PixelYDimension>30</exif:PixelYDimension><xmp:Thumbnails>old</xmp:Thumbnails>
<Container:Directory><rdf:Seq/></Container:Directory>
<GPano:CroppedAreaImageHeightPixels>30</GPano:CroppedAreaImageHeightPixels>
</rdf:Description></rdf:RDF></x:xmpmeta>
<?xpacket end="w"?>""".encode()


def camera_exif(endian=">", **more):
    exif = Image.Exif()
    exif.endian = endian
    exif.update({Base.Make: "Acme", Base.Copyright: COPYRIGHT, Base.ImageWidth: 40})
    exif.update({Base[name]: value for name, value in more.items()})
    comment = "Zoë".encode("utf-16-be" if endian == ">" else "utf-16-le")
    exif[IFD.Exif] = {
        Base.FNumber: 2.8,
        Base.UserComment: b"UNICODE\0" + comment,
        Base.ExifImageWidth: 40,
        Base.ExifImageHeight: 30,
        Base.ColorSpace: 0xFFFF,
        SUBJECT_AREA: (20, 15),
    }
    exif[IFD.GPSInfo] = {GPS.GPSLatitudeRef: "N", GPS.GPSLatitude: (51.0, 30.0, 0.0)}
    return exif.tobytes()[6:]


@pytest.fixture(params=["<", ">"])
def camera_photo(request, tmp_path):
    Image.fromarray(waves(30, 40)).save(
        tmp_path / "camera.jpg",
        exif=b"Exif\0\0" + camera_exif(request.param),
        xmp=XMP.replace(b't:Orientation="6"', b""),
        dpi=(300, 300),
        icc_profile=adobe_rgb_profile(),
    )
    return open_photo(tmp_path / "camera.jpg")


def described(path):
    """The main, EXIF and GPS directories, and Pillow's `info`."""
    with Image.open(path) as image:
        exif = image.getexif()
        return dict(exif), exif.get_ifd(IFD.Exif), exif.get_ifd(IFD.GPSInfo), image.info


def as_seen(path):
    """A file's pixels in sRGB, by Pillow's colour management."""
    with Image.open(path) as image:
        if profile := image.info.get("icc_profile"):
            srgb = ImageCms.createProfile("sRGB")
            image = ImageCms.profileToProfile(
                image,
                io.BytesIO(profile),
                srgb,
                ImageCms.Intent.RELATIVE_COLORIMETRIC,
                "RGB",
                flags=ImageCms.Flags.BLACKPOINTCOMPENSATION,
            )
        return np.asarray(image.convert("RGB"))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_cameras_fields_are_kept_and_made_true(tmp_path, camera_photo, suffix):
    main, capture, gps, info = described(exported(camera_photo, tmp_path / f"a.{suffix}").path)
    assert main[Base.Make] == "Acme"
    assert main[Base.Copyright].encode("latin-1") == COPYRIGHT
    assert (main[Base.XResolution], main[Base.YResolution]) == (300, 300)
    assert main.get(Base.ImageWidth, 80) == 80
    encoding = "utf-16-be" if camera_photo.metadata.exif.startswith(b"MM") else "utf-16-le"
    assert capture[Base.UserComment] == b"UNICODE\0" + "Zoë".encode(encoding)
    assert (capture[Base.FNumber], capture[Base.ColorSpace]) == (pytest.approx(2.8), 0xFFFF)
    size = capture.get(Base.ExifImageWidth), capture.get(Base.ExifImageHeight)
    assert size == ((None, None) if suffix == "tif" else (80, 60))  # TIFF may not have them.
    assert capture[SUBJECT_AREA] == (40, 30)
    assert gps[GPS.GPSLatitude] == (51, 30, 0)
    assert info["icc_profile"] == adobe_rgb_profile()
    assert "Zoë &amp; &lt;b&gt;".encode() in info["xmp"]
    if suffix in ("png", "tif", "jpg"):
        assert info["dpi"] == pytest.approx((300, 300), abs=0.01)


def test_a_bigtiff_keeps_the_exif_directory(tmp_path, camera_photo, monkeypatch):
    monkeypatch.setattr(tiff, "_CLASSIC_MAX_OFFSET", 0)
    with tifffile.TiffFile(exported(camera_photo, tmp_path / "a.tif").path) as file:
        assert file.pages.first.tags["ExifTag"].value["FNumber"] == 2.8


def test_the_thumbnail_is_dropped(tmp_path):
    thumbnail = b"\xff\xd8 the old picture \xff\xd9"
    exif = (
        b"II*\0\x08\0\0\0\x01\0\x0f\x01\x02\0\x03\0\0\0Ac\0\0\x1a\0\0\0"
        b"\x02\0\x01\x02\x04\0\x01\0\0\0\x38\0\0\0\x02\x02\x04\0\x01\0\0\0\x15\0\0\0\0\0\0\0"
    ) + thumbnail
    plan = exported(Photo(waves(8, 8), metadata=Metadata(exif)), tmp_path / "a.jpg")
    assert described(plan.path)[0][Base.Make] == "Ac"
    assert thumbnail not in plan.path.read_bytes()


@pytest.mark.parametrize("orientation", range(1, 9))
def test_nothing_turns_an_export_twice(tmp_path, orientation):
    exif = b"Exif\0\0" + camera_exif(Orientation=orientation)
    Image.fromarray(waves(30, 40)).save(tmp_path / "in.jpg", exif=exif, xmp=XMP)
    plan = exported(open_photo(tmp_path / "in.jpg"), tmp_path / "a.png", 1)
    with Image.open(tmp_path / "in.jpg") as source, Image.open(plan.path) as result:
        assert Base.Orientation not in result.getexif()
        upright = np.asarray(ImageOps.exif_transpose(source))
        assert largest_difference(np.asarray(result), upright) <= 1


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("options", [{}, {"srgb": True}, {"strip": True}, {"srgb": 1, "strip": 1}])
def test_the_colours_look_the_same_with_any_options(tmp_path, suffix, options):
    source = tmp_path / "in.png"
    Image.new("RGB", (16, 16), (170, 90, 60)).save(source, icc_profile=adobe_rgb_profile())
    plan = exported(open_photo(source), tmp_path / f"a.{suffix}", 1, **options)
    assert largest_difference(as_seen(plan.path), as_seen(source)) <= 3
    assert (largest_difference(read(plan.path), as_seen(source)) <= 3) == ("srgb" in options)


@pytest.mark.parametrize(
    "name", ["P3-sRGB-color-bars.jpg", "fogra-0-100-100-0.tif", "prophoto.png", "page.png"]
)
@pytest.mark.parametrize("suffix", ["png", "webp"])
def test_real_profiles_look_the_same_once_exported(tmp_path, shared_data, name, suffix):
    source = shared_data / "formats" / "icc" / name
    photo = open_photo(source)
    plan = exported(photo, tmp_path / f"a.{suffix}", 1, region=(0, 0, 1, 1), quality=100)
    assert largest_difference(as_seen(plan.path), as_seen(source)[:1, :1]) <= 3


def test_linear_light_is_not_cut_to_8_bits(tmp_path):
    shadow = Photo(np.full((8, 8, 3), 0.0015, np.float32), linear_srgb_profile())
    plan = exported(shadow, tmp_path / "a.webp", quality=100)
    assert (as_seen(plan.path) == round(0.0015 * 12.92 * 255)).all()
    assert "sRGB" in plan.notices[-1]
    assert planned(shadow, tmp_path / "a.png").icc_profile == linear_srgb_profile()


def test_converting_to_srgb_corrects_the_colour_space_tag(tmp_path, camera_photo):
    _, capture, _, _ = described(exported(camera_photo, tmp_path / "a.jpg", srgb=True).path)
    assert capture[Base.ColorSpace] == 1


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_strip_leaves_nothing_personal(tmp_path, camera_photo, suffix):
    plan = exported(camera_photo, tmp_path / f"a.{suffix}", strip=True)
    assert described(plan.path)[1:3] == ({}, {})
    assert not any(text in plan.path.read_bytes() for text in (b"Acme", b"GPS", b"xmpmeta"))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_dpi_asked_for_is_written_even_when_stripping(tmp_path, camera_photo, suffix):
    plan = exported(camera_photo, tmp_path / f"a.{suffix}", dpi=240, strip=True)
    assert described(plan.path)[0][Base.XResolution] == 240
    assert open_photo(plan.path).metadata.dpi == (240, 240)


def xmp_properties(tmp_path, **options):
    xmp = planned(Photo(waves(30, 40), metadata=Metadata(xmp=XMP)), tmp_path / "a.png", **options)
    (description,) = ElementTree.fromstring(xmp.metadata.xmp)[0]
    assert b"gain-map" not in xmp.metadata.xmp
    found = description.attrib | {child.tag: "".join(child.itertext()) for child in description}
    return {name.partition("}")[2]: value for name, value in found.items()}


def test_xmp_loses_what_spoke_of_the_old_file(tmp_path):
    kept = {"about": "", "Rating": "4", "GPSLatitude": "51,30.0N", "rights": "Zoë & <b>"}
    assert xmp_properties(tmp_path, region=(0, 0, 10, 10)) == kept
    sphere = {"FullPanoWidthPixels": "120", "CroppedAreaImageHeightPixels": "60"}
    assert xmp_properties(tmp_path, scale=(3, 2)) == kept | sphere


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        ("CroppedAreaTopPixels", "-50", "-100"),
        ("CroppedAreaLeftPixels", "10.4", "31"),
        ("FullPanoWidthPixels", " 40.0 ", "120"),
        ("LargestValidInteriorRectLeft", "5", "15"),
        ("LargestValidInteriorRectTop", "5", "10"),
        ("LargestValidInteriorRectWidth", "30", "90"),
        ("LargestValidInteriorRectHeight", "30", "60"),
        ("PoseHeadingDegrees", "12.5", "12.5"),
        ("FullPanoHeightPixels", "nan", "nan"),
    ],
)
def test_whatever_a_panorama_counts_in_pixels_is_scaled(tmp_path, name, before, after):
    xmp = xmp_packet("", f'xmlns:GPano="{PANORAMA}" GPano:{name}="{before}"')
    photo = Photo(waves(30, 40), metadata=Metadata(xmp=xmp))
    plan = exported(photo, tmp_path / "a.png", scale=(3, 2))
    assert f'{name}="{after}"'.encode() in plan.metadata.xmp


@pytest.mark.parametrize("xmp", [XMP[:400], b"\xff\xfe", b'<!DOCTYPE a [<!ENTITY b "c">]><a/>'])
def test_damaged_xmp_is_left_out_with_a_notice(tmp_path, xmp):
    plan = exported(Photo(waves(8, 8), metadata=Metadata(xmp=xmp)), tmp_path / "a.png")
    assert "XMP" in plan.notices[0]
    assert "xmp" not in described(plan.path)[3]


def test_jpeg_keeps_what_it_has_room_for(tmp_path):
    exif = camera_exif(ImageDescription="d" * 40_000, Artist="a" * 39_000)
    xmp = XMP.replace(b"<dc:rights>", b"<dc:source>" + b"s" * 70_000 + b"</dc:source><dc:rights>")
    plan = exported(Photo(waves(30, 40), metadata=Metadata(exif, xmp)), tmp_path / "a.jpg")
    main, _, _, info = described(plan.path)
    assert {Base.Make, Base.Artist, Base.ImageDescription} - set(main) == {Base.ImageDescription}
    assert (b"dc:rights" in info["xmp"], b"dc:source" in info["xmp"]) == (True, False)
    assert "no room for ImageDescription" in plan.notices[0]
    assert b"s" * 70_000 in open_photo(plan.path).metadata.xmp


def test_a_description_of_the_old_array_is_dropped(tmp_path):
    tifffile.imwrite(tmp_path / "in.tif", waves(30, 40))
    with tifffile.TiffFile(exported(open_photo(tmp_path / "in.tif"), tmp_path / "a.tif").path) as f:
        assert f.pages.first.description == ""


@given(st.dictionaries(st.integers(0, 330), st.integers(0, 255), max_size=6), st.integers(0, 400))
def test_damaged_exif_still_gives_sound_exif(damage, length):
    exif = bytearray(camera_exif().ljust(400))
    for offset, value in damage.items():
        exif[offset] = value
    photo = Photo(waves(4, 4), metadata=Metadata(bytes(exif[:length])))
    result = parse_exif(planned(photo, Path("a.jpg"), dpi=72).metadata.exif)
    assert Base.XResolution in result.main
    assert result.losses == []
