"""Stream a TIFF in LZW strips, compressing on all cores.

Strips and LZW are TIFF 6.0's own, so every reader and validator takes them; tiles and Deflate are
not. The directory is written here because tifffile cannot write the EXIF and GPS ones.
"""

from functools import partial
from typing import BinaryIO

import numpy as np
from PIL.ExifTags import Base

from engine.core.pixels import Pixels
from engine.formats.shared.output import BLOCK, OutputImage
from engine.metadata.exif import parse_exif
from engine.metadata.exif_rewrite import resolution_fields
from engine.metadata.ifd import ByteOrder, Field, FieldType, Tree, header, pack, pinned_in

_CLASSIC_MAX_OFFSET = 2**32 - 2**27  # Leaves room for the directory.
_STRIP_BYTES = 1 << 18
_LZW = 5
_INTEGER_PREDICTOR, _FLOAT_PREDICTOR = 2, 3
_UNSIGNED, _FLOAT = 1, 3
_GREY, _RGB = 1, 2
_STRAIGHT_ALPHA = 2


def write(image: OutputImage, file: BinaryIO) -> None:
    exif = parse_exif(image.metadata.exif)
    byte_order = exif.byte_order
    directory = {**resolution_fields(None, None), **exif.tree(), **_description(image, byte_order)}
    file.write(header(0, byte_order, big=True))  # Room for either, until the length is known.
    if maker_note := pinned_in(directory):
        file.write(bytes(maker_note.offset - file.tell()) + maker_note.data)

    rows = _rows_per_strip(image)
    offsets, lengths = [], []
    for band, pixels in image.bands():
        strips = [pixels[top : top + rows] for top in range(0, band.height, rows)]
        for data in image.encode_each(strips, partial(_compress, byte_order=byte_order)):
            file.write(bytes(file.tell() % 2))
            offsets.append(file.tell())
            lengths.append(file.write(data))
    file.write(bytes(file.tell() % 2))
    big = file.tell() > _CLASSIC_MAX_OFFSET
    directory |= {
        Base.RowsPerStrip: Field.of(FieldType.LONG, min(rows, image.size.height)),
        Base.StripOffsets: Field.of(FieldType.LONG8 if big else FieldType.LONG, *offsets),
        Base.StripByteCounts: Field.of(FieldType.LONG, *lengths),
    }
    offset, packed = pack(directory, file.tell(), byte_order, big=big)
    file.write(packed)
    file.seek(0)
    file.write(header(offset, byte_order, big=big))


def _rows_per_strip(image: OutputImage) -> int:
    """A divisor of BLOCK, so that no strip spans two bands."""
    row_bytes = image.size.width * image.channels * image.dtype.itemsize
    return min(1 << (_STRIP_BYTES // row_bytes >> 1).bit_length(), BLOCK)


def _compress(strip: Pixels, byte_order: ByteOrder) -> bytes:
    import imagecodecs

    if strip.dtype.kind == "f":  # This predictor has one byte order, whatever the file's.
        differences = imagecodecs.floatpred_encode(strip.copy(), axis=1)
    else:
        differences = strip.copy()
        differences[:, 1:] -= strip[:, :-1]
        differences = differences.astype(strip.dtype.newbyteorder(byte_order), copy=False)
    return bytes(imagecodecs.lzw_encode(differences.tobytes()))


def _description(image: OutputImage, byte_order: ByteOrder) -> Tree:
    """The fields about the pixels, but for their strips, and the blocks other than EXIF."""
    channels, is_float = image.channels, image.dtype.kind == "f"
    shorts = {
        Base.BitsPerSample: [8 * image.dtype.itemsize] * channels,
        Base.Compression: [_LZW],
        Base.PhotometricInterpretation: [_RGB if channels >= 3 else _GREY],
        Base.SamplesPerPixel: [channels],
        Base.PlanarConfiguration: [1],
        Base.Predictor: [_FLOAT_PREDICTOR if is_float else _INTEGER_PREDICTOR],
        Base.ExtraSamples: [_STRAIGHT_ALPHA] if channels in (2, 4) else [],
        Base.SampleFormat: [_FLOAT if is_float else _UNSIGNED] * channels,
    }
    directory: Tree = {
        tag: Field.of(FieldType.SHORT, *values) for tag, values in shorts.items() if values
    }
    directory[Base.ImageWidth] = Field.of(FieldType.LONG, image.size.width)
    directory[Base.ImageLength] = Field.of(FieldType.LONG, image.size.height)
    if image.icc_profile:
        directory[Base.InterColorProfile] = Field(FieldType.UNDEFINED, image.icc_profile)
    if image.metadata.xmp:
        directory[Base.XMLPacket] = Field(FieldType.BYTE, image.metadata.xmp)
    if iptc := image.metadata.iptc:  # By custom its type is LONG, though its bytes never swap.
        words = np.frombuffer(iptc + bytes(-len(iptc) % 4), byte_order + "u4")
        directory[Base.IPTCNAA] = Field(FieldType.LONG, words.astype("<u4").tobytes())
    return directory
