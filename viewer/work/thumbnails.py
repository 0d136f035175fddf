"""The filmstrip's small pictures, made in the background for the files in sight."""

import contextlib
from collections import OrderedDict
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from engine.colour.convert import for_display
from engine.core.geometry import Size
from engine.core.memory import THUMBNAILS_BYTES
from engine.core.photo import Photo, PhotoError
from engine.core.pixels import Pixels, size_of, with_channel_axis
from engine.files.folder import is_placeholder
from engine.files.opening import glimpse, open_photo
from viewer.model.changes import Observable
from viewer.model.file_stamp import FileStamp, stamp_of
from viewer.work.headers import decoded_bytes
from viewer.work.job_queue import JobQueues, Task

_LEAST_CHARGE = 10_000
_MOST_DECODED_BYTES = 400 * 10**6
_OVERSAMPLING = 4


class Thumbnail(NamedTuple):
    display: Pixels | None
    """(rows, columns, 1, 3 or 4) uint8; None for a file that is unreadable or too large."""
    made_for: tuple[FileStamp | None, Size, bytes | None]

    @property
    def nbytes(self) -> int:
        return max(0 if self.display is None else self.display.nbytes, _LEAST_CHARGE)


class Thumbnails(Observable):
    """For the GUI thread only."""

    def __init__(self, queues: JobQueues) -> None:
        super().__init__()
        self._queue = queues.new("thumbnails", awaited=False)
        self._kept: OrderedDict[Path, Thumbnail] = OrderedDict()
        self._bytes = 0
        self._wanted: list[Path] = []
        self.newest: Path | None = None
        """The file whose thumbnail listeners were last told of."""

    def get(self, path: Path) -> Thumbnail | None:
        return self._kept.get(path)

    def want(self, paths: list[Path], box: Size, monitor: bytes | None) -> None:
        """Make or renew these in order, and none of those asked for before."""
        self._wanted = paths
        for path in filter(self._kept.__contains__, paths):
            self._kept.move_to_end(path)
        if paths:
            self._queue.follow(partial(self._make, paths, box, monitor))

    def _make(self, paths: list[Path], box: Size, monitor: bytes | None, task: Task) -> None:
        for path in paths:
            task.cancel.check()
            if paths is not self._wanted:
                return
            if is_placeholder(path):  # To read it would download it.
                continue
            old, made_for = self._kept.get(path), (stamp_of(path), box, monitor)
            if old is None or old.made_for != made_for:
                task.post(self._on_made, path, Thumbnail(thumbnail(path, box, monitor), made_for))

    def _on_made(self, path: Path, made: Thumbnail) -> None:
        old = self._kept.get(path)
        self._kept[path], self.newest = made, path
        self._bytes += made.nbytes - (old.nbytes if old else 0)
        while self._bytes > THUMBNAILS_BYTES:
            self._bytes -= self._kept.popitem(last=False)[1].nbytes
        self.tell()


def thumbnail(
    path: Path, box: Size, monitor: bytes | None, *, quick: bool = False
) -> Pixels | None:
    """Upright, in the monitor's colours and no larger than `box`.

    A `quick` one exists only for the formats that need not be decoded whole.
    """
    with contextlib.suppress(PhotoError, MemoryError):  # Opening the photo will tell.
        photo = glimpse(path, max(box))
        if photo is None and not quick and decoded_bytes(path) <= _MOST_DECODED_BYTES:
            photo = open_photo(path)
        if photo:
            shown = for_display(_sampled(photo, box), photo.icc_profile, monitor)
            image = Image.fromarray(shown[:, :, 0] if shown.shape[2] == 1 else shown)
            image.thumbnail(box)
            return with_channel_axis(np.asarray(image))
    return None


def _sampled(photo: Photo, box: Size) -> Pixels:
    """With square pixels, and a few of them for each of the thumbnail's."""
    (width, height), shape = size_of(photo.pixels), photo.metadata.pixel_shape
    skip = max(max(width * shape / box.width, height / box.height) / _OVERSAMPLING, min(shape, 1))
    rows, columns = (
        np.arange(0, *each).astype(int) for each in ((height, skip), (width, skip / shape))
    )
    small = photo.pixels[np.ix_(rows.clip(max=height - 1), columns.clip(max=width - 1))]
    return photo.stretch.applied(small) if photo.stretch else small
