"""Users' own upscaling networks, as methods. docs/models.md describes them.

A model is a pair of ncnn files with one stem. Its name, as a method, is the path of its `.param`.
"""

import os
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
