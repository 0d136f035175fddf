"""The arguments and the help of `fifzoom` itself. Only the standard library loads with this."""

import contextlib
import re
import sys
import textwrap
from argparse import SUPPRESS, Action, ArgumentParser, RawDescriptionHelpFormatter
from collections.abc import Callable, Iterator
from typing import NoReturn

from engine.core.text import printable

WRONG_USAGE = 2

COMMANDS = {
    "zoom": "enlarge photos and folders into files",
    "compare": "find the method that is best on a photo",
    "compile": "compile the kernels now, rather than at their first use",
}

_USAGE = """\
fifzoom [PHOTO [OTHER...]]
       fifzoom zoom INPUT... -o OUTPUT --scale S [options]
       fifzoom compare PHOTO [options]"""
_EXAMPLES = """\
examples:
  fifzoom cat.jpg
  fifzoom cat.jpg upscaled.png
  fifzoom zoom cat.jpg -o big.png --scale 4
  fifzoom compare cat.jpg -o figure.png"""


class UsageError(Exception):
    """The command cannot work as it was given, whatever the photos hold."""

    @classmethod
    @contextlib.contextmanager
    def from_bad_values(cls) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise cls(str(error)) from None


class Parser(ArgumentParser):
    def __init__(self, prog: str, usage: str, description: str, *epilogue: str) -> None:
        super().__init__(
            prog,
            usage,
            textwrap.fill(description, 78),
            "\n\n".join(epilogue),
            formatter_class=RawDescriptionHelpFormatter,
        )
        # Before Python 3.14, argparse takes "-1e-1" and "-1,0" for options.
        self._negative_number_matcher = re.compile(r"-\.?\d")
        self.add_argument(
            "--version", action=_Version, nargs=0, default=SUPPRESS, help="show the version"
        )

    def error(self, message: str) -> NoReturn:
        hint = f"Try '{self.prog} --help' for the options and examples."
        self.exit(WRONG_USAGE, f"{self.format_usage()}fifzoom: {printable(message)}\n{hint}\n")


class MainParser(Parser):
    """`on_unseen_error` is told of wrong usage where there is no console to tell."""

    def __init__(self, on_unseen_error: Callable[[str], None]) -> None:
        commands = "commands, which need no display and each have their own --help:"
        commands += "".join(f"\n  {name:<12}{summary}" for name, summary in COMMANDS.items())
        description = "FIF Zoom: look closer at a photo with fractal interpolation."
        super().__init__("fifzoom", _USAGE, description, commands, _EXAMPLES)
        self._on_unseen_error = on_unseen_error
        self.add_argument(
            "files",
            metavar="PHOTO [OTHER...]",
            nargs="*",
            default=[],
            help="the photo to open in the window, and files of the same scene to show beside it",
        )

    def error(self, message: str) -> NoReturn:
        if sys.stderr is None:
            self._on_unseen_error(f"{printable(message)}. Give it only the files to open.")
        super().error(message)


class _Version(Action):
    """Unlike argparse's own, this looks the version up only when asked, which is slow."""

    def __call__(self, parser: ArgumentParser, *_: object, **__: object) -> None:
        import tomllib
        from importlib import metadata
        from pathlib import Path

        try:
            version = metadata.version("fifzoom")
        except metadata.PackageNotFoundError:  # Run from a source tree that is not installed.
            project = Path(__file__).parents[2] / "pyproject.toml"
            version = tomllib.loads(project.read_text("utf-8"))["project"]["version"]
        print("fifzoom", version)
        parser.exit()
