"""`fifzoom compile`: fill the kernel cache ahead of the first photo."""

from argparse import Namespace
from collections.abc import Callable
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
    warm_ups = [each for dtype in FULL_SCALE for each in _warm_ups(dtype)]
    with terminal.compiler_watched(cancel):
        from engine.jit.precompile import precompile

        precompile(warm_ups, cancel, on_start=terminal.say_compiling)
        for warm_up in warm_ups:  # A failure in a helper process shows here.
            warm_up()
    terminal.say("The kernels are ready.")


def _warm_ups(dtype: DTypeLike) -> list[Callable[[], None]]:
    """For all that can be done to a photo of this type."""
    return [*all_warm_ups(dtype), partial(_convert_colours, dtype)]


def _convert_colours(dtype: DTypeLike) -> None:
    for convert in (to_srgb, for_display):
        convert(np.zeros((8, 8, 3), dtype), adobe_rgb_profile())
