"""Say things on the terminal, whatever the names hold and whoever has stopped listening."""

import contextlib
import errno
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn, TextIO

from engine.core.libraries import importing
from engine.core.text import printable
from engine.core.workers import Cancel, Progress
from engine.files.atomic import AlreadyExists
from engine.files.batch import why_failed

if TYPE_CHECKING:
    from tqdm import tqdm

DONE, FAILED = 0, 1

COMPILING = "Compiling kernels for this processor. Later runs will reuse them."

_BAR_FORMAT = "{percentage:3.0f}%|{bar:24}| {remaining} left  {desc}"


class Terminal:
    """Results go to standard output; notices, failures and the progress bar to standard error."""

    def __init__(self) -> None:
        self.status = DONE
        self._has_said_compiling = False
        self._bar: tqdm[NoReturn] | None = None

    def say(self, *lines: str) -> None:
        error = self._write(sys.stdout, lines)
        # A reader that has had enough, like `head`, is no failure. Windows calls that EINVAL.
        if error and error.errno not in (errno.EPIPE, errno.EINVAL):
            self.fail(f"Cannot write to standard output: {error.strerror}.")

    def notice(self, message: str) -> None:
        self._write(sys.stderr, (f"fifzoom: {message}",))

    def fail(self, message: str) -> None:
        self.status = FAILED
        self.notice(message)

    def fail_on(self, photo: Path, error: Exception) -> None:
        """Say why `photo` failed, naming it once, by its whole path."""
        hint = " It is left alone without --force." if isinstance(error, AlreadyExists) else ""
        self.fail(f"{photo}: {why_failed(photo, error)}{hint}")

    def say_stopped(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self.notice("Stopped. No unfinished file is left behind.")

    def say_compiling(self) -> None:
        if not self._has_said_compiling:
            self._has_said_compiling = True
            self.notice(COMPILING)

    def compiler_watched(self, cancel: Cancel) -> contextlib.AbstractContextManager[None]:
        """Say so if the block has to compile. This is where numba loads."""
        try:
            with importing():
                from engine.jit.watching import watching_compiler
        except OSError as error:  # How llvmlite reports a missing DLL.
            raise ImportError(error) from error
        return watching_compiler(lambda _: self.say_compiling(), cancel)

    @contextlib.contextmanager
    def progress_bar(self) -> Iterator[None]:
        """Show a bar while the block runs, if someone is there to see it."""
        if sys.stderr is None or not sys.stderr.isatty():
            yield
            return
        from tqdm import tqdm

        # Left to itself, tqdm draws nothing on a terminal that reports no size.
        columns, rows = shutil.get_terminal_size()
        self._bar = tqdm(
            total=1,
            bar_format=_BAR_FORMAT,
            ncols=columns - 1,
            nrows=rows,
            leave=False,
            miniters=0,
            smoothing=0,
        )
        try:
            yield
        finally:
            self._bar.close()
            self._bar = None

    def begin(self, title: str, count: int = 1) -> Progress:
        """Begin one of the bar's `count` equal parts, and return what to tell its progress."""
        bar, shown = self._bar, 0.0

        def progress(share: float) -> None:
            nonlocal shown
            if bar is not None:
                bar.update(min((share - shown) / count, 1 - bar.n))
                shown = share

        if bar is not None:
            bar.set_description_str(printable(title))
        return progress

    def _write(self, stream: TextIO | None, lines: tuple[str, ...]) -> OSError | None:
        if stream is None:  # As under pythonw.
            return None
        text = "".join(printable(line) + "\n" for line in lines)
        encoding = stream.encoding or "utf-8"
        try:
            with (
                self._bar.external_write_mode()
                if self._bar is not None
                else contextlib.nullcontext()
            ):
                stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
                stream.flush()
        except OSError as error:
            silence(stream)
            return error
        return None


def silence(stream: TextIO) -> None:
    """Python flushes the stream again on exit, and would complain then."""
    with contextlib.suppress(OSError):
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, stream.fileno())
        os.close(nowhere)
