"""`--denoise`, `--deblur` and `--dehalo`, as both commands take them."""

from argparse import Namespace
from collections.abc import Iterable

from engine.cli.main_parser import UsageError
from engine.cli.terminal import Terminal
from engine.core.options import RANGES, ZoomOptions
from engine.methods.table import METHODS


def zoom_options(arguments: Namespace, methods: Iterable[str], terminal: Terminal) -> ZoomOptions:
    """Gives a notice if something is asked for that none of `methods` does."""
    settings = {name: getattr(arguments, name) for name in RANGES}
    with UsageError.from_bad_values():
        options = ZoomOptions(**settings)
    asked = [f"--{name}" for name, setting in settings.items() if setting not in ("auto", 0)]
    if asked and not any(METHODS[name].restores for name in methods):
        terminal.notice(f"Ignoring {', '.join(asked)}, which only the self-similar methods use.")
    return options
