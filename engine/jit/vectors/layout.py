"""Making vectors, moving them to and from arrays, and rearranging their lanes."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numpy.typing import NDArray

from engine.jit.vectors.lowering import (
    FLOAT,
    VectorType,
    address_of,
    broadcast,
    concatenated,
    operation,
    read,
    shaped,
    shuffled,
    write,
)

LANES = 8
"""The usual width of a row: one register of AVX2, or two of NEON."""

_INDEX = types.intp
_HALVES = (0, 1, 2, 3, 8, 9, 10, 11), (4, 5, 6, 7, 12, 13, 14, 15)
_INTERLEAVED = (0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)
"""Ways to make two rows of two, for which processors have an instruction each."""


@operation
def full(_: Any, value: Any, rows: Any = 1, lanes: Any = LANES) -> Any:
    """A number, or a smaller vector, repeated to fill the shape."""
    if not (vector := shaped(rows, lanes)):
        return None

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return cgutils.pack_array(builder, broadcast(context, builder, arguments[0], value, vector))

    return vector(value, *vector.sizes), emit


@operation
def item(_: Any, array: Any, at: Any) -> Any:
    """`array.flat[at]`, for numbers of any type, without numba's test for a negative index."""
    if array.layout != "C" or not isinstance(array.dtype, types.Number):
        return None

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values, at = arguments
        address = address_of(context, builder, array, values, at, at.type(1))
        return builder.load(address, typ=context.get_data_type(array.dtype))

    return array.dtype(array, _INDEX), emit


@operation
def load(_: Any, array: Any, at: Any, lanes: Any = LANES) -> Any:
    """One row: `array.flat[at : at + lanes]`."""
    if not (_holds_lanes(array) and (vector := shaped(1, lanes))):
        return None

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values, at, lanes = arguments
        starts = _row_starts(context, builder, array, vector, values, at, lanes)
        return _read_rows(builder, vector, starts)

    return vector(array, _INDEX, vector.sizes[1]), emit


@operation
def load_rows(_: Any, array: Any, at: Any, stride: Any, rows: Any, lanes: Any = LANES) -> Any:
    """Row i is `load(array, at + i * stride, lanes)`. With one lane, that is a column."""
    if not (_holds_lanes(array) and (vector := shaped(rows, lanes))):
        return None

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        starts = _row_starts(context, builder, array, vector, *arguments[:3])
        return _read_rows(builder, vector, starts)

    return vector(array, _INDEX, _INDEX, *vector.sizes), emit


@operation
def store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    """Write the rows end to end, from `array.flat[at]` on."""
    if not _holds_lanes(array):
        return None

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        values, at, rows = arguments
        stride = at.type(vector.lanes)
        _write_rows(builder, rows, _row_starts(context, builder, array, vector, values, at, stride))

    return types.void(array, _INDEX, vector), emit


@operation
def store_rows(_: Any, array: Any, at: Any, stride: Any, vector: Any) -> Any:
    """The reverse of `load_rows`."""
    if not _holds_lanes(array):
        return None

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        _write_rows(
            builder, arguments[3], _row_starts(context, builder, array, vector, *arguments[:3])
        )

    return types.void(array, _INDEX, _INDEX, vector), emit


@operation
def reshape(_: Any, vector: Any, rows: Any) -> Any:
    """The same lanes in the same order, cut into so many rows."""
    if not isinstance(rows, types.IntegerLiteral):
        return None
    return _rearrangement(_lane_numbers(vector).reshape(rows.literal_value, -1), vector, rows)


@operation
def transpose(_: Any, vector: Any) -> Any:
    """Rows become columns."""
    if (vector.rows, vector.lanes) != (LANES, LANES):
        return _rearrangement(_lane_numbers(vector).T, vector)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        # Left to find its own way, LLVM takes three times as many shuffles.
        rows = cgutils.unpack_tuple(builder, arguments[0])
        for stage in (_HALVES, _INTERLEAVED, _INTERLEAVED):
            pairs = zip(rows[: LANES // 2], rows[LANES // 2 :], strict=True)
            rows = [shuffled(builder, one, picks, other) for one, other in pairs for picks in stage]
        return cgutils.pack_array(builder, rows)

    return vector(vector), emit


@operation
def rows_of(_: Any, vector: Any) -> Any:
    """A tuple of vectors of one row each."""
    rows = types.UniTuple(VectorType(1, vector.lanes), vector.rows)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        each = cgutils.unpack_tuple(builder, arguments[0])
        return context.make_tuple(builder, rows, [cgutils.pack_array(builder, [r]) for r in each])

    return rows(vector), emit


@operation
def stacked(_: Any, rows: Any) -> Any:
    """The reverse of `rows_of`."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        each = cgutils.unpack_tuple(builder, arguments[0])
        return cgutils.pack_array(builder, [builder.extract_value(row, 0) for row in each])

    return VectorType(len(rows), rows.dtype.lanes)(rows), emit


def _holds_lanes(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


def _row_starts(
    context: Any, builder: Any, kind: Any, vector: VectorType, array: Any, at: Any, stride: Any
) -> list[Any]:
    offsets = [builder.mul(stride, stride.type(row)) for row in range(vector.rows)]
    extent = builder.add(offsets[-1], at.type(vector.lanes))
    start = address_of(context, builder, kind, array, at, extent)
    return [builder.gep(start, [offset], inbounds=True, source_etype=FLOAT) for offset in offsets]


def _read_rows(builder: Any, vector: VectorType, starts: list[Any]) -> Any:
    rows = [read(builder, start, vector.row_type, align=4) for start in starts]
    return cgutils.pack_array(builder, rows)


def _write_rows(builder: Any, vector: Any, starts: list[Any]) -> None:
    for row, start in zip(cgutils.unpack_tuple(builder, vector), starts, strict=True):
        write(builder, start, row, align=4)


def _lane_numbers(vector: VectorType) -> NDArray[np.int64]:
    return np.arange(vector.rows * vector.lanes).reshape(vector.rows, -1)


def _rearrangement(picks: NDArray[np.int64], *argument_types: Any) -> Any:
    """An operation whose result holds the lanes of its first argument that `picks` name."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        lanes = concatenated(builder, cgutils.unpack_tuple(builder, arguments[0]))
        return cgutils.pack_array(builder, [shuffled(builder, lanes, row) for row in picks])

    return VectorType(*picks.shape)(*argument_types), emit
