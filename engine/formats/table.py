"""The one table of formats: how each is recognised, read and written, and what it can hold.

Rows name their codecs' modules, which load on first use, so importing this costs next to nothing.
"""

import re
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from engine.core.photo import PhotoError
from engine.metadata.container import Container

if TYPE_CHECKING:
    from engine.formats.shared.decoded import Decoded
    from engine.formats.shared.output import OutputImage

HEAD_BYTES = 1024
"""How much of a file a signature may look at."""


@dataclass(frozen=True, kw_only=True)
class Format:
    name: str
    signature: bytes
    """A regular expression for the file's first bytes, in which a dot is any byte."""
    suffixes: tuple[str, ...]
    """In lower case, with the dot; the first is the usual one."""
    media_types: tuple[str, ...]
    """As the desktop entry lists them."""
    reader: str
    """The module, in this package, that has the format's `read`."""
    is_cameras: bool = False
    """Only cameras and phones write it, so it holds a photograph and never a drawing."""

    def read(self, file: BinaryIO) -> "Decoded":
        decoded: Decoded = import_module(f"{__package__}.{self.reader}").read(file)
        return decoded


@dataclass(frozen=True, kw_only=True)
class WritableFormat(Format):
    writer: str
    """The module, in this package, that has the format's `write`."""
    read_only_suffixes: tuple[str, ...] = ()
    """Those of `suffixes` that promise more than is written, such as an animation."""
    depth: int
    """The most bits that a sample can have; 32 means floating point."""
    alpha: bool = True
    grey: bool = True
    default_quality: int | None = None
    """None for a format that is always lossless."""
    max_side: int = 200_000
    max_pixels: int = 4_000_000_000
    lossy_depth: int | None = None
    """In place of `depth` below quality 100."""
    has_lossless_mode: bool = False
    """Quality 100 keeps every value."""
    metadata: Container = field(default_factory=Container)
    grid_above_pixels: int | None = None
    """A larger picture is stored as several, which not every reader joins."""

    @property
    def has_quality(self) -> bool:
        return self.default_quality is not None

    def depth_at(self, quality: int) -> int:
        return self.lossy_depth if self.lossy_depth and quality < 100 else self.depth

    def write(self, image: "OutputImage", file: BinaryIO) -> None:
        import_module(f"{__package__}.{self.writer}").write(image, file)


_TIFF_HEADER = rb"(II\*\0|MM\0\*)...."
_BRAND = rb"....ftyp(....){0,10}?"  # In an `ftyp` box, one may stand at any multiple of four bytes.

# The first signature that matches counts. Writable formats are offered in this order.
READABLE: tuple[Format, ...] = (
    WritableFormat(
        name="PNG",
        signature=rb"\x89PNG\r\n\x1a\n",
        suffixes=(".png", ".apng"),
        media_types=("image/png", "image/apng"),
        reader="png.read",
        writer="png.write",
        read_only_suffixes=(".apng",),
        depth=16,
        metadata=Container(texts=True),
    ),
    Format(
        name="raw",
        # The other raw formats are TIFF at first sight: its reader hands them over.
        signature=(
            rb"II\*\0....CR\x02|....ftypcrx |II\x1a\0\0\0HEAPCCDR"  # Canon
            rb"|FUJIFILM|IIR[OS]|MMOR|IIU\0|\0MRM"  # Fujifilm, Olympus, Panasonic, Minolta
            rb"|" + _TIFF_HEADER + rb"(IIII|MMMM)"  # Phase One
        ),
        suffixes=(
            *(".dng", ".cr2", ".cr3", ".crw", ".nef", ".nrw", ".arw", ".sr2", ".srf", ".raf"),
            *(".orf", ".rw2", ".rwl", ".pef", ".srw", ".mrw", ".3fr", ".iiq", ".erf", ".kdc"),
            *(".dcr", ".mos"),
        ),
        media_types=(
            *("image/x-adobe-dng", "image/x-canon-cr2", "image/x-canon-cr3", "image/x-nikon-nef"),
            *("image/x-sony-arw", "image/x-fuji-raf", "image/x-olympus-orf"),
            *("image/x-panasonic-rw2", "image/x-pentax-pef"),
        ),
        reader="raw.read",
        is_cameras=True,
    ),
    WritableFormat(
        name="TIFF",
        signature=rb"II[*+]\0|MM\0[*+]",
        suffixes=(".tif", ".tiff"),
        media_types=("image/tiff",),
        reader="tiff.read",
        writer="tiff.write",
        depth=32,
        metadata=Container(iptc=True, exif_rules="TIFF"),
    ),
    WritableFormat(
        name="JPEG",
        signature=rb"\xff\xd8\xff(?!\xf7)",  # That marker begins a JPEG-LS.
        suffixes=(".jpg", ".jpeg", ".jpe", ".jfif", ".mpo"),
        media_types=("image/jpeg",),
        reader="jpeg.read",
        writer="jpeg.write",
        read_only_suffixes=(".mpo",),
        depth=8,
        alpha=False,
        default_quality=95,
        max_side=65_500,
        metadata=Container(iptc=True, comments=True, exif_rules="JPEG", max_exif_bytes=65_526),
    ),
    WritableFormat(
        name="WebP",
        signature=rb"RIFF....WEBP",
        suffixes=(".webp",),
        media_types=("image/webp",),
        reader="webp.read",
        writer="webp.write",
        depth=8,
        grey=False,
        default_quality=90,
        has_lossless_mode=True,
        max_side=16_383,
    ),
    WritableFormat(
        name="AVIF",
        signature=_BRAND + rb"avi[fs]",
        suffixes=(".avif", ".avifs"),
        media_types=("image/avif",),
        reader="avif.read",
        writer="avif.write",
        read_only_suffixes=(".avifs",),
        depth=12,
        lossy_depth=10,  # The most that AVIF's two profiles allow.
        default_quality=85,
        has_lossless_mode=True,
        # The format allows more, but libavif refuses to read it.
        max_side=32_768,
        max_pixels=16_384**2,
        grid_above_pixels=9_000_000,
    ),
    WritableFormat(
        name="JPEG XL",
        signature=rb"\xff\x0a|\0\0\0\x0cJXL \r\n\x87\n",
        suffixes=(".jxl",),
        media_types=("image/jxl",),
        reader="jxl.read",
        writer="jxl.write",
        depth=32,
        default_quality=90,
        has_lossless_mode=True,
        max_pixels=1 << 28,  # The standard's level 5, which every decoder takes.
    ),
    Format(
        name="HEIC",
        signature=_BRAND + rb"(hei[cxms]|hev[cxms]|mif[12]|msf1)",
        suffixes=(".heic", ".heif", ".hif"),
        media_types=("image/heif", "image/heic"),
        reader="heic",
        is_cameras=True,
    ),
    Format(
        name="GIF",
        signature=rb"GIF8[79]a",
        suffixes=(".gif",),
        media_types=("image/gif",),
        reader="gif",
    ),
    Format(
        name="BMP",
        signature=(
            rb"BM.{12}[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0"
            rb"|[\x28\x6c\x7c]\0\0\0.{8}\x01\0[\x01\x04\x08\x10\x18\x20]\0"  # With no file header
        ),
        suffixes=(".bmp", ".dib"),
        media_types=("image/bmp",),
        reader="bmp",
    ),
    Format(
        name="JPEG 2000",
        signature=rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  \r\n\x87\n",
        suffixes=(".jp2", ".j2k", ".j2c", ".jpc", ".jpf", ".jpx", ".jph"),
        media_types=("image/jp2", "image/jpx", "image/x-jp2-codestream"),
        reader="jpeg2000",
    ),
    Format(
        name="PSD",
        signature=rb"8BPS\0[\x01\x02]",
        suffixes=(".psd", ".psb"),
        media_types=("image/vnd.adobe.photoshop",),
        reader="psd",
    ),
    Format(
        name="Netpbm",
        signature=rb"P[1-6Ff](\s*#|\s+[0-9]+\s*(#|\s[0-9]))|P7\s+(#|[A-Z]{5})",
        suffixes=(".ppm", ".pgm", ".pbm", ".pnm", ".pam", ".pfm"),
        media_types=(
            *("image/x-portable-pixmap", "image/x-portable-graymap", "image/x-portable-bitmap"),
            *("image/x-portable-anymap", "image/x-portable-arbitrarymap", "image/x-pfm"),
        ),
        reader="netpbm",
    ),
    Format(
        name="Radiance HDR",
        signature=rb"#\?(RADIANCE|RGBE)|#\?[^\0]*FORMAT=32-bit_rle_",
        suffixes=(".hdr", ".rgbe"),
        media_types=("image/vnd.radiance",),
        reader="radiance",
    ),
    Format(
        name="DDS",
        signature=rb"DDS \x7c\0\0\0",
        suffixes=(".dds",),
        media_types=("image/x-dds",),
        reader="dds",
    ),
    Format(
        name="QOI",
        signature=rb"qoif.{8}[\x03\x04]",
        suffixes=(".qoi",),
        media_types=("image/qoi",),
        reader="qoi",
    ),
    # The rest have no magic number to speak of, and are known by a header that makes sense.
    Format(
        name="PCX",
        signature=rb"\x0a[\0\x02-\x05][\0\x01][\x01\x02\x04\x08].{61}[\x01-\x04]",
        suffixes=(".pcx",),
        media_types=("image/vnd.zbrush.pcx",),
        reader="pcx",
    ),
    Format(
        name="ICO",
        signature=rb"\0\0[\x01\x02]\0[^\0]\0.{11}\0...\0",
        suffixes=(".ico", ".cur"),
        media_types=("image/vnd.microsoft.icon",),
        reader="ico",
    ),
    Format(
        name="TGA",
        signature=(
            rb".(\0[\x02\x03\x0a\x0b].{5}"  # The type, without a palette
            rb"|\x01[\x01-\x03\x09-\x0b].{4}[\x0f\x10\x18\x20])"  # or with one
            rb".{4}(?!\0\0)..(?!\0\0)..[\x01\x08\x0f\x10\x18\x20][\0-\x3f]"  # Size, depth, flags
        ),
        suffixes=(".tga",),
        media_types=("image/x-tga",),
        reader="tga",
    ),
)

WRITABLE = {row.name: row for row in READABLE if isinstance(row, WritableFormat)}

PHOTO_SUFFIXES = tuple(suffix for row in READABLE for suffix in row.suffixes)
CAMERA_SUFFIXES = tuple(suffix for row in READABLE if row.is_cameras for suffix in row.suffixes)

_WRITTEN_AS = {
    suffix: row
    for row in WRITABLE.values()
    for suffix in row.suffixes
    if suffix not in row.read_only_suffixes
}


def identify(head: bytes) -> Format | None:
    """The format of a file that begins with `head`, if it can be read."""
    return next((row for row in READABLE if re.match(row.signature, head, re.DOTALL)), None)


def format_of(path: Path) -> WritableFormat | None:
    """The format that the path's extension asks for, if it can be written."""
    return _WRITTEN_AS.get(path.suffix.lower())


def format_named(name: str) -> WritableFormat:
    """The format of an extension such as "jpg" or ".TIFF", or of its own name."""
    if format := WRITABLE.get(name) or _WRITTEN_AS.get("." + name.lower().removeprefix(".")):
        return format
    choices = ", ".join(row.suffixes[0][1:] for row in WRITABLE.values())
    raise PhotoError(f'Cannot write the format "{name}": choose from {choices}.')


def with_suffix(path: Path, format: WritableFormat) -> Path:
    """`path`, with the format's extension added unless it already ends in one of them."""
    if format_of(path) is format:
        return path
    return path.parent / (path.name.removesuffix(".") + format.suffixes[0])
