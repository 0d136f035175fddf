"""Trying the models that a command names, before it opens any photo."""

from collections.abc import Iterable

from engine.cli.terminal import Terminal
from engine.core.workers import Cancel
from engine.methods.models import ModelError
from engine.methods.table import check_method


def are_usable(methods: Iterable[str], terminal: Terminal, cancel: Cancel) -> bool:
    """Reports the first that is not."""
    try:
        for method in methods:
            check_method(method, cancel)
    except ModelError as error:
        cancel.check()  # Ctrl+C also ends the trial's process.
        terminal.fail(str(error))
        return False
    return True
