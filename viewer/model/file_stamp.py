"""Telling whether a file or a folder has changed, without reading it."""

from pathlib import Path
from typing import NamedTuple


class FileStamp(NamedTuple):
    size: int
    modified_ns: int
    changed_ns: int
    """Tells of a program that writes a file and then puts its old date back."""
    inode: int


def stamp_of(path: Path) -> FileStamp | None:
    """None if it is gone or out of reach. It may wait on a slow disk, so call it on a worker."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return FileStamp(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
