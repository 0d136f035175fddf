"""What a batch's results are called, so that none takes the place of another or of a source."""

import itertools
import os
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.core.photo import PhotoError
from engine.formats.table import (
    CAMERA_SUFFIXES,
    WRITABLE,
    WritableFormat,
    format_named,
    format_of,
    with_suffix,
)

Identity = tuple[int, int] | str
_Place = tuple[Identity, str]

LOSSLESS_FALLBACK = WRITABLE["PNG"]
"""For a source whose own format cannot be written."""


@dataclass(frozen=True)
class Job:
    source: Path
    destination: Path
    gives_way_to: Path | None = None
    """Another source whose result wanted the same name."""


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


def own_format(source: Path, camera_format: WritableFormat) -> WritableFormat:
    """The format of a result for which none is asked: the source's, if that can be written."""
    if source.suffix.lower() in CAMERA_SUFFIXES:
        return camera_format
    return format_of(source) or LOSSLESS_FALLBACK


def result_name(
    relative: Path, format: WritableFormat | None, camera_format: WritableFormat = LOSSLESS_FALLBACK
) -> Path:
    """The same stem, and the same extension unless the format changes."""
    format = format or own_format(relative, camera_format)
    return relative if format_of(relative) is format else relative.with_suffix(format.suffixes[0])


def distinct(jobs: list[Job], *, replace: bool = False) -> list[Job]:
    """Each photo once, none that is another's result, and every destination different."""
    return _without_own_results(_with_own_names(_without_own_results(jobs), replace))


def may_clash(first: Job, second: Job) -> bool:
    """Whether their destinations could be one file, through a link or on a case-blind disk."""
    return len({_case_blind(os.path.realpath(job.destination)) for job in (first, second)}) == 1


def _without_own_results(jobs: list[Job]) -> list[Job]:
    by_route: dict[tuple[_Place, _Place], Job] = {}
    for job in jobs:
        by_route.setdefault((_place(job.source), _place(job.destination)), job)
    results = {destination for source, destination in by_route if source != destination}
    return [job for (source, _), job in by_route.items() if source not in results]


def _with_own_names(jobs: list[Job], replace: bool) -> list[Job]:
    """Of those that want one name the first keeps it, so a second run names them the same.

    A file of that name may be a rival's result, from a run without the first. So unless all the
    rivals' results are there too, the first gives way as well, and does so from then on.
    """
    moving = [job for job in jobs if _place(job.source) != _place(job.destination)]
    owners = {_folded(job.destination): job for job in reversed(moving)}
    renamed: dict[Job, Job] = {}
    rivals = defaultdict[Job, list[Job]](list)

    def giving_way(job: Job, rival: Job) -> Job:
        free = next(name for name in _other_names(job, rival) if _folded(name) not in owners)
        return owners.setdefault(_folded(free), Job(job.source, free, rival.source))

    for job in moving:
        if (first := owners[_folded(job.destination)]) is not job:
            renamed[job] = giving_way(job, first)
            rivals[first].append(renamed[job])
    for first, others in rivals.items():
        if _is_done(first) and not replace:
            aside = giving_way(first, others[0])
            if _is_done(aside) or not all(map(_is_done, others)):
                renamed[first] = aside
    return [renamed.get(job, job) for job in jobs]


def _is_done(job: Job) -> bool:
    return os.path.lexists(job.destination)


def _other_names(job: Job, rival: Job) -> Iterator[Path]:
    """Beside `a.dng`, the result of `a.jpg` is `a-jpg`. Beside another `a.jpg` it is `a-2`."""
    stem, extension = job.destination.stem, job.source.suffix.lower()
    if extension and extension != rival.source.suffix.lower():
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
