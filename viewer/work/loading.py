"""Making documents from files and the sample. Runs on workers."""

from concurrent.futures import Future
from pathlib import Path

import resources
from engine.core.geometry import Point
from engine.core.photo import Photo
from engine.core.workers import started
from engine.files.opening import open_photo
from viewer.model.document import Document
from viewer.model.file_stamp import stamp_of
from viewer.work.job_queue import lower_priority

_SAMPLES_EYES = Point(225, 101)


def from_file(path: Path, monitor: bytes | None, name: str = "") -> Document:
    stamp = stamp_of(path)  # First, so that a change during the reading counts as a later one.
    return Document(open_photo(path), name or path.name, monitor, stamp)


def begun(path: Path) -> Future[Document]:
    """On any thread: start on the first photo while the window is still being built."""

    def read() -> Document:
        lower_priority()  # The engine's pool, which this starts, keeps it for good.
        return from_file(path, None)

    return started(read)


def sample(monitor: bytes | None) -> Document:
    photo = open_photo(resources.SAMPLE_PHOTO)
    # With no path, so that nobody browses or exports into the program's own folder.
    document = Document(Photo(photo.pixels, photo.icc_profile), "Sample photo", monitor)
    document.opening_spot = _SAMPLES_EYES
    return document
