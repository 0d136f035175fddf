"""Run a command from its words to its exit status."""

from argparse import ArgumentParser

from engine.cli.signals import Interrupted, stoppable
from engine.cli.terminal import Terminal, UsageError


def run_command(parser: ArgumentParser, words: list[str]) -> int:
    # Inputs may stand among the options, but in Python 3.11 that way of parsing loses "--".
    arguments = parser.parse_args(words) if "--" in words else parser.parse_intermixed_args(words)
    terminal = Terminal()
    try:
        with stoppable() as cancel:
            arguments.command(arguments, terminal, cancel)
    except UsageError as error:
        parser.error(str(error))
    except Interrupted as interruption:
        terminal.notice("Stopped. No unfinished file is left behind.")
        return interruption.status
    return terminal.status
