"""The one place that says how kernels are compiled.

numba's cache watches only a function's own file, so a kernel's jitted helpers and constants
stay in the kernel's file. The one shared helper, `engine.simd`, is watched from here.
"""

import zlib
from collections.abc import Callable
from importlib.resources import files
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Serial and GIL-free: `parallel=True` aborts the process when two threads call it at once.
# The fast-math flags let sums vectorise but keep NaN and infinity meaningful.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "arcp", "nsz"},
    "no_cfunc_wrapper": True,
}
_SIMD_CHECKSUM = zlib.crc32(files("engine").joinpath("simd.py").read_bytes())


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
