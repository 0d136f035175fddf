"""Metadata blocks as bytes, and files that carry them. None is made by the code under test."""

import hashlib
import io
import struct
import zlib

import imagecodecs
import pillow_heif
from PIL.ExifTags import GPS, Base
from PIL.TiffImagePlugin import IFDRational

from tests.engine.formats import specimens
from tests.engine.formats.makers import (
    blocks,
    box,
    exif_block,
    png_chunk,
    saved,
    tiff,
    with_chunks,
    with_segment,
    xmp_packet,
)

AUTHOR, RIGHTS, CAPTION = "Zoë Müller", "© 2020 Zoë", "Dawn & <b>dusk</b>"
LENS = "EF100mm f/2.8L Macro IS USM"
UTF_8_MARK = (1, 90, b"\x1b%G")
XMP = xmp_packet("<photoshop:Headline>Fog lifts</photoshop:Headline>", 'xmp:Rating="4"')
PANORAMA = xmp_packet(
    '<dc:rights><rdf:Alt><rdf:li xml:lang="x-default">Zoë</rdf:li></rdf:Alt></dc:rights>',
    'xmlns:p="http://ns.google.com/photos/1.0/panorama/" p:FullPanoWidthPixels="48" '
    'tiff:Orientation="6" exif:FNumber="28/10" xmp:CreateDate="2020-05-01T10:00Z"',
)
EXIF = exif_block(
    {Base.Make: "Acme", Base.Model: "One", Base.XResolution: 300, Base.YResolution: 300},
    {
        Base.FNumber: IFDRational(28, 10),
        Base.LensModel: "Wide",
        Base.SubjectLocation: (9, 9),
        Base.DateTimeOriginal: "2020:05:01 10:00:00",
    },
    {GPS.GPSLatitudeRef: "N", GPS.GPSProcessingMethod: b"ASCII\0\0\0GPS"},
)


def datasets(*fields):
    return b"".join(struct.pack(">3BH", 0x1C, *key, len(value)) + value for *key, value in fields)


def iptc(encoding="utf-8"):
    texts = [(25, "fog"), (25, "forêt"), (55, "20200501"), (80, AUTHOR), (116, RIGHTS)]
    fields = [(2, number, text.encode(encoding)) for number, text in [*texts, (120, CAPTION)]]
    return datasets(*[UTF_8_MARK] * (encoding == "utf-8"), (2, 0, b"\0\4"), *fields)


def resources(contents):
    return b"".join(
        struct.pack(">4sH2xI", b"8BIM", number, len(content)) + content + bytes(len(content) % 2)
        for number, content in contents.items()
    )


def with_resources(jpeg, contents):
    return with_segment(jpeg, 0xED, b"Photoshop 3.0\0" + resources(contents))


def with_extended_xmp(jpeg, extension):
    digest = hashlib.md5(extension).hexdigest().upper()
    for at in range(0, len(extension), 60_000):  # The last part comes first.
        head = b"http://ns.adobe.com/xmp/extension/\0" + digest.encode()
        place = struct.pack(">II", len(extension), at)
        jpeg = with_segment(jpeg, 0xE1, head + place + extension[at : at + 60_000])
    standard = xmp_packet(attributes=f'xmp:Rating="4" xmpNote:HasExtendedXMP="{digest}"')
    return with_segment(jpeg, 0xE1, b"http://ns.adobe.com/xap/1.0/\0" + standard)


def directory(order, start, entries):
    """An IFD for the offset `start`, followed by its values. An entry is tag, type, count, data."""
    table, values = struct.pack(order + "H", len(entries)), b""
    for tag, kind, count, data in entries:
        if len(data) > 4:
            offset = start + 6 + 12 * len(entries) + len(values)
            data, values = struct.pack(order + "I", offset), values + data + bytes(len(data) % 2)
        table += struct.pack(order + "HHI4s", tag, kind, count, data)
    return table + bytes(4) + values


def exif_with_note(make, note_at, order="<", gap=100):
    """`note_at` makes a maker note for its offset, which `gap` unused bytes push back."""
    photo_start = 8 + 30 + len(make) + len(make) % 2 + gap
    pointer = (0x8769, 4, 1, struct.pack(order + "I", photo_start))
    main = directory(order, 8, [(Base.Make, 2, len(make), make), pointer]) + bytes(gap)
    note = note_at(photo_start + 18)
    photo = directory(order, photo_start, [(Base.MakerNote, 7, len(note), note)])
    return (b"II*\0\x08\0\0\0" if order == "<" else b"MM\0*\0\0\0\x08") + main + photo


def canon_note(start, order="<"):
    """Its offsets count from the start of the EXIF."""
    return directory(order, start, [(0x0095, 2, len(LENS) + 1, LENS.encode() + b"\0")])


def nikon_note(_start, order="<"):
    """Its offsets count from a header of its own. It points at a preview after the picture."""

    def long(value):
        return 4, 1, struct.pack(order + "I", value)

    iso = (0x0002, 3, 2, struct.pack(order + "HH", 0, 640))
    preview = [(0x0201, *long(9_000_000)), (0x0202, *long(50_000))]
    header = b"II*\0\x08\0\0\0" if order == "<" else b"MM\0*\0\0\0\x08"
    tables = directory(order, 8, [iso, (0x0011, *long(38))]) + directory(order, 38, preview)
    return b"Nikon\0\2\x10\0\0" + header + tables


def png_with_text():
    return with_chunks(
        saved(blocks(), "PNG", exif=EXIF),
        png_chunk(b"tEXt", b"Author\0" + AUTHOR.encode("latin-1")),
        png_chunk(b"zTXt", b"Copyright\0\0" + zlib.compress(RIGHTS.encode("latin-1"))),
        png_chunk(b"iTXt", b"Description\0\1\0\0\0" + zlib.compress(CAPTION.encode())),
        png_chunk(b"iTXt", b"Title\0\0\0\0\0" + "写真".encode()),
        png_chunk(b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0" + XMP),
    )


def described_files():
    """A file of each format that has EXIF and XMP, with its other blocks too."""
    picture, bare_exif = blocks(), EXIF[6:]
    jpeg = saved(picture, "JPEG", exif=EXIF, xmp=XMP, comment="A remark", progressive=True)
    heic = pillow_heif.from_bytes("RGB", picture.shape[1::-1], picture.tobytes())
    heic.info.update(exif=EXIF, xmp=XMP)
    jxl = imagecodecs.jpegxl_encode(picture, usecontainer=True, effort=1)
    uuids = {
        b"JpgTiffExif->JP2": bare_exif,
        bytes.fromhex("be7acfcb97a942e89c71999491e3afac"): XMP,
        bytes.fromhex("33c7a4d2b81d4723a0baf1a3e097ad38"): iptc(),
    }
    tags = [(Base.XMLPacket, 1, len(XMP), XMP), (Base.IPTCNAA, 7, len(iptc()), iptc())]
    tags += [(Base.Make, "s", 0, "Acme"), (Base.FNumber, 5, 1, (28, 10))]
    return {
        "JPEG": with_resources(jpeg, {0x0404: iptc()}),
        "PNG": png_with_text(),
        "TIFF": tiff(picture, byteorder=">", resolution=(300, 300), extratags=tags),
        "WebP": saved(picture, "WebP", exif=EXIF, xmp=XMP),
        "AVIF": saved(picture, "AVIF", exif=EXIF, xmp=XMP, speed=10),
        "HEIC": _written(heic),
        "JPEG XL": jxl
        + box(b"Exif", bytes(4) + bare_exif)
        + box(b"brob", b"xml " + imagecodecs.brotli_encode(XMP)),
        "JPEG 2000": saved(picture, "JPEG2000")
        + b"".join(box(b"uuid", uuid + content) for uuid, content in uuids.items()),
        "PSD": specimens.psd(picture, 3, resources={1028: iptc(), 1058: bare_exif, 1060: XMP}),
    }


def _written(heif):
    buffer = io.BytesIO()
    heif.save(buffer, enc_params={"preset": "ultrafast"})
    return buffer.getvalue()
