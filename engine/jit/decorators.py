"""The one place that says how kernels are compiled."""

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from engine.jit.cache import cache_on_disk, digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Serial and GIL-free: `parallel=True` aborts the process when two threads call it at once.
# The fast-math flags let sums vectorise but keep NaN and infinity meaningful.
_FAST_MATH = ("contract", "reassoc", "arcp", "nsz")
# Without reference counting (`_nrt`) they cannot allocate, but compile and load much sooner.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}

non_literal = cast(Callable[[int], int], np.int64)
"""A constant that only LLVM sees as one: numba compiles a helper anew for each literal argument."""


def kernel(function: Function) -> Function:
    """Compile `function` on its first call, cached on disk where a folder is writable."""
    if function.__closure__:
        # The name keys the cache and the machine code's symbols, so a factory's functions differ.
        captured = [_spelt_out(cell.cell_contents) for cell in function.__closure__]
        function.__qualname__ += f"_{digest(captured)}"
    dispatcher = numba.njit(fastmath=set(_FAST_MATH), **_OPTIONS)(function)
    cache_on_disk(dispatcher, (_OPTIONS, _FAST_MATH))
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """A helper that is compiled into the kernels that call it. It must not be a closure."""
    options = _OPTIONS | {"fastmath": set(_FAST_MATH), "forceinline": True}
    overload(function, options, strict=False, prefer_literal=True)(lambda *_: function)
    return function


def _spelt_out(value: Any) -> object:
    """A captured value in full, and without its address."""
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, tuple):
        return type(value), [_spelt_out(each) for each in value]
    if inspect.isfunction(function := getattr(value, "py_func", None)):
        return function.__module__, function.__qualname__, function.__code__.co_firstlineno
    return value
