"""Tell a file's format from its first bytes."""

import re

HEAD_BYTES = 128
"""How much of a file the functions here need."""


def _patterns(table: dict[str, bytes]) -> dict[str, re.Pattern[bytes]]:
    return {name: re.compile(pattern, re.DOTALL) for name, pattern in table.items()}


# In order of precedence. Most raw formats are TIFF files at first sight: the TIFF reader finds
# those by their tags. In an `ftyp` box, a brand may stand at any multiple of four bytes.
_PHOTOS = _patterns(
    {
        "JPEG": rb"\xff\xd8\xff",
        "PNG": rb"\x89PNG\r\n\x1a\n",
        "WebP": rb"RIFF....WEBP",
        "GIF": rb"GIF8[79]a",
        "BMP": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
        "raw": (
            rb"II\*\0....CR\x02|....ftypcrx |II\x1a\0\0\0HEAPCCDR"  # Canon
            rb"|FUJIFILM|IIR[OS]|MMOR|IIU\0|\0MRM"  # Fujifilm, Olympus, Panasonic, Minolta
            rb"|(II\*\0|MM\0\*)....(IIII|MMMM)"  # Phase One
        ),
        "TIFF": rb"II[*+]\0|MM\0[*+]",
        "AVIF": rb"....ftyp(....){0,10}?avi[fs]",
        "HEIC": rb"....ftyp(....){0,10}?(hei[cxms]|hev[cxms]|mif[12]|msf1)",
    }
)

_OTHERS = _patterns(
    {
        "a JPEG XL picture": rb"\xff\x0a|\0\0\0\x0cJXL ",
        "a JPEG 2000 picture": rb"\xff\x4f\xff\x51|\0\0\0\x0cjP  ",
        "a Photoshop document": rb"8BPS",
        "a GIMP document": rb"gimp xcf",
        "an OpenEXR picture": rb"\x76\x2f\x31\x01",
        "a PDF document": rb"%PDF",
        "a ZIP archive": rb"PK\x03\x04",
        "a video or sound file": rb"....ftyp|RIFF....(AVI |WAVE)|\x1a\x45\xdf\xa3",
        "an SVG drawing": rb"\s*<(\?xml.*<)?svg",
        "a web page": rb"(?i)\s*<(!doctype html|html)",
        "a text file": rb"[\t\n\r -~]+\Z",
    }
)


def photo_format(head: bytes) -> str | None:
    """The name of a format that can be opened, or None."""
    return _first_match(_PHOTOS, head)


def other_kind(head: bytes) -> str | None:
    """What a file that cannot be opened is, such as "a PDF document", or None."""
    return _first_match(_OTHERS, head)


def _first_match(patterns: dict[str, re.Pattern[bytes]], head: bytes) -> str | None:
    return next((name for name, pattern in patterns.items() if pattern.match(head)), None)
