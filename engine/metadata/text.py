"""Decode text whose encoding a file does not state, and quote it in notices."""

import codecs
import re
from collections.abc import Iterable

from engine.core.text import printable

_MOST_LISTED = 12

# Python's codec refuses five unassigned codes, which Windows takes as in Latin-1.
_WINDOWS_1252 = "".join(
    bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(256)
)
_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def decode_text(data: bytes) -> str:
    """As UTF-8 if it is valid as such, which other encodings hardly ever are; else Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]


def xml_safe(text: str) -> str:
    """Without the control characters that XML cannot hold."""
    return _NOT_IN_XML.sub("", text)


def listed(names: Iterable[str]) -> str:
    """Each name once, on one line; of very many, only the first."""
    distinct = list(dict.fromkeys(names))
    rest = f" and {len(distinct) - _MOST_LISTED} more" if len(distinct) > _MOST_LISTED else ""
    return printable(", ".join(distinct[:_MOST_LISTED])) + rest
