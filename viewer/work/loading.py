"""Making documents from files, the clipboard and the sample, and readying them. Runs on workers."""

from pathlib import Path

import numpy as np

import resources
from engine.core.geometry import Region
from engine.core.photo import Photo, PhotoError
from engine.core.workers import Cancel
from engine.files.folder import natural_key, photos_in
from engine.files.opening import open_photo
from engine.scaling.api import random_iteration, zoom
from viewer.model.document import Document

SAMPLE_REGION = Region(180, 72, 270, 130)
"""The eyes."""

_compiled_types: set[np.dtype[np.generic]] = set()


def from_file(path: Path) -> Document:
    """A photo, or the first photo of a folder."""
    if path.is_dir():
        photos = _listing(path)
        if not photos:
            raise PhotoError(f"{path}: There are no photos in this folder.")
        path = photos[0]
    return Document(open_photo(path), path.name)


def sample() -> Document:
    photo = open_photo(resources.SAMPLE_PHOTO)
    # With no path, so that nobody browses or exports into the program's own folder.
    return Document(Photo(photo.pixels, photo.icc_profile), "Sample photo")


def neighbour(path: Path, steps: int) -> Path:
    """The photo `steps` along in the folder, going round at the ends. `path` may be gone."""
    photos = _listing(path.parent)
    if not photos:
        raise PhotoError(f"{path.parent}: There are no photos left in this folder.")
    try:
        position = photos.index(path)
    except ValueError:
        key = natural_key(path.name)
        position = sum(natural_key(photo.name) < key for photo in photos) - (steps > 0)
    return photos[(position + steps) % len(photos)]


def kernels_ready_for(document: Document) -> bool:
    return document.source.pixels.dtype in _compiled_types


def prepare(document: Document, cancel: Cancel) -> None:
    """Compile or load the kernels that first pictures need, then build the pyramid."""
    if not kernels_ready_for(document):
        scrap = np.zeros((4, 4), document.source.pixels.dtype)
        for method in ("fif-quadratic", "nearest"):
            zoom(scrap, 2, method=method)
        next(random_iteration(scrap, 64))
        _compiled_types.add(scrap.dtype)
    document.prepare(cancel)


def _listing(folder: Path) -> list[Path]:
    try:
        return photos_in(folder)
    except OSError as error:
        raise PhotoError(f"{folder}: The folder cannot be read. {error.strerror}.") from error
