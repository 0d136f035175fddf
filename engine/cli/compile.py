"""`fifzoom compile`: fill the kernel cache ahead of the first photo."""

from argparse import Namespace

from engine.cli.terminal import Terminal
from engine.core.workers import Cancel
from engine.scaling.warm_up import all_warm_ups


def run(arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
    warm_ups = all_warm_ups()
    with terminal.compiler_watched(cancel):
        from engine.jit.precompile import precompile

        precompile(warm_ups, cancel, on_start=terminal.say_compiling)
        for warm_up in warm_ups:  # A failure in a helper process shows here.
            warm_up()
    terminal.say("The kernels for 8-bit photos are ready.")
