"""The files that arguments stand for: `file:` URLs, and wildcards that a shell has left alone."""

import glob
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import unquote_to_bytes

from engine.files.folder import natural_key

_FILE_URL = re.compile(r"file:(?://([^/]*))?(/.*)", re.IGNORECASE | re.DOTALL)


def without_url(word: str) -> str:
    """The path in a `file:` URL, as file managers pass them. Any other word stays as it is."""
    match = _FILE_URL.fullmatch(word)
    if match is None or os.path.lexists(word):
        return word
    host, path = match[1] or "localhost", os.fsdecode(unquote_to_bytes(os.fsencode(match[2])))
    if host.lower() != "localhost":
        return f"//{host}{path}" if sys.platform == "win32" else word
    return re.sub("^/(?=[A-Za-z]:)", "", path) if sys.platform == "win32" else path


def is_pattern(word: str) -> bool:
    """A file that really has such a name wins."""
    return any(mark in word for mark in "*?[") and not os.path.lexists(word)


def expanded_paths(words: Iterable[str]) -> list[Path]:
    """A pattern that matches nothing stays, to be reported as a missing file."""
    return [Path(name) for word in map(without_url, words) for name in _matches(word) or [word]]


def _matches(word: str) -> list[str]:
    if not is_pattern(word):
        return []
    # Brackets are first taken as typed, as in "[2024] Rome\*.jpg".
    for pattern in (word.replace("[", "[[]"), word):
        if names := glob.glob(pattern, recursive=True):  # noqa: PTH207
            return sorted(names, key=natural_key)
    return []
