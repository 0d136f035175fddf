"""Files for tests, as bytes."""

import io
import struct
import zlib

import numpy as np
import tifffile
from PIL import ExifTags, Image

from engine.metadata.xmp import NAMESPACES, RDF

XMP = b'<x:xmpmeta><rdf:Description tiff:Orientation="6" dc:creator="Zo\xc3\xab"/></x:xmpmeta>'


def saved(image, format_name, **options):
    if isinstance(image, np.ndarray):
        image = Image.fromarray(image)
    buffer = io.BytesIO()
    image.save(buffer, format_name, **options)
    return buffer.getvalue()


def tiff(*pages, byteorder="<", **options):
    """Each page is an array, or an array and options of its own."""
    buffer = io.BytesIO()
    with tifffile.TiffWriter(buffer, byteorder=byteorder) as writer:
        for page in pages:
            samples, own = page if isinstance(page, tuple) else (page, {})
            writer.write(samples, metadata=None, **options, **own)
    return buffer.getvalue()


def retagged(data, **values):
    """A TIFF file with some of its first page's tags overwritten."""
    buffer = io.BytesIO(data)
    with tifffile.TiffFile(buffer) as file:
        for name, value in values.items():
            file.pages[0].tags[name].overwrite(value)
    return buffer.getvalue()


def png_chunk(kind, content):
    return len(content).to_bytes(4) + kind + content + zlib.crc32(kind + content).to_bytes(4)


def with_chunks(png, *chunks):
    return png[:33] + b"".join(chunks) + png[33:]


def with_segment(jpeg, marker, content):
    return jpeg[:2] + struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content + jpeg[2:]


def box(kind, content):
    return (len(content) + 8).to_bytes(4) + kind + content


def exif_block(main, photo=None, gps=None):
    exif = Image.Exif()
    exif.update(main)
    for pointer, directory in ((ExifTags.IFD.Exif, photo), (ExifTags.IFD.GPSInfo, gps)):
        if directory:
            exif[pointer] = directory
    return exif.tobytes()


def exif_of(photo):
    exif = Image.Exif()
    exif.load(photo.metadata.exif)
    return exif


def blocks(height=32, width=48):
    """Four flat colours, which survive lossy coding and tell every orientation apart."""
    corners = np.array([[[200, 40, 40], [40, 200, 40]], [[40, 40, 200], [200, 200, 40]]], np.uint8)
    return corners.repeat(height // 2, axis=0).repeat(width // 2, axis=1)


def mean_difference(first, second):
    assert first.shape == second.shape
    return np.abs(first.astype(np.float64) - second).mean()


def xmp_packet(elements="", attributes=""):
    prefixes = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NAMESPACES.items())
    return (
        f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{RDF}" {prefixes}>'
        f'<rdf:Description rdf:about="" {attributes}>{elements}</rdf:Description>'
        "</rdf:RDF></x:xmpmeta>"
    ).encode()
