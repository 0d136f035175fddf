"""Work out which photos `fifzoom zoom` reads, and where each result goes."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.cli.terminal import UsageError
from engine.core.photo import PhotoError
from engine.files.folder import natural_key, photos_in
from engine.formats.table import WRITABLE, WritableFormat, format_named, format_of, with_suffix

Identity = tuple[int, int] | str
Place = tuple[Identity, str]
Report = Callable[[str], None]

_LOSSLESS_FALLBACK = WRITABLE["PNG"]
_SYSTEM_FOLDERS = ("__MACOSX", "@eaDir", "$RECYCLE.BIN", "System Volume Information")


@dataclass(frozen=True)
class Job:
    source: Path
    destination: Path


@dataclass(frozen=True)
class Batch:
    jobs: list[Job]
    inputs: frozenset[Identity]
    """Every file that was named or found. No result may replace one."""


def identity(path: Path) -> Identity:
    """Equal for all the names of one file: through links, and in any case of letters."""
    try:
        status = path.stat()
        if status.st_ino:  # Some network shares number no files.
            return status.st_dev, status.st_ino
    except OSError:
        pass
    return os.path.normcase(os.path.realpath(path))


def plan_batch(
    inputs: Sequence[Path],
    output: str,
    format: WritableFormat | None,
    *,
    recursive: bool,
    report: Report,
) -> Batch:
    """Raises `UsageError`. A folder that is empty or cannot be listed goes to `report`."""
    target = Path(output)
    if len(inputs) == 1 and not _is_folder(inputs[0]) and not names_folder(output):
        jobs = [Job(inputs[0], _single_destination(inputs[0], target, format))]
    elif os.path.lexists(target) and not _is_folder(target):
        raise UsageError(f"the results need a folder, but {target} is not one")
    else:
        jobs = [
            Job(source, target / _result_name(relative, format))
            for path in inputs
            for source, relative in _photos(path, target, recursive, report)
        ]
    return Batch(_without_own_results(jobs), frozenset(identity(job.source) for job in jobs))


def names_folder(output: str) -> bool:
    """Whether `output`, as typed, is a folder or ends in a slash."""
    return output.endswith(("/", os.sep)) or _is_folder(Path(output))


def make_folder_for(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise PhotoError(f"Cannot make the folder {path.parent}: {error.strerror}.") from error


def _is_folder(path: Path) -> bool:
    # Path.is_dir raises for a name that is too long or may not be looked up.
    return os.path.isdir(path)  # noqa: PTH112


def _single_destination(source: Path, target: Path, format: WritableFormat | None) -> Path:
    named = format_of(target)
    if format and named and named is not format:
        raise UsageError(f"--format asks for {format.name}, but {target} names {named.name}")
    if format is None and target.suffix[1:2].isalpha():  # "eye_2.5x" has no extension.
        try:
            format = format_named(target.suffix)
        except PhotoError as error:
            raise UsageError(str(error)) from None
    return with_suffix(target, format or format_of(source) or _LOSSLESS_FALLBACK)


def _result_name(relative: Path, format: WritableFormat | None) -> Path:
    """The same stem, and the same extension unless the format changes."""
    own = format_of(relative)
    if own and format in (None, own):
        return relative
    return relative.with_suffix((format or _LOSSLESS_FALLBACK).suffixes[0])


def _photos(path: Path, target: Path, recursive: bool, report: Report) -> list[tuple[Path, Path]]:
    """Each photo that an input stands for, with its place under the output folder."""
    if not _is_folder(path):
        return [(path, Path(path.name))]
    photos = list(_walk(path, identity(target), recursive, report))
    if not photos:
        hint = "" if recursive else " (--recursive also looks in sub-folders)"
        report(f"{path}: No photos found{hint}.")
    return [(photo, photo.relative_to(path)) for photo in photos]


def _walk(folder: Path, target: Identity, recursive: bool, report: Report) -> Iterator[Path]:
    """Like `find`, this follows no link to a folder, so it cannot loop or wander off."""
    try:
        yield from photos_in(folder)
        with os.scandir(folder) as entries:
            names = [e.name for e in entries if recursive and e.is_dir(follow_symlinks=False)]
    except OSError as error:
        report(f"{folder}: Cannot list the folder: {error.strerror}.")
        return
    for name in sorted(names, key=natural_key):
        is_hidden = name.startswith(".") or name in _SYSTEM_FOLDERS
        if not is_hidden and identity(folder / name) != target:
            yield from _walk(folder / name, target, recursive, report)


def _without_own_results(jobs: list[Job]) -> list[Job]:
    """Drop a photo given twice, and one that stands where another's result would."""
    by_route: dict[tuple[Place, Place], Job] = {}
    for job in jobs:
        by_route.setdefault((_place(job.source), _place(job.destination)), job)
    results = {destination for source, destination in by_route if source != destination}
    return [job for (source, _), job in by_route.items() if source not in results]


def _place(path: Path) -> Place:
    return identity(path.parent), path.name
