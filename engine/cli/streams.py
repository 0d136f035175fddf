"""Photos from standard input and to standard output, for the name `-`."""

import errno
import os
import shutil
import stat
import sys
import tempfile
from pathlib import Path
from typing import BinaryIO, TextIO

from engine.cli.main_parser import UsageError
from engine.cli.terminal import silence
from engine.core.photo import Photo, PhotoError
from engine.core.workers import Cancel, Progress
from engine.files.export import encode
from engine.files.export_plan import ExportPlan
from engine.files.opening import open_bytes
from engine.formats.table import HEAD_BYTES, Format, identify

STREAM = "-"
INPUT_NAME = Path("stdin")
"""What messages call the photo, and the stem of its result in a folder."""

MAX_INPUT_BYTES = 4 * 10**9

_CHUNK_BYTES = 1 << 20


def standard_input() -> BinaryIO:
    return _redirected(sys.stdin, "input")


def standard_output() -> BinaryIO:
    return _redirected(sys.stdout, "output")


def read_photo() -> tuple[Photo, Format | None]:
    """Raises `PhotoError`, at once if the stream does not begin like a photo."""
    stream = standard_input()
    try:
        chunks = [stream.read(HEAD_BYTES)]
        format = identify(chunks[0])
        while format and (chunk := stream.read(_CHUNK_BYTES)):
            chunks.append(chunk)
            if (len(chunks) - 2) * _CHUNK_BYTES > MAX_INPUT_BYTES:
                raise PhotoError(f"it is longer than the limit of {MAX_INPUT_BYTES // 10**9} GB")
    except OSError as error:
        raise PhotoError(f"it cannot be read ({error.strerror})") from error
    data = b"".join(chunks)
    chunks.clear()
    return open_bytes(data, INPUT_NAME.name), format


def check_is_not_input(path: Path) -> None:
    """For `fifzoom zoom - -o a.png < a.png`."""
    if _are_one_file(standard_input(), path):
        raise PhotoError(f"{path} is the source photo, which is never replaced.")


def write_result(plan: ExportPlan, cancel: Cancel, progress: Progress) -> None:
    """By way of a nameless file, since encoders seek, and a failure should send nothing."""
    stream = standard_output()
    if _are_one_file(stream, plan.photo.path or standard_input()):  # As with `>> a.png`.
        raise PhotoError("Standard output is the source photo, which is never changed.")
    try:
        with tempfile.TemporaryFile() as file:
            encode(plan, file, cancel, progress)
            file.seek(0)
            shutil.copyfileobj(file, stream)
            stream.flush()
    except OSError as error:
        silence(sys.stdout)
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # See `Terminal.say`.
            raise PhotoError(f"Cannot write to standard output: {error.strerror}.") from error


def _are_one_file(stream: BinaryIO, other: BinaryIO | Path) -> bool:
    try:
        status = os.fstat(stream.fileno())
        others = other.stat() if isinstance(other, Path) else os.fstat(other.fileno())
    except OSError:
        return False
    # Some network shares number no files.
    return stat.S_ISREG(status.st_mode) and status.st_ino != 0 and os.path.samestat(status, others)


def _redirected(stream: TextIO | None, name: str) -> BinaryIO:
    if stream is None or stream.isatty():
        raise UsageError(f"- stands for standard {name}, which must be a pipe or a file")
    return stream.buffer
