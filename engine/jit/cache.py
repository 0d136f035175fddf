"""The disk cache of compiled kernels, which is never stale and never fatal.

numba's own watches only a kernel's file, and trusts an index that a crash or a second process can
leave pointing at the wrong code. Here an entry is one checksummed file, named after all that went
into it: `<module>.<interpreter>.<digest of the sources>.<kernel>-<digest of the variant>.kernel`.

numba offers no interface for a cache of one's own, so this module is the one that leans on its
undocumented parts. They are why `pyproject.toml` caps its version.
"""

import contextlib
import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba.core import serialize
from numba.core.caching import CompileResultCacheImpl
from numba.core.compiler_lock import global_compiler_lock

from engine.jit.claims import claimed
from engine.jit.folders import cache_folder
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
    source = Path(inspect.getfile(dispatcher.py_func))
    with contextlib.suppress(OSError):  # The source may be missing, as in a frozen program.
        if folder := cache_folder(source):
            dispatcher.compile = _KernelCache(dispatcher, options, source, folder).load_or_compile


class _Format(CompileResultCacheImpl):  # type: ignore[misc]
    """numba's way to store compiled code, without its search for a folder."""

    def __init__(self) -> None:
        pass


class _KernelCache:
    """One kernel's entries."""

    def __init__(self, dispatcher: Any, options: object, source: Path, folder: Path) -> None:
        self._dispatcher, self._compile = dispatcher, dispatcher.compile
        self._options, self._source, self._folder = options, source, folder
        # Now rather than at the first call, by when the files may no longer be what was imported.
        sources = digest(source_digest(dispatcher.py_func.__module__, source), _VERSIONS)
        self._current = f"{source.stem}.{_INTERPRETER}.{sources}."

    def load_or_compile(self, signature: tuple[Any, ...]) -> Any:
        """In place of the dispatcher's `compile`, which gives the compiled entry point."""
        overloads = self._dispatcher.overloads
        with global_compiler_lock:
            entry = self._entry(signature)
            if signature not in overloads and not self._load(entry):
                if _is_loading_only.get():
                    raise NotCached
                with claimed(entry):
                    if not self._load(entry):  # Unless another process compiled it meanwhile.
                        self._compile(signature)
                        self._save(entry, overloads[signature])
            return overloads[signature].entry_point

    def _load(self, entry: Path) -> bool:
        """False for an entry that is missing or in any way unusable."""
        context = self._dispatcher.targetctx
        try:
            stored = entry.read_bytes()
            checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum != _checksum(entry, payload):
                return False
            symbols, reduced = pickle.loads(payload)
            _provide(symbols, context)
            compiled = _Format().rebuild(context, reduced)
        except Exception:
            return False
        context.insert_user_function(compiled.entry_point, compiled.fndesc, [compiled.library])
        self._dispatcher.add_overload(compiled)
        return True

    def _save(self, entry: Path, compiled: Any) -> None:
        """A failure costs only a compilation at the next launch."""
        if compiled.library.has_dynamic_globals:  # It holds addresses of this process.
            return
        with contextlib.suppress(Exception):
            payload = serialize.dumps((_symbols_used(compiled), _Format().reduce(compiled)))
            self._folder.mkdir(parents=True, exist_ok=True)
            self._remove_outdated()
            _write(entry, payload)

    def _entry(self, signature: tuple[Any, ...]) -> Path:
        function = self._dispatcher.py_func
        variant = digest(
            function.__qualname__,
            function.__code__.co_firstlineno,
            _spelt_out(signature),
            self._options,
            [getattr(numba.config, name, None) for name in _SETTINGS],
            self._dispatcher.targetctx.codegen().magic_tuple(),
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
    module = binding.parse_assembly(compiled.library.get_llvm_str(), binding.create_context())
    names = [
        each.name for each in (*module.functions, *module.global_variables) if each.is_declaration
    ]
    return [name for name in names if binding.address_of_symbol(name)]


def _provide(symbols: list[str], context: Any) -> None:
    """Get ready to run cached code, if possible without importing the rest of numba's compiler."""
    if not all(map(binding.address_of_symbol, symbols)):
        context.refresh()
