"""Making documents from files and the sample, and listing folders. Runs on workers."""

import threading
import time
from pathlib import Path

import resources
from engine.core.geometry import Region
from engine.core.photo import Photo, PhotoError
from engine.files.folder import photos_in
from engine.files.opening import open_photo
from viewer.model.document import Document
from viewer.model.file_stamp import FileStamp, stamp_of
from viewer.model.folder import Folder

SAMPLE_REGION = Region(180, 76, 270, 126)
"""The eyes."""

_CLOCK_TICK_NS = 20_000_000
"""A folder that changed this recently may change again and keep its time stamp."""


def from_file(path: Path, monitor: bytes | None, name: str = "") -> Document:
    stamp = stamp_of(path)  # First, so that a change during the reading counts as a later one.
    return Document(open_photo(path), name or path.name, monitor, stamp)


def sample(monitor: bytes | None) -> Document:
    photo = open_photo(resources.SAMPLE_PHOTO)
    # With no path, so that nobody browses or exports into the program's own folder.
    return Document(Photo(photo.pixels, photo.icc_profile), "Sample photo", monitor)


class FolderLister:
    """Keeps the last listing for as long as its folder is unchanged. Any thread may call."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: Folder | None = None
        self._stamp: FileStamp | None = None

    def listing(self, path: Path) -> Folder:
        """Raises PhotoError."""
        with self._lock:
            stamp, last = stamp_of(path), self._last
            if last is not None and last.path == path and stamp and stamp == self._stamp:
                return last
            settled = stamp and abs(time.time_ns() - stamp.modified_ns) > _CLOCK_TICK_NS
            names = _names_in(path)
            if last is None or (last.path, last.names) != (path, names):
                last = Folder(path, names)
            self._last, self._stamp = last, stamp if settled else None
            return last

    def with_photos(self, path: Path) -> Folder:
        """Raises PhotoError for an empty folder too."""
        folder = self.listing(path)
        if not folder.names:
            raise PhotoError(f"{path}: There are no photos in this folder.")
        return folder


def _names_in(folder: Path) -> tuple[str, ...]:
    try:
        return tuple(photo.name for photo in photos_in(folder))
    except OSError as error:
        raise PhotoError(f"{folder}: The folder cannot be read. {error.strerror}.") from error
