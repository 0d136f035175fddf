"""Expand the wildcards that a shell has left alone, as those of Windows do."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from engine.files.folder import natural_key


def is_pattern(word: str) -> bool:
    """A file that really has such a name wins."""
    return any(mark in word for mark in "*?[") and not os.path.lexists(word)


def expanded_paths(words: Iterable[str]) -> list[Path]:
    """A pattern that matches nothing stays, to be reported as a missing file."""
    return [Path(name) for word in words for name in _matches(word) or [word]]


def _matches(word: str) -> list[str]:
    if not is_pattern(word):
        return []
    # Brackets are first taken as typed, as in "[2024] Rome\*.jpg".
    for pattern in (word.replace("[", "[[]"), word):
        if names := glob.glob(pattern, recursive=True):  # noqa: PTH207
            return sorted(names, key=natural_key)
    return []
