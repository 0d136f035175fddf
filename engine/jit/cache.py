"""The disk cache of compiled kernels, which is never stale and never fatal.

numba's own watches only a kernel's file, and trusts an index that a crash or a second process can
leave pointing at the wrong code. Here an entry is one checksummed file, named after all that went
into it: `<module>.<interpreter>.<digest of the sources>.<kernel>-<digest of the variant>.kernel`.
"""

import contextlib
import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import partial
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba.core import caching, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from engine.jit.claims import claimed
from engine.jit.sources import source_digest

_VERSIONS = (numba.__version__, llvmlite.__version__, np.__version__)
_INTERPRETER = f"{sys.implementation.cache_tag}{getattr(sys, 'abiflags', '')}"
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")
"""Those of numba's environment variables that change the code, besides the processor's."""
_CHECKSUM_BYTES = hashlib.sha256().digest_size

_is_loading_only = ContextVar("is_loading_only", default=False)


class NotCached(Exception):
    """A kernel would have to be compiled, inside `loading_only`."""


@contextlib.contextmanager
def loading_only() -> Iterator[None]:
    """On this thread, raise `NotCached` rather than compile a kernel that could be cached."""
    token = _is_loading_only.set(True)
    try:
        yield
    finally:
        _is_loading_only.reset(token)


def cache_on_disk(dispatcher: Any, options: object) -> None:
    """Give a numba function, compiled with `options`, a cache if any folder is writable."""
    with contextlib.suppress(RuntimeError, OSError, AttributeError):
        dispatcher._cache = cache = _KernelCache(dispatcher.py_func, options)
        dispatcher.compile = partial(cache.load_or_compile, dispatcher.compile)


class _KernelCache(caching.NullCache):  # type: ignore[misc]
    """One kernel's entries. Raises RuntimeError or OSError where there can be none."""

    def __init__(self, function: Callable[..., Any], options: object) -> None:
        self._format = caching.CompileResultCacheImpl(function)
        self._folder = Path(self._format.locator.get_cache_path())
        self._source = Path(inspect.getfile(function))
        # Now rather than at the first call, by when the files may no longer be what was imported.
        sources = digest(source_digest(function.__module__, self._source), _VERSIONS)
        self._current = f"{self._source.stem}.{_INTERPRETER}.{sources}."
        self._function, self._options = function, options
        self._claim = contextlib.ExitStack()

    @property
    def cache_path(self) -> str:
        return str(self._folder)

    def load_or_compile(self, compile: Callable[[Any], Any], signature: Any) -> Any:
        """numba's `compile`, after which a claim is given up, also if it fails or is stopped."""
        with global_compiler_lock, self._claim:
            return compile(signature)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None, which has numba compile it and call `save_overload`."""
        entry = self._entry(signature, context.codegen())
        if compiled := self._load(entry, context):
            return compiled
        if _is_loading_only.get():
            raise NotCached
        self._claim.enter_context(claimed(entry))
        return self._load(entry, context)

    def _load(self, entry: Path, context: Any) -> Any:
        """None for an entry that is missing or in any way unusable."""
        try:
            stored = entry.read_bytes()
            checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum != _checksum(entry, payload):
                return None
            symbols, reduced = pickle.loads(payload)
            _provide(symbols, context)
            return self._format.rebuild(context, reduced)
        except Exception:
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """A failure costs only a compilation at the next launch."""
        with contextlib.suppress(Exception):
            if self._format.check_cachable(compiled):
                self._folder.mkdir(parents=True, exist_ok=True)
                self._remove_outdated()
                payload = serialize.dumps((_symbols_used(compiled), self._format.reduce(compiled)))
                _write(self._entry(signature, compiled.codegen), payload)

    def _entry(self, signature: Any, codegen: Any) -> Path:
        function = self._function
        variant = digest(
            function.__qualname__,
            function.__code__.co_firstlineno,
            _spelt_out(signature),
            self._options,
            [getattr(numba.config, name, None) for name in _SETTINGS],
            codegen.magic_tuple(),
        )
        return self._folder / f"{self._current}{function.__name__.strip('<>')}-{variant}.kernel"

    def _remove_outdated(self) -> None:
        """Entries of older sources, of modules that are gone, and in numba's own format."""
        for entry in self._folder.iterdir():
            module, _, rest = entry.name.partition(".")
            is_ours = entry.suffix in (".kernel", ".part", ".lock")
            if module == self._source.stem:
                is_older = rest.startswith(f"{_INTERPRETER}.") and self._current not in entry.name
                is_outdated = (is_ours and is_older) or entry.suffix in (".nbi", ".nbc")
            else:
                is_outdated = is_ours and not self._source.with_stem(module).exists()
            if is_outdated:
                with contextlib.suppress(OSError):
                    entry.unlink()


def digest(*parts: object) -> str:
    """Of values whose `repr` is the same in every process."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _spelt_out(kind: Any) -> object:
    """A numba type's name leaves out a named tuple's fields, whose order is compiled in."""
    if isinstance(kind, tuple | numba.types.BaseTuple):
        return str(kind), getattr(kind, "fields", None), [_spelt_out(each) for each in kind]
    return str(kind)


def _checksum(entry: Path, payload: bytes) -> bytes:
    return hashlib.sha256(entry.name.encode() + payload).digest()


def _write(entry: Path, payload: bytes) -> None:
    """Processes that race here write equivalent files, and a reader sees one of them whole."""
    temporary = entry.with_suffix(f".{os.urandom(4).hex()}.part")
    try:
        temporary.write_bytes(_checksum(entry, payload) + payload)
        temporary.replace(entry)
    finally:
        temporary.unlink(missing_ok=True)


def _symbols_used(compiled: Any) -> list[str]:
    """What the code takes from this process, such as numba's C helpers."""
    module = compiled.library._final_module
    names = [
        each.name for each in (*module.functions, *module.global_variables) if each.is_declaration
    ]
    return [name for name in names if binding.address_of_symbol(name)]


def _provide(symbols: list[str], context: Any) -> None:
    """Get ready to run cached code, if possible without importing the rest of numba's compiler."""
    rtsys.initialize(context)
    if not all(map(binding.address_of_symbol, symbols)):
        context.refresh()
