"""Users' own upscaling networks, as methods. docs/models.md describes them.

A model is a pair of ncnn files with one stem. Its name, as a method, is the path of its `.param`.
"""

import os
from itertools import filterfalse
from pathlib import Path

from engine.core.photo import PhotoError

LAYERS, WEIGHTS = ".param", ".bin"


class ModelError(PhotoError, ValueError):
    """A model cannot be used. It is both an unreadable file and a bad argument."""


def is_model_file(path: str | Path) -> bool:
    return Path(path).suffix.lower() in (LAYERS, WEIGHTS)


def model_name(path: object) -> str:
    """From the path of either of its files, which need not exist."""
    if not isinstance(path, str | os.PathLike) or not is_model_file(file := Path(path)):
        raise ModelError(f"A model is given by its .param file, which {path} is not.")
    return str(partner(file, LAYERS))


def partner(path: Path, suffix: str) -> Path:
    """The file of the pair that has this suffix, in either case."""
    if path.suffix.lower() == suffix:
        return path
    spellings = path.with_suffix(suffix), path.with_suffix(suffix.upper())
    return next(filter(os.path.isfile, spellings), spellings[0])


def missing_file(path: Path) -> Path | None:
    return next(filterfalse(os.path.isfile, (path, partner(path, WEIGHTS))), None)


def models_in(folder: Path) -> list[str]:
    """Those in it, or else in the folders directly under it, as in a downloaded collection."""
    for pattern in ("[!.]*", "[!.]*/[!.]*"):
        if found := [str(path) for path in folder.glob(pattern) if path.suffix.lower() == LAYERS]:
            return sorted(found, key=str.casefold)
    raise ModelError(f"{folder} holds no model, which is a .param and a .bin file of one name.")
