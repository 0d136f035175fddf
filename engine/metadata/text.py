"""Decode text whose encoding a file does not state, and quote it in notices."""

import re
from collections.abc import Iterable

from engine.core.text import printable

_MOST_LISTED = 12

# Windows-1252 is Latin-1 with letters and marks in place of most of these control codes.
_WINDOWS_1252 = {
    code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)
}
_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def decode_text(data: bytes) -> str:
    """As UTF-8 if it is valid as such, which other encodings hardly ever are; else Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1").translate(_WINDOWS_1252)


def xml_safe(text: str) -> str:
    """Without the control characters that XML cannot hold."""
    return _NOT_IN_XML.sub("", text)


def listed(names: Iterable[str]) -> str:
    """Each name once, on one line; of very many, only the first."""
    distinct = list(dict.fromkeys(names))
    rest = f" and {len(distinct) - _MOST_LISTED} more" if len(distinct) > _MOST_LISTED else ""
    return printable(", ".join(distinct[:_MOST_LISTED])) + rest
