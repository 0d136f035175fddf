"""What a batch's results are called, so that none takes the place of another or of a source."""

import itertools
import os
import sys
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.core.photo import PhotoError
from engine.formats.table import WRITABLE, WritableFormat, format_named, format_of, with_suffix

Identity = tuple[int, int] | str
_Place = tuple[Identity, str]

LOSSLESS_FALLBACK = WRITABLE["PNG"]
"""For a source whose own format cannot be written."""


@dataclass(frozen=True)
class Job:
    source: Path
    destination: Path
    gives_way_to: Path | None = None
    """The earlier source whose result has the name that this one's would have had."""


def identity(path: Path) -> Identity:
    """Equal for all the names of one file: through links, and in any case of letters."""
    try:
        status = path.stat()
        if status.st_ino:  # Some network shares number no files.
            return status.st_dev, status.st_ino
    except OSError:
        pass
    return os.path.normcase(os.path.realpath(path))


def is_folder(path: Path) -> bool:
    # Path.is_dir raises for a name that is too long or may not be looked up.
    return os.path.isdir(path)  # noqa: PTH112


def names_folder(output: str) -> bool:
    """Whether `output`, as typed, is a folder or ends in a slash."""
    return output.endswith(("/", os.sep)) or is_folder(Path(output))


def single_destination(target: Path, format: WritableFormat | None, own: WritableFormat) -> Path:
    """`target`, in `format`, else its extension's, else the source's `own`. Raises ValueError."""
    if os.path.exists(target) and not target.is_file():  # noqa: PTH110
        raise ValueError(f"{target} is a pipe or a device: give a file, or - for standard output")
    named = format_of(target)
    if format and named and named is not format:
        raise ValueError(f"the format is {format.name}, but {target} names {named.name}")
    if format is None and target.suffix[1:2].isalpha():  # "eye_2.5x" has no extension.
        try:
            format = format_named(target.suffix)
        except PhotoError as error:
            raise ValueError(str(error)) from None
    return with_suffix(target, format or own)


def result_name(relative: Path, format: WritableFormat | None) -> Path:
    """The same stem, and the same extension unless the format changes."""
    own = format_of(relative)
    if own and format in (None, own):
        return relative
    return relative.with_suffix((format or LOSSLESS_FALLBACK).suffixes[0])


def distinct(jobs: list[Job]) -> list[Job]:
    """Each photo once, none that is another's result, and every destination different."""
    return _without_own_results(_with_own_names(_without_own_results(jobs)))


def may_clash(first: Job, second: Job) -> bool:
    """Whether their destinations could be one file, through a link or on a case-blind disk."""
    return len({_case_blind(os.path.realpath(job.destination)) for job in (first, second)}) == 1


def _without_own_results(jobs: list[Job]) -> list[Job]:
    by_route: dict[tuple[_Place, _Place], Job] = {}
    for job in jobs:
        by_route.setdefault((_place(job.source), _place(job.destination)), job)
    results = {destination for source, destination in by_route if source != destination}
    return [job for (source, _), job in by_route.items() if source not in results]


def _with_own_names(jobs: list[Job]) -> list[Job]:
    """Of those that want one name the first keeps it, so a second run names them the same."""
    moving = [job for job in jobs if _place(job.source) != _place(job.destination)]
    owners = {_folded(job.destination): job for job in reversed(moving)}
    renamed = {}
    for job in moving:
        if (first := owners[_folded(job.destination)]) is not job:
            free = next(name for name in _other_names(job, first) if _folded(name) not in owners)
            owners[_folded(free)] = renamed[job] = Job(job.source, free, first.source)
    return [renamed.get(job, job) for job in jobs]


def _other_names(job: Job, first: Job) -> Iterator[Path]:
    """Beside `a.dng`, the result of `a.jpg` is `a-jpg`. Beside another `a.jpg` it is `a-2`."""
    stem, extension = job.destination.stem, job.source.suffix.lower()
    if extension and extension != first.source.suffix.lower():
        yield job.destination.with_stem(f"{stem}-{extension[1:]}")
    for number in itertools.count(2):
        yield job.destination.with_stem(f"{stem}-{number}")


def _place(path: Path) -> _Place:
    return identity(path.parent), path.name


def _folded(path: Path) -> str:
    """Equal for names that this system's usual file system, or a reader, takes for the same."""
    if sys.platform in ("win32", "darwin"):
        return _case_blind(str(path))
    return str(path.with_suffix(path.suffix.lower()))


def _case_blind(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
