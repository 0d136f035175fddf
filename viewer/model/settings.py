"""The file that holds the preferences. What cannot be read of it is copied before it is lost."""

import itertools
import json
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from engine.core.photo import PhotoError
from engine.files.atomic import atomic_write
from viewer.model.preferences import Preferences, parsed

FORMAT_VERSION = 1
"""A new name with a default needs no new version: a release passes over names that it lacks."""

_MOST_RECENT = 10


class Settings:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.current = Preferences()
        self.notice = ""
        """For the user, if the file could not be read whole."""
        self._stored: dict[str, Any] = {}
        self._may_replace = True
        try:
            self._read(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError as error:
            self._may_replace = False
            self.notice = (
                f"The settings in {path} cannot be read ({error.strerror}), so the defaults are "
                "used and the file is left as it is."
            )

    def update(self, **changes: Any) -> None:
        self.current = replace(self.current, **changes)

    def note_opened(self, photo: Path) -> None:
        recent = tuple(dict.fromkeys((str(photo), *self.current.recent)))[:_MOST_RECENT]
        self.update(recent=recent, open_folder=str(photo.parent))

    def save(self) -> None:
        """Raises OSError or PhotoError where the file cannot be written."""
        if self._may_replace:
            values = {**self._stored, "version": FORMAT_VERSION, **asdict(self.current)}
            for name, old in self._stored.items():
                if name in ("export", "batch") and isinstance(old, dict):
                    values[name] = old | values[name]  # With the names that other releases use.
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with atomic_write(self._path, source=None, replace=True) as file:
                file.write(json.dumps(values, indent=2).encode())

    def _read(self, content: bytes) -> None:
        fault = "holds no settings"
        try:
            stored = json.loads(content)  # From bytes, json copes with a BOM and UTF-16.
        except json.JSONDecodeError as error:
            stored, fault = None, f"is damaged at line {error.lineno}"
        except UnicodeError:
            stored, fault = None, "is not UTF-8 text"
        except (ValueError, RecursionError):
            stored = None
        if not isinstance(stored, dict):
            self._keep(content, f"{fault}, so the defaults are used")
            return
        self._stored = stored
        self.current, damaged = parsed(stored)
        if stored.get("version", FORMAT_VERSION) != FORMAT_VERSION:
            self._keep(content, "is of another version, so some of it may not be understood")
        elif damaged:
            self._keep(content, f"has no usable value for {', '.join(damaged)}")

    def _keep(self, content: bytes, fault: str) -> None:
        try:
            outcome = f"A copy is kept as {self._copy_of(content)}."
        except (OSError, PhotoError):
            self._may_replace = False
            outcome = f"{self._path} is left as it is."
        self.notice = f"The settings file {fault}. {outcome}"

    def _copy_of(self, content: bytes) -> Path:
        """Never in place of an earlier, different copy."""
        names = (self._path.with_name(f"{self._path.name}.{n}.bak") for n in itertools.count(1))
        copy = next(name for name in names if not name.exists() or name.read_bytes() == content)
        with atomic_write(copy, source=None, replace=True) as file:
            file.write(content)
        return copy
