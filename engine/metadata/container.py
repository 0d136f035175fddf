"""What a file format has room for, besides the EXIF and XMP that every written one holds."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Container:
    iptc: bool = False
    comments: bool = False
    """JPEG's: plain bytes with no name."""
    texts: bool = False
    """PNG's: text under a keyword."""
    exif_rules: Literal["JPEG", "TIFF"] | None = None
    """The EXIF standard requires and forbids certain tags in these two."""
    max_exif_bytes: int | None = None
