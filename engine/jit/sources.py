"""A digest of a module's source and of all the source that it imports from this project.

numba freezes globals and inlines helpers from other modules, so any of them can change a kernel.
"""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

# Parsing with `ast` would add a tenth of a second to every launch.
_FROM_IMPORT = re.compile(r"^ *from +([\w.]+) +import +(\([^)]*\)|.*)", re.MULTILINE)
_PLAIN_IMPORT = re.compile(r"^ *import +(.*)", re.MULTILINE)
_COMMENT = re.compile(r"#.*")

_NEVER_COMPILED_IN = ("engine.jit.cache",)


@cache
def source_digest(module: str, path: Path) -> str:
    """Of `module`, whose file is `path`, and the modules beside its package that it imports."""
    root = path.parents[module.count(".") + (path.stem == "__init__")]
    sources, unread = {}, {module: path}
    while unread:
        name, file = unread.popitem()
        sources[name], imports = _read(name, file, root)
        unread |= {each: file for each, file in imports.items() if each not in sources}
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()


@cache
def _read(module: str, path: Path, root: Path) -> tuple[str, dict[str, Path]]:
    """The file's digest and its imports under `root`. Read once, as Python does."""
    source = path.read_bytes()
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    imports = {
        name: file
        for name in _imported(_COMMENT.sub("", source.decode()), package, root)
        if name not in _NEVER_COMPILED_IN and (file := _file_of(name, root))
    }
    return hashlib.sha256(source).hexdigest(), imports


def _imported(source: str, package: str, root: Path) -> Iterator[str]:
    for names in _PLAIN_IMPORT.findall(source):
        yield from _listed(names)
    for origin, names in _FROM_IMPORT.findall(source):
        origin = resolve_name(origin, package)
        is_package = root.joinpath(*origin.split(".")).is_dir()
        for name in _listed(names):
            submodule = f"{origin}.{name}"
            yield submodule if is_package and _file_of(submodule, root) else origin


def _listed(names: str) -> list[str]:
    """The names in "(a, b as c)", without their aliases."""
    return [words[0] for each in names.strip("()").split(",") if (words := each.split())]


@cache
def _file_of(module: str, root: Path) -> Path | None:
    stem = root.joinpath(*module.split("."))
    candidates = stem / "__init__.py", stem.with_name(f"{stem.name}.py")
    return next((file for file in candidates if file.is_file()), None)
