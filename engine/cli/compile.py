"""`fifzoom compile`: fill the kernel cache ahead of the first photo."""

from argparse import Namespace
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from engine.cli.terminal import Terminal
from engine.colour.convert import for_display, to_srgb
from engine.colour.profiles import adobe_rgb_profile
from engine.core.pixels import FULL_SCALE
from engine.core.workers import Cancel
from engine.scaling.warm_up import all_warm_ups


def run(arguments: Namespace, terminal: Terminal, cancel: Cancel) -> None:
    warm_ups = all_warm_ups()
    warm_ups.extend(partial(_convert_colours, dtype) for dtype in FULL_SCALE)
    with terminal.compiler_watched(cancel):
        from engine.jit.precompile import precompile

        precompile(warm_ups, cancel, on_start=terminal.say_compiling)
        for warm_up in warm_ups:  # A failure in a helper process shows here.
            warm_up()
    terminal.say("The kernels are ready.")


def _convert_colours(dtype: DTypeLike) -> None:
    """Unlike the methods' kernels, these are compiled for each depth."""
    for convert in (to_srgb, for_display):
        convert(np.zeros((8, 8, 3), dtype), adobe_rgb_profile())
