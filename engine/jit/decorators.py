"""The one place that says how kernels are compiled.

numba's cache watches only a function's own file, so a kernel's jitted helpers and constants
stay in the kernel's file. The one shared helper, `engine.jit.simd_1d`, is watched from here.
"""

import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from engine.core.workers import Cancel

Function = TypeVar("Function", bound=Callable[..., Any])

# Serial and GIL-free: `parallel=True` aborts the process when two threads call it at once.
# The fast-math flags let sums vectorise but keep NaN and infinity meaningful.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
}
_SIMD_CHECKSUM = zlib.crc32(files(__package__).joinpath("simd_1d.py").read_bytes())


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, cached on disk where a folder is writable."""
    function.__qualname__ += f"_{_SIMD_CHECKSUM:08x}"  # The cache files take this name.
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Mark a helper that is compiled into the kernels that call it."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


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
