"""How large a photo is, before it is decoded. Runs on workers."""

from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from PIL import Image, JpegImagePlugin, PngImagePlugin, TiffImagePlugin

from engine.formats.table import HEAD_BYTES, identify

# Not `Image.open`, which warns of a large photo or refuses it.
_HEADER_READERS: dict[str, Callable[[BinaryIO], Image.Image]] = {
    "JPEG": JpegImagePlugin.JpegImageFile,
    "PNG": PngImagePlugin.PngImageFile,
    "TIFF": TiffImagePlugin.TiffImageFile,
}


def format_name(path: Path) -> str:
    """By the file's content; empty if it is no photo. Raises OSError."""
    if not path.is_file():  # Opening a pipe would wait for ever.
        return ""
    with path.open("rb") as file:
        format = identify(file.read(HEAD_BYTES))
    return format.name if format else ""


def least_decoded_bytes(path: Path) -> int:
    """A byte for each sample, in the formats that huge photos come in; else the file's size."""
    try:
        if reader := _HEADER_READERS.get(format_name(path)):
            with path.open("rb") as file:
                image = reader(file)
                return max(image.width * image.height * len(image.getbands()), path.stat().st_size)
        return path.stat().st_size
    except Exception:  # Opening the photo will tell what is wrong with it.
        return 0
