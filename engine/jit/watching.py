"""Watch numba's compiler, to tell the user about it and to stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Whole and first: two threads that begin at different parts of numba can deadlock.
import numba  # noqa: F401
from numba.core import event

from engine.core.workers import Cancel
from engine.jit.claims import STILL_WAITING, WAITING


@contextmanager
def watching_compiler(on_change: Callable[[bool], None], stop: Cancel) -> Iterator[None]:
    """Tell `on_change`, on the compiling thread, when compiling begins (True) and ends.

    Waiting for another process's compilation counts, and loading from the cache does not. Once
    `stop` is set, a compilation gives up at its next pass, so that a program can quit at once.
    """

    class Compiling(event.Listener):  # type: ignore[misc]
        depth = 0

        def on_start(self, _: object) -> None:
            self.depth += 1
            on_change(True)

        def on_end(self, _: object) -> None:
            self.depth -= 1
            on_change(self.depth > 0)

    class Stopping(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            stop.check()

        def on_end(self, _: object) -> None:
            pass

    compiling = Compiling()
    with (
        event.install_listener("numba:compile", compiling),
        event.install_listener(WAITING, compiling),
        event.install_listener("numba:run_pass", Stopping()),
        event.install_listener(STILL_WAITING, Stopping()),
    ):
        yield
