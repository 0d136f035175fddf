"""Open a photo: choose a reader by content, then settle colour, orientation and metadata."""

import errno
import logging
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import BinaryIO

from engine.core.photo import Photo, PhotoError
from engine.formats.shared.colours import settle_colours
from engine.formats.shared.decoded import MAX_PIXELS, Decoded, Unreadable
from engine.formats.shared.metadata import orientation_of, upright_metadata
from engine.formats.shared.orientation import turn_upright
from engine.formats.signatures import HEAD_BYTES, other_kind, photo_format

__all__ = ["MAX_PIXELS", "open_photo"]


def open_photo(path: str | os.PathLike[str]) -> Photo:
    """Read a photo's main picture, upright and at full depth. Any threads may call it at once.

    Raises PhotoError, with one line that names the file and the cause.
    """
    path = Path(path)
    try:
        with _open_file(path) as file, _quiet_decoders():
            decoded = _decode(file)
        settle_colours(decoded)
        orientation = orientation_of(decoded)
        decoded.pixels = turn_upright(decoded.pixels, orientation)
    except (Unreadable, OSError, MemoryError) as error:
        raise PhotoError(_one_line(f"{path.name or path}: {_cause(error)}")) from error
    metadata = upright_metadata(decoded, orientation)
    return Photo(decoded.pixels, decoded.icc_profile, path, metadata, tuple(decoded.notices))


def _open_file(path: Path) -> BinaryIO:
    try:
        mode = path.stat().st_mode
    except ValueError as error:
        raise Unreadable("this is not a valid file name") from error
    if stat.S_ISDIR(mode):
        raise Unreadable("this is a folder, not a photo")
    if not stat.S_ISREG(mode):  # Opening a pipe would wait for ever.
        raise Unreadable("this is a pipe or a device, not a file")
    return path.open("rb")


def _decode(file: BinaryIO) -> Decoded:
    head = file.read(HEAD_BYTES)
    name = photo_format(head)
    if name is None:
        raise Unreadable(_why_no_photo(head))
    file.seek(0)
    try:
        # Each format has its module, so only the libraries that a photo needs are loaded.
        decoded: Decoded = _reader(name).read(file)
    except (Unreadable, MemoryError):
        raise
    except ImportError as error:
        raise Unreadable(f"the library that reads this format did not load ({error})") from error
    except Exception as error:  # Decoders answer bad data with every kind of exception.
        if isinstance(error, OSError) and error.errno == errno.EIO:
            raise
        raise Unreadable(f"the {name} file is damaged or cut off") from error
    if decoded.pixels.size == 0:
        raise Unreadable("the picture has no pixels")
    return decoded


def _reader(name: str) -> ModuleType:
    module = import_module(f"engine.formats.{name.lower()}")
    return import_module(f"{module.__name__}.read") if hasattr(module, "__path__") else module


def _why_no_photo(head: bytes) -> str:
    if not head:
        return "the file is empty"
    if kind := other_kind(head):
        return f"this is {kind}, which is not a supported photo format"
    return "this is not a JPEG, PNG, TIFF, WebP, GIF, BMP, AVIF, HEIC or camera raw photo"


def _cause(error: Exception) -> str:
    match error:
        case MemoryError():
            return "there is not enough memory to open it"
        case FileNotFoundError() | NotADirectoryError():
            return "there is no such file"
        case PermissionError():
            return "no permission to read the file"
        case OSError():
            return f"the file cannot be read ({error.strerror or error})"
    return str(error)


def _one_line(message: str) -> str:
    return " ".join(message.splitlines())


# The decoders log every oddity that they get past, and with no logging set up that lands on
# standard error. These filters drop only what is logged while this thread reads a photo.
_is_reading = ContextVar("is_reading", default=False)
for _library in ("imagecodecs", "tifffile"):
    logging.getLogger(_library).addFilter(lambda _record: not _is_reading.get())


@contextmanager
def _quiet_decoders() -> Iterator[None]:
    token = _is_reading.set(True)
    try:
        yield
    finally:
        _is_reading.reset(token)
