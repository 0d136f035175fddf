"""Develop a camera raw file to 16-bit sRGB, or failing that read its embedded preview."""

import io
from typing import BinaryIO

import numpy as np
import rawpy

from engine.formats.jpeg import read as jpeg
from engine.formats.shared.colours import declare_srgb
from engine.formats.shared.decoded import Decoded, Unreadable, check_size
from engine.formats.shared.isobmff import find
from engine.metadata.exif import Exif, parse_exif, portable, read_exif
from engine.metadata.ifd import DirectoryReader

_ORIENTATIONS = (1, 2, 4, 3, 5, 8, 6, 7)  # The EXIF code for each of LibRaw's flips.
_SRGB_CURVE = (2.4, 12.92)
_METADATA_BYTES = 1 << 20
_XMP_TAG = 700


def read(file: BinaryIO) -> Decoded:
    try:
        return _develop(file)
    except rawpy.LibRawUnsufficientMemoryError as error:
        raise MemoryError from error
    except rawpy.LibRawError:
        return read_preview(file, "the raw data is damaged or of a kind that is not supported")


def read_preview(file: BinaryIO, cause: str) -> Decoded:
    """The camera's own JPEG. `cause` says why the raw data cannot be used."""
    file.seek(0)
    try:
        with rawpy.RawPy() as raw:
            raw.open_buffer(file)
            orientation = _ORIENTATIONS[raw.sizes.flip & 7]
            preview = raw.extract_thumb()
    except rawpy.LibRawError as error:
        raise Unreadable(cause) from error
    if preview.format != rawpy.ThumbFormat.JPEG:
        raise Unreadable(cause)
    decoded = jpeg.read(io.BytesIO(preview.data))
    decoded.orientation = orientation
    decoded.exif, decoded.xmp = _metadata(file)
    decoded.notices.append(f"The camera's preview is shown, because {cause}.")
    return decoded


def _develop(file: BinaryIO) -> Decoded:
    file.seek(0)
    with rawpy.RawPy() as raw:
        raw.open_buffer(file)
        check_size(raw.sizes.width, raw.sizes.height)
        orientation = _ORIENTATIONS[raw.sizes.flip & 7]
        pixels = raw.postprocess(use_camera_wb=True, output_bps=16, gamma=_SRGB_CURVE, user_flip=0)
    exif, xmp = _metadata(file)
    declare_srgb(exif)
    return Decoded(np.ascontiguousarray(pixels), orientation=orientation, exif=exif, xmp=xmp)


def _metadata(file: BinaryIO) -> tuple[Exif, bytes | None]:
    file.seek(0)
    head = file.read(_METADATA_BYTES)
    if head.startswith(b"FUJIFILM"):  # It is in the preview, whose offset the header gives.
        return jpeg.read_metadata(head[int.from_bytes(head[84:88]) :])
    if head[4:12] == b"ftypcrx ":
        return _cr3_metadata(memoryview(head))
    xmp = DirectoryReader(file).first().get(_XMP_TAG)
    return read_exif(file), xmp.data if xmp else None


def _cr3_metadata(head: memoryview) -> tuple[Exif, bytes | None]:
    """Each EXIF directory is a small TIFF file in a box of its own."""
    main, photo, gps = (
        bytes(find(head, b"moov", b"uuid", kind)) for kind in (b"CMT1", b"CMT2", b"CMT4")
    )
    exif = parse_exif(main)
    exif.photo = portable(DirectoryReader(io.BytesIO(photo)).first())
    exif.gps = portable(DirectoryReader(io.BytesIO(gps)).first())
    packet = bytes(find(head, b"uuid"))
    return exif, packet if packet.startswith(b"<?xpacket") else None
