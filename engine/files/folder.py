"""List the photos in a folder, in the order that a file manager shows them."""

import os
import re
import stat
import unicodedata
from pathlib import Path

from engine.formats.signatures import HEAD_BYTES, photo_format

PHOTO_SUFFIXES = (
    *(".jpg", ".jpeg", ".jpe", ".jfif", ".mpo", ".png", ".apng", ".tif", ".tiff", ".webp"),
    *(".gif", ".bmp", ".avif", ".avifs", ".heic", ".heif", ".hif"),
    *(".dng", ".cr2", ".cr3", ".crw", ".nef", ".nrw", ".arw", ".sr2", ".srf", ".raf", ".orf"),
    *(".rw2", ".rwl", ".pef", ".srw", ".mrw", ".3fr", ".iiq", ".erf", ".kdc", ".dcr", ".mos"),
)

# Never opened to be sniffed: common neighbours of photos, and files that hold a picture but are
# no photo (a camera's video thumbnails, unfinished downloads, backups).
_OTHER_SUFFIXES = (
    *(".xmp", ".aae", ".pp3", ".dop", ".json", ".xml", ".txt", ".csv", ".ini", ".db", ".pdf"),
    *(".mov", ".mp4", ".avi", ".mkv", ".mp3", ".wav", ".zip"),
    *(".thm", ".tmp", ".part", ".partial", ".crdownload", ".bak", "~"),
)

_NUMBER = re.compile(r"([0-9]+)")


def photos_in(folder: Path) -> list[Path]:
    """The folder's own photos, with 2 before 10. Raises OSError if it cannot be listed.

    A photo's extension is trusted, so that a damaged photo is reported when it is opened.
    """
    with os.scandir(folder) as entries:
        names = [entry.name for entry in entries if _is_photo(entry)]
    return [folder / name for name in sorted(names, key=natural_key)]


def natural_key(name: str) -> tuple[str, str]:
    """Sorts numbers by value, and letters without regard to case."""
    parts = _NUMBER.split(unicodedata.normalize("NFKD", name).casefold().replace(".", "\1"))
    for index in range(1, len(parts), 2):
        digits = parts[index].lstrip("0")
        parts[index] = f"0{chr(len(digits))}{digits}"  # Of two numbers, the longer is the larger.
    # Plain strings compare far faster than lists, and a sort holds the GIL throughout.
    return "".join(parts), name


def _is_photo(entry: os.DirEntry[str]) -> bool:
    name = entry.name.lower()
    if name.startswith(".") or name.endswith(_OTHER_SUFFIXES):
        return False
    try:
        if not entry.is_file() or _is_hidden_on_windows(entry):
            return False
        if name.endswith(PHOTO_SUFFIXES):
            return True
        with Path(entry).open("rb", buffering=0) as file:
            return photo_format(file.read(HEAD_BYTES)) is not None
    except OSError:
        return False


def _is_hidden_on_windows(entry: os.DirEntry[str]) -> bool:
    attributes = getattr(entry.stat(), "st_file_attributes", 0) if os.name == "nt" else 0
    return bool(attributes & stat.FILE_ATTRIBUTE_HIDDEN)
