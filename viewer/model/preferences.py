"""What is remembered between launches: one JSON file, in which each damaged value is dropped."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from engine.files.atomic import atomic_write
from engine.methods.table import METHODS
from viewer.model.layouts import FIRST_LAYOUT, LAYOUTS

FORMAT_VERSION = 1
THEMES = ("system", "light", "dark")
_MOST_RECENT = 10


@dataclass(frozen=True)
class Preferences:
    layout: str = FIRST_LAYOUT
    methods: tuple[str, ...] = LAYOUTS[FIRST_LAYOUT]
    reference: str = "bilinear"
    theme: str = "system"
    window_size: tuple[int, int] = (1280, 800)
    maximised: bool = False
    photo_share: float = 0.3
    """Of the window's width, for the original photo."""
    open_folder: str = ""
    save_folder: str = ""
    recent: tuple[str, ...] = ()


def _list_of(valid: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, list) and all(map(valid, value))


def _one_of(names: Any) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, str) and value in names


def _is_path(value: Any) -> bool:
    return isinstance(value, str) and "\0" not in value


def _is_size(value: Any) -> bool:
    return _list_of(lambda side: type(side) is int and 0 < side < 2**15)(value) and len(value) == 2


_VALID: dict[str, Callable[[Any], bool]] = {
    "layout": _one_of(LAYOUTS),
    "methods": _list_of(_one_of(METHODS)),
    "reference": _one_of(METHODS),
    "theme": _one_of(THEMES),
    "window_size": _is_size,
    "maximised": lambda value: isinstance(value, bool),
    "photo_share": lambda value: isinstance(value, float) and 0 < value < 1,
    "open_folder": _is_path,
    "save_folder": _is_path,
    "recent": _list_of(_is_path),
}


class Settings:
    """The preferences, and the file that they came from."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.current = _read(path)

    def update(self, **changes: Any) -> None:
        self.current = replace(self.current, **changes)

    def note_opened(self, photo: Path) -> None:
        recent = tuple(dict.fromkeys((str(photo), *self.current.recent)))[:_MOST_RECENT]
        self.update(recent=recent, open_folder=str(photo.parent))

    def save(self) -> None:
        """Raises OSError or PhotoError where the file cannot be written."""
        text = json.dumps({"version": FORMAT_VERSION, **asdict(self.current)}, indent=2)
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(self._path, source=None, replace=True) as file:
            file.write(text.encode())


def _read(path: Path) -> Preferences:
    try:
        stored = json.loads(path.read_bytes())  # From bytes, json copes with a BOM and UTF-16.
    except (OSError, ValueError, RecursionError):
        return Preferences()
    if not isinstance(stored, dict):
        return Preferences()
    values: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in stored.items()
        if name in _VALID and _VALID[name](value)
    }
    preferences = Preferences(**values)
    standard = LAYOUTS[preferences.layout]
    if len(preferences.methods) != len(standard):
        return replace(preferences, methods=standard)
    return preferences
