"""Explicit SIMD for kernels, since numba vectorises only the simplest loops by itself.

A vector is a small (rows, lanes) array of float32 that lives in registers, and exists only in
compiled code. Its shape is a constant, and LLVM fits it to whatever registers the processor has.
`+ - * /`, `abs`, `<`, `maximum` and `minimum` work lane by lane, and broadcast as numpy does.
A comparison gives 1 or 0. Sums are never reordered, so a pixel's value does not depend on the
lane in which it falls.

Arrays are contiguous and indexed as if flat. NUMBA_BOUNDSCHECK=1 checks every lane.
"""

from engine.jit.vectors.arithmetic import lanes_below, least, maximum, minimum, pop_lane, total
from engine.jit.vectors.layout import (
    LANES,
    full,
    item,
    load,
    load_rows,
    reshape,
    rows_of,
    stacked,
    store,
    store_rows,
    transpose,
)
from engine.jit.vectors.lowering import Vector
from engine.jit.vectors.pixels import load_pixels, store_pixels

__all__ = [
    "LANES",
    "Vector",
    "full",
    "item",
    "lanes_below",
    "least",
    "load",
    "load_pixels",
    "load_rows",
    "maximum",
    "minimum",
    "pop_lane",
    "reshape",
    "rows_of",
    "stacked",
    "store",
    "store_pixels",
    "store_rows",
    "total",
    "transpose",
]
