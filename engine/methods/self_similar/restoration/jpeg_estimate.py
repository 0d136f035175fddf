"""Recovering, from its pixels alone, how coarsely a picture was once quantised as a JPEG."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.restoration.denoise import FREQUENCY, RELATIVE_STEPS, spectra

WINDOW = 16
"""The side of a sample, which holds a whole block wherever a crop or a turn put the grid."""

_GRID_WINDOWS = 64
_LEAST_CONTRAST = 1.2
_ROUNDING_NOISE = 0.7  # What decoding to whole levels leaves of a coefficient that was 0.
_GREATEST_STEP = 256
_LEAST_COHERENCE = 0.4
_LEAST_EVIDENCE = 3.0
_LEAST_WITNESSES = 4


class Quantisation(NamedTuple):
    grid: tuple[int, int]
    """The (x, y) of a corner of the blocks, each 0 to 7."""
    step: float
    """That of the lowest frequencies of luma."""


def find_quantisation(windows: Planes) -> Quantisation | None:
    """From (n, 16, 16) samples of luma whose corners lie on the 8 x 8 block grid."""
    grid = _grid(windows)
    if grid is None:
        return None
    x, y = grid
    shifts = np.array([y * WINDOW + x, (y + 3) % 8 * WINDOW + (x + 3) % 8])
    blocks = _blocks(windows, shifts)
    # A drawing repeats its blocks exactly, and the repeats would pass for multiples of a step.
    fingerprints = np.abs(blocks[:, 0, FREQUENCY > 0]).sum(axis=1).round(2)
    blocks = blocks[np.unique(fingerprints, return_index=True)[1]]
    steps = [
        step / RELATIVE_STEPS[v, u]
        for v, u in np.argwhere((FREQUENCY >= 1) & (FREQUENCY <= 6))
        if (step := _step_of(blocks[:, 0, v, u], blocks[:, 1, v, u]))
    ]
    if len(steps) < _LEAST_WITNESSES:
        return None
    return Quantisation(grid, float(np.median(steps)))


def _blocks(windows: Planes, shifts: NDArray[np.int64]) -> Planes:
    """[window, shift]: the spectrum of the block at that flat offset."""
    corners = np.add.outer(np.arange(len(windows)) * WINDOW**2, shifts)
    return spectra(windows.reshape(-1, WINDOW), corners.ravel()).reshape(*corners.shape, 8, 8)


def _grid(windows: Planes) -> tuple[int, int] | None:
    """On the true grid, far more coefficients are next to nothing than on any other."""
    busiest = np.argsort(np.ptp(windows, axis=(1, 2)), kind="stable")[len(windows) // 2 :]
    chosen = windows[busiest[:: -(-len(busiest) // _GRID_WINDOWS)]]
    shifts = np.add.outer(np.arange(8) * WINDOW, np.arange(8)).ravel()
    sizes = _blocks(chosen, shifts)
    tiny = np.abs(sizes, out=sizes) < _ROUNDING_NOISE
    zeros = tiny.view(np.uint8).sum(axis=0, dtype=np.uint8).sum(axis=(1, 2))
    y, x = divmod(int(zeros.argmax()), 8)
    return (x, y) if zeros.max() > _LEAST_CONTRAST * np.median(zeros) else None


def _step_of(coefficients: Planes, controls: Planes) -> int:
    """The step on whose multiples the values crowd, or 0 if there is none.

    `controls` come from off the grid. If they crowd too, the cause is a regular pattern.
    """
    steps = np.arange(2, min(np.abs(coefficients).max() + 1, _GREATEST_STEP), dtype=np.float32)
    coherence, counts = _coherence(coefficients, steps)
    evidence = np.where(coherence > _LEAST_COHERENCE, coherence * np.sqrt(counts), 0)
    if evidence.max(initial=0) <= _LEAST_EVIDENCE:
        return 0
    step = steps[[evidence.argmax()]]
    return int(step[0]) if _coherence(controls, step)[0] < _LEAST_COHERENCE / 2 else 0


def _coherence(coefficients: Planes, steps: Planes) -> tuple[Planes, NDArray[np.int64]]:
    """For each step, 1 if all the values that it would keep are its multiples, and their count."""
    sizes = np.abs(coefficients)
    sizes = sizes[sizes > 2 * _ROUNDING_NOISE] / steps[:, np.newaxis]
    kept = sizes > 0.5
    counts = np.maximum(kept.sum(axis=1), 1)
    return np.asarray((np.cos(2 * np.pi * sizes) * kept).sum(axis=1) / counts), counts
