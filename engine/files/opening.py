"""Open a photo: choose a reader by content, then settle colour, orientation and metadata."""

import errno
import io
import os
import stat
import struct
import traceback
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple

from engine.core.geometry import Size
from engine.core.libraries import why_not_loaded
from engine.core.photo import Photo, PhotoError, ProgramError
from engine.core.pixels import size_of
from engine.formats.shared.colours import settle_colours, stretch_if_dim
from engine.formats.shared.complaints import errors_logged
from engine.formats.shared.decoded import (
    MAX_PIXELS,
    NOT_SQUARE,
    Decoded,
    Outline,
    Unreadable,
    is_outlining,
    read_whole,
)
from engine.formats.shared.metadata import orientation_of, upright_metadata
from engine.formats.shared.orientation import is_quarter_turn, turn_upright
from engine.formats.table import CAMERA_SUFFIXES, HEAD_BYTES, READABLE, identify
from engine.formats.unsupported import file_kind, not_supported
from engine.metadata.panorama import is_full_circle

__all__ = ["MAX_PIXELS", "Extent", "extent_of", "glimpse", "open_bytes", "open_photo"]

# How decoders, ours and the libraries', answer bad data. Pillow's word for it is SyntaxError.
_SIGNS_OF_DAMAGE = (
    *(ValueError, LookupError, ArithmeticError, EOFError, OSError, RuntimeError, SyntaxError),
    *(struct.error, zlib.error),
)


class Extent(NamedTuple):
    size: Size
    """Upright."""
    decoded_bytes: int
    """Of its pixels; an estimate in the less common formats."""


def open_photo(path: str | os.PathLike[str] | BinaryIO) -> Photo:
    """Read a photo's main picture, upright and at full depth. Any threads may call it at once.

    A binary file object is read from its position to its end, and is left open.
    Raises PhotoError, with one line that names the file and the cause.
    """
    if not isinstance(path, str | os.PathLike):
        if isinstance(path, io.TextIOBase) or not hasattr(path, "read"):
            raise ValueError(f"give a path or a binary file, not {type(path).__name__}")
        name = getattr(path, "name", None)
        name = Path(name).name if isinstance(name, str) else "the stream"
        return _open(partial(_in_memory, path), name, None)
    path = Path(path)
    return _open(partial(_open_file, path), path.name or str(path), path)


def open_bytes(data: bytes, name: str) -> Photo:
    """As `open_photo`, for a file in memory. Errors call it `name`, and the photo has no path."""
    return _open(partial(io.BytesIO, data), name, None)


def extent_of(path: Path) -> Extent | None:
    """From the file's header, with no decoding. None if opening it would fail before that."""
    token = is_outlining.set(True)
    try:
        with suppress(PhotoError):
            open_photo(path)
    except Outline as outline:
        width, height = outline.stored_size
        if is_quarter_turn(orientation_of(outline.described)):
            width, height = height, width
        return Extent(Size(width, height), outline.decoded_bytes)
    finally:
        is_outlining.reset(token)
    return None


def glimpse(path: Path, least_side: int) -> Photo | None:
    """A small version, of the formats that give one cheaply: JPEG, and a raw by its preview.

    None for any other file, and for one that will not open, as `open_photo` then tells.
    """
    with (
        suppress(Unreadable, MemoryError, ImportError, *_SIGNS_OF_DAMAGE),
        _open_file(path) as file,
    ):
        format = identify(file.read(HEAD_BYTES))
        name = format.name if format else ""
        if name == "JPEG":
            from engine.formats.jpeg.glimpse import reduced

            return _finished(reduced(read_whole(file), least_side), path)
        if name == "raw" or (name == "TIFF" and path.suffix.lower() in CAMERA_SUFFIXES):
            from engine.formats.raw.preview import preview

            decoded = preview(read_whole(file), least_side)
            return _finished(decoded, path) if decoded else None
    return None


def _open(open_file: Callable[[], BinaryIO], name: str, path: Path | None) -> Photo:
    try:
        with open_file() as file, errors_logged():
            decoded = _decode(file, name)
        return _finished(decoded, path)
    except (Unreadable, OSError, MemoryError) as error:
        raise PhotoError(_one_line(f"{name}: {_cause(error)}")) from error
    except Exception as error:
        cause = f"FIF Zoom failed with {error!r}. That is its own fault; the file may be sound"
        raise ProgramError(_one_line(f"{name}: {cause}")) from error


def _finished(decoded: Decoded, path: Path | None) -> Photo:
    settle_colours(decoded)
    orientation = orientation_of(decoded)
    decoded.pixels = turn_upright(decoded.pixels, orientation)
    metadata = upright_metadata(decoded, orientation)
    if (shape := metadata.pixel_shape) != 1:
        long, short = ("wide", "tall") if shape > 1 else ("tall", "wide")
        decoded.notices.append(
            f"{NOT_SQUARE}: each is {max(shape, 1 / shape):.3g} times as {long} as it is {short}."
        )
    return Photo(
        decoded.pixels,
        decoded.icc_profile,
        path,
        metadata,
        tuple(decoded.notices),
        decoded.prefers_lossless,
        wrap="x" if is_full_circle(metadata.xmp, size_of(decoded.pixels)) else "none",
        stretch=stretch_if_dim(decoded),
    )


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


def _in_memory(stream: BinaryIO) -> BinaryIO:
    """Readers seek, and count offsets from the file's start."""
    try:
        return io.BytesIO(stream.read())
    except (ValueError, TypeError, EOFError) as error:
        raise Unreadable("the file is closed, cut off, or not open for reading bytes") from error


def _decode(file: BinaryIO, name: str) -> Decoded:
    head = file.read(HEAD_BYTES)
    format = identify(head)
    if format is None:
        raise Unreadable(_why_no_photo(head, name))
    file.seek(0)
    try:
        decoded = format.read(file)
    except ImportError as error:
        raise Unreadable(why_not_loaded(error)) from error
    except Exception as error:
        if not _is_damage(error):
            raise
        raise Unreadable(f"the {format.name} file is damaged or cut off") from error
    if decoded.pixels.size == 0:
        raise Unreadable("the picture has no pixels")
    return decoded


def _is_damage(error: Exception) -> bool:
    """As opposed to a refusal, a failing disk, or a programming error such as a NameError."""
    if isinstance(error, _SIGNS_OF_DAMAGE):
        return not (isinstance(error, OSError) and error.errno == errno.EIO)
    # tifffile trusts the types of a file's tags, and so trips over those of a damaged one.
    *_, (innermost, _) = traceback.walk_tb(error.__traceback__)
    return isinstance(error, TypeError) and innermost.f_globals["__name__"].startswith("tifffile")


def _why_no_photo(head: bytes, name: str) -> str:
    if not head:
        return "the file is empty"
    if kind := file_kind(head, name):
        return not_supported(kind)
    *others, last = (format.name for format in READABLE)
    return f"this is not a {', '.join(others)} or {last} photo"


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
