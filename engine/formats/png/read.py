"""Read PNG at every depth, with its colour chunks and metadata."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

import imagecodecs
import numpy as np

from engine.colour.convert import is_usable
from engine.colour.curves import srgb_to_light
from engine.colour.profiles import SRGB_GAMUT, CodePoints, Gamut, build_profile
from engine.core.pixels import channels_of
from engine.formats.shared.decoded import CUT_OFF, DAMAGED, Decoded, check_size, read_whole
from engine.formats.shared.metadata import dpi_from_dots_per_metre
from engine.metadata.exif import parse_exif

_Chunks = dict[bytes, bytes]
"""The first sound chunk of each type, and each text under its keyword."""

_TEXT_TYPES = (b"tEXt", b"zTXt", b"iTXt")
_CHANNELS = {0: 1, 2: 3, 3: 3, 4: 2, 6: 4}  # By colour type, with a palette expanded.
_MAX_INFLATED_BYTES = 1 << 26
# imagecodecs at times fails to decode the text of libpng's error, and raises a ValueError.
_DECODER_ERRORS = (imagecodecs.PngError, ValueError)
_UNIT = 100_000  # Of gamma and chromaticities.


def read(file: BinaryIO) -> Decoded:
    check_size(*struct.unpack(">16xII", file.read(24)))
    data = read_whole(file)
    chunks = _ancillary_chunks(data)
    decoded = _decode(data, chunks)
    _read_colour_space(chunks, decoded)
    decoded.exif = parse_exif(chunks.get(b"eXIf") or _hex_profile(chunks, b"exif", b"APP1"))
    decoded.xmp = chunks.get(b"XML:com.adobe.xmp") or _hex_profile(chunks, b"xmp")
    if len(density := chunks.get(b"pHYs", b"")) == 9 and density[8] == 1:
        decoded.dpi = dpi_from_dots_per_metre(*struct.unpack(">IIx", density))
    decoded.note_frames(int.from_bytes(chunks.get(b"acTL", b"")[:4]))
    return decoded


def _decode(data: bytes, chunks: _Chunks) -> Decoded:
    try:
        return Decoded(imagecodecs.png_decode(data))
    except _DECODER_ERRORS:
        # Once more, into an array that outlives the error, for the rows that come before it.
        width, height, bits, colour_type, interlaced = struct.unpack_from(">16xIIBB2xB", data)
        if interlaced or colour_type not in _CHANNELS:
            raise
        channels = _CHANNELS[colour_type] + (b"tRNS" in chunks)
        shape = (height, width) if channels == 1 else (height, width, channels)
        pixels = np.zeros(shape, np.uint16 if bits == 16 else np.uint8)
        with suppress(*_DECODER_ERRORS):
            imagecodecs.png_decode(data, out=pixels)
        if not pixels.any():
            raise
        return Decoded(pixels, notices=[DAMAGED if b"IEND" in data[-64:] else CUT_OFF])


def _ancillary_chunks(data: bytes) -> _Chunks:
    chunks: _Chunks = {}
    for kind, content in _sound_chunks(data):
        if kind in _TEXT_TYPES:
            keyword, _, text = content.partition(b"\0")
            if keyword.startswith((b"XML:", b"Raw profile")):
                chunks.setdefault(keyword, _text(kind, text))
        else:
            chunks.setdefault(kind, content)
    return chunks


def _sound_chunks(data: bytes) -> Iterator[tuple[bytes, bytes]]:
    position = 8
    while position + 12 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        start, position = position + 8, position + 12 + length
        if kind == b"IEND":
            return
        if kind not in (b"IDAT", b"fdAT"):
            content = data[start : start + length]
            if zlib.crc32(kind + content).to_bytes(4) == data[position - 4 : position]:
                yield kind, content
            elif kind == b"iCCP":
                yield kind, b""  # So that the user hears of it.


def _text(kind: bytes, body: bytes) -> bytes:
    if kind == b"iTXt":  # Two flags, a language and a translated keyword come first.
        text = body[2:].split(b"\0", 2)[-1]
        return _inflated(text) if body.startswith(b"\1") else text
    return _inflated(body[1:]) if kind == b"zTXt" else body


def _inflated(data: bytes) -> bytes:
    try:
        return zlib.decompressobj().decompress(data, _MAX_INFLATED_BYTES)
    except zlib.error:
        return b""


def _hex_profile(chunks: _Chunks, *names: bytes) -> bytes | None:
    """Metadata as ImageMagick and GIMP store it: a name, a length, then hexadecimal text."""
    for name in names:
        with suppress(KeyError, IndexError, ValueError):
            return bytes.fromhex(chunks[b"Raw profile type " + name].split(None, 2)[2].decode())
    return None


def _read_colour_space(chunks: _Chunks, decoded: Decoded) -> None:
    """The chunks rank as the standard says: cICP, iCCP, sRGB, then gAMA with cHRM."""
    if (codes := chunks.get(b"cICP", b""))[2:] == b"\0\1":  # Full-range RGB.
        decoded.code_points = CodePoints(codes[0], codes[1])
    elif b"iCCP" in chunks:
        decoded.icc_profile = _inflated(chunks[b"iCCP"].partition(b"\0")[2][1:])
    elif b"sRGB" in chunks:
        decoded.code_points = CodePoints(primaries=1, transfer=13)
    else:
        decoded.icc_profile = _gamma_profile(chunks, grey=channels_of(decoded.pixels) < 3)


def _gamma_profile(chunks: _Chunks, *, grey: bool) -> bytes | None:
    gamut = SRGB_GAMUT
    if len(chunks.get(b"cHRM", b"")) == 32 and not grey:
        stated = tuple(value / _UNIT for value in struct.unpack(">8I", chunks[b"cHRM"]))
        if not np.allclose(stated, gamut.white + gamut.primaries, atol=0.002):
            gamut = Gamut(stated[2:], stated[:2])
    gamma = int.from_bytes(chunks.get(b"gAMA", b"")[:4]) / _UNIT
    exponent = 1 / gamma if 0.1 <= gamma <= 10 else None
    # Programs with no colour management write 2.2 and mean sRGB.
    if gamut == SRGB_GAMUT and (exponent is None or abs(exponent - 2.2) < 0.03):
        return None
    try:
        profile = build_profile(gamut, exponent or srgb_to_light, grey=grey)
    except ValueError:
        return None
    return profile if is_usable(profile) else None
