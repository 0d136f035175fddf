"""Read and write the chunks that hold a PNG's metadata."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress

from engine.core.photo import Metadata, TextEntry
from engine.formats.png.chunks import Chunk, chunk
from engine.formats.shared.decoded import CREDENTIALS_LOST, Decoded
from engine.formats.shared.metadata import METRES_PER_INCH, dpi_from_dots_per_metre, take_resources
from engine.metadata.exif import DAMAGED_EXIF, parse_exif
from engine.metadata.exif_geometry import shape_of
from engine.metadata.photoshop import resources_in
from engine.metadata.text import decode_text, listed

MAX_TEXT_BYTES = 1 << 26
"""Of all of a file's text, once inflated."""
MAX_TEXTS = 10_000

_TEXT_KINDS = (b"tEXt", b"zTXt", b"iTXt")
_XMP = "XML:com.adobe.xmp"
_RAW_PROFILE = "Raw profile type "
_METRE = 1
# Those that tell only how the old pixels were coded, shown or previewed, and when.
_ABOUT_THE_PIXELS = (
    b"IHDR PLTE IDAT IEND tRNS cHRM gAMA iCCP sBIT sRGB cICP mDCV mDCv cLLI cLLi bKGD hIST sPLT "
    b"tIME acTL fcTL fdAT CgBI iDOT vpAg caNv orNT gmAP gdAT"
).split()


def inflate(data: bytes, max_bytes: int) -> bytes | None:
    """None if the stream is damaged, or longer than `max_bytes`."""
    inflater = zlib.decompressobj()
    with suppress(zlib.error):
        inflated = inflater.decompress(data, max_bytes + 1)
        if inflater.eof and len(inflated) <= max_bytes:
            return inflated
    return None


def read_metadata(chunks: Iterable[Chunk], decoded: Decoded) -> None:
    texts = _TextReader()
    exif, others = None, []
    for each in chunks:
        if each.kind in _ABOUT_THE_PIXELS:
            continue
        content = bytes(each.content)
        if each.kind in _TEXT_KINDS:
            texts.add(each)
        elif each.kind == b"eXIf":
            exif = exif or (content if each.has_valid_crc() else None)
            decoded.losses += [] if exif else [DAMAGED_EXIF]
        elif each.kind == b"pHYs" and len(content) == 9 and each.has_valid_crc():
            x, y, unit = struct.unpack(">IIB", content)
            if unit == _METRE:
                decoded.dpi = dpi_from_dots_per_metre(x, y)
            else:
                decoded.pixel_aspect = shape_of(x, y)
        elif each.kind == b"caBX":
            decoded.losses.append(CREDENTIALS_LOST)
        else:
            others.append(each.kind.decode())

    profiles = {name: texts.take_profile(name) for name in ("exif", "APP1", "xmp", "iptc", "8bim")}
    decoded.exif = parse_exif(exif or profiles["exif"] or profiles["APP1"])
    packet = texts.take(_XMP)
    decoded.xmp = packet.encode() if packet else profiles["xmp"]
    for block in filter(None, (profiles["8bim"], profiles["iptc"])):
        if block.startswith(b"\x1c"):
            decoded.iptc = block
        else:
            take_resources(resources_in(block.removeprefix(b"Photoshop 3.0\0")), decoded)
    decoded.texts = texts.entries
    if texts.unread:
        decoded.losses.append(
            f"PNG text that is damaged, or past the limit of {MAX_TEXT_BYTES >> 20} MB or "
            f"{MAX_TEXTS:,} chunks, is left out: {listed(texts.unread)}."
        )
    if others:
        decoded.losses.append(f"Other PNG chunks are left out: {listed(others)}.")


class _TextReader:
    """Collects a file's text chunks, within the limits."""

    def __init__(self) -> None:
        self.entries: list[TextEntry] = []
        self.unread: list[str] = []
        self._bytes_left, self._chunks_left = MAX_TEXT_BYTES, MAX_TEXTS

    def add(self, source: Chunk) -> None:
        raw_keyword, _, body = bytes(source.content).partition(b"\0")
        keyword = raw_keyword[:79].decode("latin-1")
        language = translated = b""
        is_compressed = source.kind == b"zTXt"
        if source.kind == b"iTXt":
            is_compressed = body.startswith(b"\1")
            language, _, body = body[2:].partition(b"\0")
            translated, _, body = body.partition(b"\0")
        elif is_compressed:
            body = body[1:]
        self._chunks_left -= 1
        is_wanted = keyword and self._chunks_left >= 0 and source.has_valid_crc()
        text = self._within_limit(body, is_compressed) if is_wanted else None
        if text is None:
            self.unread.append(f'"{keyword}"')
        else:
            strings = (decode_text(each) for each in (text, language, translated))
            self.entries.append(TextEntry(keyword, *strings, is_compressed=is_compressed))

    def take(self, keyword: str) -> str | None:
        found = [entry.text for entry in self.entries if entry.keyword == keyword]
        self.entries = [entry for entry in self.entries if entry.keyword != keyword]
        return found[0] if found else None

    def take_profile(self, name: str) -> bytes | None:
        """A block as ImageMagick and GIMP store it: a name, a length, then hexadecimal text."""
        if (text := self.take(_RAW_PROFILE + name)) is not None:
            with suppress(IndexError, ValueError):
                return bytes.fromhex(text.split(None, 2)[2])
            self.unread.append(f'"{_RAW_PROFILE}{name}"')
        return None

    def _within_limit(self, body: bytes, is_compressed: bool) -> bytes | None:
        text = inflate(body, self._bytes_left) if is_compressed else body
        if text is None:
            # The work counts too, or many chunks could each inflate to the limit before failing.
            self._bytes_left = max(self._bytes_left - 1032 * len(body), 0)  # Deflate's top ratio.
        elif len(text) <= self._bytes_left:
            self._bytes_left -= len(text)
            return text
        return None


def metadata_chunks(metadata: Metadata) -> Iterator[bytes]:
    if metadata.dpi:
        per_metre = (round(per_inch / METRES_PER_INCH) for per_inch in metadata.dpi)
        yield chunk(b"pHYs", struct.pack(">IIB", *per_metre, _METRE))
    elif shape := metadata.pixel_aspect:
        yield chunk(b"pHYs", struct.pack(">IIx", shape.denominator, shape.numerator))
    if metadata.exif:
        yield chunk(b"eXIf", metadata.exif)
    if metadata.xmp:
        yield chunk(b"iTXt", _XMP.encode() + bytes(5) + metadata.xmp)
    yield from map(_text_chunk, metadata.texts)


def _text_chunk(entry: TextEntry) -> bytes:
    """Of the oldest kind that can hold it, which the most programs read."""
    keyword = entry.keyword.encode("latin-1") + b"\0"
    text = entry.text.replace("\0", "")
    is_plain = max(text, default="") <= "\xff" and not (entry.language or entry.translated_keyword)
    body = text.encode("latin-1" if is_plain else "utf-8")
    if entry.is_compressed:
        body = zlib.compress(body)
    if not is_plain:
        names = f"{entry.language}\0{entry.translated_keyword}\0".encode()
        return chunk(b"iTXt", keyword + bytes([entry.is_compressed, 0]) + names + body)
    if entry.is_compressed:
        return chunk(b"zTXt", keyword + b"\0" + body)
    return chunk(b"tEXt", keyword + body)
