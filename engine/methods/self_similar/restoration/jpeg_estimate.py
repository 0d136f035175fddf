"""Recovering, from its pixels alone, how coarsely a picture was once quantised as a JPEG."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from engine.core.right_of_way import give_way
from engine.methods.self_similar.planes import Planes
from engine.methods.self_similar.restoration.dct import FREQUENCY, spectra
from engine.methods.self_similar.restoration.denoise import RELATIVE_STEPS
from engine.methods.self_similar.restoration.sampling import Measures, named

WINDOW = 16
"""The side of a sample, which holds a whole block wherever a crop or a turn put the grid."""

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


def measure_blocks(windows: Planes) -> tuple[Quantisation | None, Measures]:
    """From (n, 16, 16) samples of luma whose corners lie on the 8 x 8 block grid."""
    busiest = windows[np.argsort(np.ptp(windows, axis=(1, 2)), kind="stable")[len(windows) // 2 :]]
    sizes = _sizes(busiest, 8, most=64)
    # On a JPEG's grid, far more coefficients are next to nothing than on any other.
    zeros = (sizes < _ROUNDING_NOISE).sum(axis=0, dtype=np.uint8).sum(axis=2)
    y, x = divmod(int(zeros.argmax()), 8)
    found = (
        _quantisation(windows, x, y) if zeros.max() > _LEAST_CONTRAST * np.median(zeros) else None
    )
    # They are smaller on the grid of an earlier JPEG too, and on WebP's grid of 4 x 4.
    eights, fours = _mean_log(sizes), _mean_log(_sizes(busiest, 4, most=96))
    others = np.delete(np.delete(eights, y, axis=0), x, axis=1)
    dips = [np.median(levels) - levels.min() for levels in (eights, others, fours)]
    step = np.log1p(found.step) if found else 0
    return found, named(grid=np.log(np.add(dips, 0.003)), jpeg=[bool(found), step])


def _sizes(windows: Planes, side: int, most: int) -> Planes:
    """[block, y, x, coefficient]: of the DCT but its mean, on the grid with each offset."""
    give_way()
    waves = np.cos(np.outer(range(side), np.arange(side) + 0.5) * np.pi / side).astype(np.float32)
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    parts = windows[:: -(-len(windows) // most), :-1, :-1]
    parts = sliding_window_view(parts, (2 * side - 1,) * 2, (1, 2))[:, ::side, ::side]
    blocks = sliding_window_view(parts, (side, side), (3, 4)).reshape(-1, side**2, side**2)
    sizes: Planes = blocks @ np.ascontiguousarray(np.kron(waves, waves)[1:].T)
    return np.abs(sizes, out=sizes).reshape(-1, side, side, side**2 - 1)


def _mean_log(sizes: Planes) -> Planes:
    """[y, x]. In place."""
    sizes += 1
    return np.asarray(np.log(sizes, out=sizes).mean(axis=0).mean(axis=2))


def _quantisation(windows: Planes, x: int, y: int) -> Quantisation | None:
    shifts = y * WINDOW + x, (y + 3) % 8 * WINDOW + (x + 3) % 8
    corners = np.add.outer(np.arange(len(windows)) * WINDOW**2, shifts).ravel()
    blocks = spectra(windows.reshape(-1, WINDOW), corners).reshape(-1, 2, 8, 8)
    # A drawing repeats its blocks exactly, and the repeats would pass for multiples of a step.
    fingerprints = np.abs(blocks[:, 0, FREQUENCY > 0]).sum(axis=1).round(2)
    blocks = blocks[np.unique(fingerprints, return_index=True)[1]]
    steps = [
        step / RELATIVE_STEPS[v, u]
        for v, u in np.argwhere((FREQUENCY >= 1) & (FREQUENCY <= 6))
        if (step := _step_of(blocks[:, 0, v, u], blocks[:, 1, v, u]))
    ]
    return Quantisation((x, y), float(np.median(steps))) if len(steps) >= _LEAST_WITNESSES else None


def _step_of(coefficients: Planes, controls: Planes) -> int:
    """The step on whose multiples the values crowd, or 0 if there is none.

    `controls` come from off the grid. If they crowd too, the cause is a regular pattern.
    """
    give_way()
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
