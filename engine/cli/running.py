"""Run a command from its words to its exit status."""

import gc
import os
import sys
from importlib import import_module

from engine.cli.main_parser import UsageError
from engine.core.libraries import importing, why_not_loaded
from engine.core.memory import keep_free_memory, share_one_heap
from engine.core.text import printable

_SIGNALLED = 128


def run_command(name: str, words: list[str], *, owns_process: bool) -> int:
    """`owns_process` says that the process ends with the command, and may be tuned for it."""
    if owns_process:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads spin.
        share_one_heap()
        keep_free_memory()
    try:
        status = _run(name, words)
    except ImportError as error:
        print(f"fifzoom: {printable(why_not_loaded(error))}", file=sys.stderr)
        return 1
    if owns_process:
        if status > _SIGNALLED:
            os._exit(status)  # A decoder may still be running, and could crash an orderly exit.
        gc.freeze()  # Or Python's exit would search the kernels for garbage, several times.
    return status


def _run(name: str, words: list[str]) -> int:
    with importing():
        from engine.cli.parsers import COMMAND_PARSERS

    parser = COMMAND_PARSERS[name]()
    # Inputs may stand among the options, but in Python 3.11 that way of parsing loses "--".
    arguments = parser.parse_args(words) if "--" in words else parser.parse_intermixed_args(words)

    with importing():
        from engine.cli.signals import run_stoppably
        from engine.cli.terminal import Terminal
        from engine.methods.models import ModelError

        command, terminal = import_module(f"engine.cli.{name}"), Terminal()
    try:
        stopped = run_stoppably(
            lambda cancel: command.run(arguments, terminal, cancel), terminal.say_stopped
        )
    except UsageError as error:
        parser.error(str(error))
    except ModelError as error:
        terminal.fail(str(error))
        return terminal.status
    return stopped or terminal.status
