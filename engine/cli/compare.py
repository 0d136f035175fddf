"""`fifzoom compare`: the truth test as a table or as JSON, and its sheet."""

import json
import math
from argparse import Namespace
from pathlib import Path

from engine.cli.terminal import Terminal, UsageError
from engine.compare.figure import save_figure
from engine.compare.truth import TruthTest, truth_test
from engine.compare.truth_figure import truth_figure
from engine.core.photo import PhotoError
from engine.core.workers import Cancel
from engine.files.atomic import check_destination, make_folder_for
from engine.files.naming import names_folder
from engine.files.opening import open_photo
from engine.formats.table import WRITABLE, format_of, with_suffix


def compare(arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
    try:
        _compare(arguments, terminal, cancel)
    except (PhotoError, ValueError, MemoryError) as error:
        terminal.fail_on(arguments.photo, error)


def _compare(arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
    source, force = arguments.photo, arguments.force
    sheet_path = _sheet_path(arguments.output, source) if arguments.output else None
    if sheet_path:
        check_destination(sheet_path, source=source, replace=force)
    with terminal.progress_bar():
        progress = terminal.begin(source.name)
        photo = open_photo(source)
        test = truth_test(
            photo.pixels,
            arguments.region,
            arguments.scale,
            arguments.methods,
            cancel=cancel,
            progress=progress,
        )
    for notice in (*photo.notices, *test.notices):
        terminal.notice(f"{source}: {notice}")
    terminal.say(*(_json(test) if arguments.json else _table(test)))
    if sheet_path:
        sheet = truth_figure(photo, test)
        make_folder_for(sheet_path)
        save_figure(sheet, sheet_path, source=source, replace=force, cancel=cancel)
        terminal.notice(f"The sheet is saved as {sheet_path}.")


def _sheet_path(output: str, source: Path) -> Path:
    path, png = Path(output), WRITABLE["PNG"]
    if names_folder(output):
        return path / f"{source.stem}-comparison.png"
    if format_of(path) not in (None, png):
        raise UsageError(f"the sheet is a PNG, so it cannot be named {path}")
    return with_suffix(path, png)


def _json(test: TruthTest) -> list[str]:
    rows = [
        {
            "method": result.method,
            "psnr": None if math.isinf(result.psnr) else result.psnr,  # JSON has no infinity.
            "ssim": result.ssim,
            "seconds": result.seconds,
        }
        for result in test.results
    ]
    return json.dumps(rows, indent=2, allow_nan=False).splitlines()


def _table(test: TruthTest) -> list[str]:
    name_width = max(len("Method"), *(len(result.method) for result in test.results))
    lines = [
        f"Region {','.join(map(str, test.area))}, shrunk by {test.factor} and enlarged back. "
        "Higher scores are closer to the real pixels.",
        "",
        f"{'Method':<{name_width}}  PSNR (dB)    SSIM  Time (ms)",
    ]
    for result in test.results:
        figures = f"{result.psnr_text():>9} {result.ssim:7.4f}  {1000 * result.seconds:9.1f}"
        lines.append(f"{result.method:<{name_width}}  {figures}")
    return lines
