"""Watch numba's compiler, to tell the user about it and to stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core import event

from engine.core.workers import Cancel


@contextmanager
def watching_compiler(on_change: Callable[[bool], None], stop: Cancel) -> Iterator[None]:
    """Tell `on_change`, on the compiling thread, when compiling begins (True) and ends.

    Loading from the cache does not count. Once `stop` is set, a compilation gives up at its next
    pass, so that a program can quit without waiting for it.
    """

    class Compiling(event.Listener):  # type: ignore[misc]
        depth = 0

        def on_start(self, _: object) -> None:
            self.depth += 1
            on_change(True)

        def on_end(self, _: object) -> None:
            self.depth -= 1
            on_change(self.depth > 0)

    class Passes(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            stop.check()

        def on_end(self, _: object) -> None:
            pass

    with (
        event.install_listener("numba:compile", Compiling()),
        event.install_listener("numba:run_pass", Passes()),
    ):
        yield
