"""`fifzoom compare`: the truth test as a table or as JSON, and its figure."""

import json
import math
from argparse import Namespace
from pathlib import Path

from engine.cli import streams
from engine.cli.main_parser import UsageError
from engine.cli.options import zoom_options
from engine.cli.terminal import Terminal
from engine.cli.wildcards import expanded_paths
from engine.compare.figure import save_figure
from engine.compare.real_truth import real_factor, real_truth_test
from engine.compare.reductions import DEFAULT_REDUCTION, FACTORS
from engine.compare.truth import TruthTest, truth_test
from engine.compare.truth_figure import truth_figure
from engine.core.photo import Photo, PhotoError
from engine.core.pixels import size_of
from engine.core.text import printable
from engine.core.workers import Cancel, Progress
from engine.files.atomic import check_destination, make_folder_for
from engine.files.naming import names_folder
from engine.files.opening import open_photo
from engine.formats.table import WRITABLE, format_of, with_suffix
from engine.methods.models import ModelError
from engine.methods.table import check_method


def run(arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
    comparison = _Comparison(arguments, terminal, cancel)
    try:
        comparison.run()
    except ModelError:
        raise  # It is no photo's fault.
    except (PhotoError, ValueError, MemoryError) as error:
        cancel.check()
        terminal.fail_on(comparison.subject, error)


class _Comparison:
    def __init__(self, arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
        if arguments.others and not arguments.truth:
            raise UsageError("--with needs --truth, the real picture to score it against")
        self._arguments, self._terminal, self._cancel = arguments, terminal, cancel
        self._methods = [*arguments.methods, *arguments.models]
        self._options = zoom_options(arguments, self._methods, terminal.notice)
        self._is_piped = arguments.photo == streams.STREAM
        self._source = streams.INPUT_NAME if self._is_piped else _one_file(arguments.photo)
        self._truth = _one_file(arguments.truth) if arguments.truth else None
        self._others = expanded_paths(arguments.others)
        self.subject = self._source
        """The file that an error is about."""

    def run(self) -> None:
        arguments, terminal = self._arguments, self._terminal
        figure_path = self._checked_figure_path() if arguments.output else None
        for method in self._methods:  # Before any photo is opened.
            check_method(method, self._cancel)
        with terminal.progress_bar(), terminal.compiler_watched(self._cancel):
            real, test = self._test(terminal.begin(self._source.name))
        for notice in test.notices:
            terminal.notice(f"{self._source}: {notice}")
        terminal.say(*(_json(test) if arguments.json else _table(test)))
        if figure_path:
            figure, force = truth_figure(real, test), arguments.force
            make_folder_for(figure_path)
            save_figure(figure, figure_path, source=real.path, replace=force, cancel=self._cancel)
            terminal.notice(f"The figure is saved as {figure_path}.")

    def _checked_figure_path(self) -> Path:
        path = _figure_path(self._arguments.output, self._source)
        if self._is_piped:
            streams.check_is_not_input(path)
        for source in (None if self._is_piped else self._source, self._truth, *self._others):
            check_destination(path, source=source, replace=True)
        check_destination(path, source=None, replace=self._arguments.force)
        return path

    def _test(self, progress: Progress) -> tuple[Photo, TruthTest]:
        """The photo that holds the real pixels, and the test."""
        arguments = self._arguments
        photo = self._open(self._source, is_piped=self._is_piped)
        if self._truth is None:
            return photo, truth_test(
                photo.pixels,
                arguments.region,
                arguments.scale or FACTORS[0],
                self._methods,
                reduce=arguments.reduce or DEFAULT_REDUCTION,
                options=self._options,
                cancel=self._cancel,
                progress=progress,
            )
        large = self._open(self._truth)
        others = {_entry_name(path, self._methods): self._open(path) for path in self._others}
        sizes = size_of(photo.pixels), size_of(large.pixels)
        if arguments.scale not in (None, real_factor(*sizes)):
            small_text, large_text = (f"{width} x {height}" for width, height in sizes)
            raise ValueError(
                f"The truth is {large_text} pixels, which is not {arguments.scale} times the "
                f"photo's {small_text}. Leave out --scale."
            )
        return large, real_truth_test(
            photo,
            large,
            arguments.region,
            self._methods,
            others,
            options=self._options,
            cancel=self._cancel,
            progress=progress,
        )

    def _open(self, path: Path, *, is_piped: bool = False) -> Photo:
        self.subject = path
        photo = streams.read_photo()[0] if is_piped else open_photo(path)
        self.subject = self._source
        for notice in photo.notices:
            self._terminal.notice(f"{path}: {notice}")
        return photo


def _one_file(word: str) -> Path:
    first, *more = expanded_paths([word])
    if more:
        raise UsageError(f"{word} matches {1 + len(more)} files, where one is needed")
    return first


def _entry_name(path: Path, methods: list[str]) -> str:
    return f"./{path}" if str(path) in methods else printable(str(path))


def _figure_path(output: str, source: Path) -> Path:
    path, png = Path(output), WRITABLE["PNG"]
    if output == streams.STREAM:
        raise UsageError("standard output has the scores, so the figure needs a file")
    if names_folder(output):
        return path / f"{source.stem}-comparison.png"
    if format_of(path) not in (None, png):
        raise UsageError(f"the figure is a PNG, so it cannot be named {path}")
    return with_suffix(path, png)


def _json(test: TruthTest) -> list[str]:
    def number(value: float) -> float | None:
        return value if math.isfinite(value) else None  # JSON has no other.

    rows = [
        {"method": r.method, "psnr": number(r.psnr), "ssim": r.ssim, "seconds": number(r.seconds)}
        for r in test.results
    ]
    return json.dumps(rows, indent=2, allow_nan=False).splitlines()


def _table(test: TruthTest) -> list[str]:
    name_width = max(len("Method"), *(len(result.method) for result in test.results))
    region = ",".join(map(str, test.area))
    if test.reduction:
        heading = f"Region {region}, shrunk by {test.factor:g} ({test.reduction.name})"
        heading += " and enlarged back."
    else:
        heading = f"Region {region} of the truth, which is {test.factor:g} times as large."
    lines = [
        f"{heading} Higher scores are closer to the real pixels.",
        "",
        f"{'Method':<{name_width}}  PSNR (dB)    SSIM  Time (ms)",
    ]
    for result in test.results:
        time = "-" if math.isnan(result.seconds) else f"{1000 * result.seconds:.1f}"
        scores = f"{result.psnr_text():>9} {result.ssim:7.4f}"
        lines.append(f"{result.method:<{name_width}}  {scores}  {time:>9}")
    return lines
