"""Listing the photos of a folder. Runs on workers.

A huge folder is listed by another process. Here it would keep the GIL for half a second, and the
GUI thread, which needs that dozens of times for one repaint, would wait for it each time.
"""

import contextlib
import itertools
import os
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

from engine.core.photo import PhotoError
from engine.core.processes import run_module
from engine.files.folder import photos_in
from viewer.model.folder import Folder

_MOST_ENTRIES_HERE = 2000
_CLOCK_TICK_NS = 20_000_000
"""A folder that changed this recently may change again and keep its time stamp."""


class _Signs(NamedTuple):
    """What tells that a folder has changed. On FAT32 and exFAT, its times need not."""

    modified_ns: int
    changed_ns: int
    entries: list[str]
    """All names; of a huge folder only the first, so that a step through it stays quick."""


class FolderLister:
    """Keeps the last listing for as long as its folder is unchanged. Any thread may call."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: Folder | None = None
        self._signs: _Signs | None = None

    def forget(self) -> None:
        """Have the next listing made afresh. It does not wait for one that is being made."""
        self._signs = None

    def listing(self, path: Path) -> Folder:
        """Raises PhotoError."""
        with self._lock:
            try:
                signs, last = _signs_of(path), self._last
                if last is not None and last.path == path and signs == self._signs:
                    return last
                is_settled = abs(time.time_ns() - signs.modified_ns) > _CLOCK_TICK_NS
                names = _names_in(path, is_huge=len(signs.entries) > _MOST_ENTRIES_HERE)
            except OSError as error:
                raise PhotoError(f"{path}: The folder cannot be read. {error.strerror}.") from error
            if last is None or (last.path, last.names) != (path, names):
                last = Folder(path, names)
            self._last, self._signs = last, signs if is_settled else None
            return last

    def with_photos(self, path: Path) -> Folder:
        """Raises PhotoError for an empty folder too."""
        folder = self.listing(path)
        if not folder.names:
            raise PhotoError(f"{path}: There are no photos in this folder.")
        return folder


def _signs_of(folder: Path) -> _Signs:
    status = folder.stat()
    with os.scandir(folder) as entries:
        names = [entry.name for entry in itertools.islice(entries, _MOST_ENTRIES_HERE + 1)]
    return _Signs(status.st_mtime_ns, status.st_ctime_ns, names)


def _names_in(folder: Path, *, is_huge: bool) -> tuple[str, ...]:
    if is_huge:
        with contextlib.suppress(OSError, subprocess.CalledProcessError):
            return _names_from_another_process(folder)
    return tuple(photo.name for photo in photos_in(folder))


def _names_from_another_process(folder: Path) -> tuple[str, ...]:
    child = run_module(__name__, folder)
    child.check_returncode()
    return tuple(os.fsdecode(child.stdout).split("\0")[:-1])


if __name__ == "__main__":
    listed = "".join(f"{photo.name}\0" for photo in photos_in(Path(sys.argv[1])))
    sys.stdout.buffer.write(os.fsencode(listed))
