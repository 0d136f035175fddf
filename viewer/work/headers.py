"""How large a photo is, before it is decoded. Runs on workers."""

from pathlib import Path

from engine.core.geometry import Size
from engine.files.folder import is_placeholder
from engine.files.opening import extent_of


def upright_size(path: Path) -> Size | None:
    """None for a file that will not open, or that would have to be downloaded."""
    extent = None if is_placeholder(path) else extent_of(path)
    return extent and extent.size


def decoded_bytes(path: Path) -> int:
    """0 for a file that will not open, which takes no memory to find out."""
    extent = extent_of(path)
    return extent.decoded_bytes if extent else 0
