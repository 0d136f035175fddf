"""Vectors of float32 lanes for kernels, since numba does not vectorise across a pixel's channels.

A vector supports + - * with another vector or a number on its right. LLVM splits one of any width
over the registers that the processor has. Arrays here are one-dimensional, contiguous and float32,
lane counts are constants, and NUMBA_BOUNDSCHECK covers every lane.
"""

import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

Values = NDArray[np.float32]

PIXEL_LANES = 4
"""Lanes that hold a pixel of any number of channels."""
COLUMN_ROWS = 4
"""Pixels, one above the other, that `load_column` puts into a vector."""

_FLOAT = ir.FloatType()
_INT = ir.IntType(32)
_FUSE = ("contract",)

non_literal = cast(Callable[[int], int], np.int64)
"""A constant that only LLVM sees as one: numba compiles a helper anew for each literal argument."""

vector_intrinsic: Callable[[Any], Any] = intrinsic(prefer_literal=True)


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"Vector({lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(_FLOAT, vector.lanes))


def shuffled(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(
        first, second, ir.Constant(ir.VectorType(_INT, len(picks)), picks)
    )


def concatenated(builder: Any, parts: list[Any]) -> Any:
    """Of a power of two of equal vectors."""
    while len(parts) > 1:
        both = list(range(2 * parts[0].type.count))
        parts = [
            shuffled(builder, parts[at], parts[at + 1], both) for at in range(0, len(parts), 2)
        ]
    return parts[0]


def spread(builder: Any, number: Any, lanes: int) -> Any:
    empty = ir.Constant(ir.VectorType(_FLOAT, lanes), ir.Undefined)
    return shuffled(builder, builder.insert_element(empty, number, _INT(0)), empty, [0] * lanes)


def address_of(context: Any, builder: Any, kind: Any, array: Any, first: Any, count: Any) -> Any:
    """Of `array[first]`, which begins a run of `count` items."""
    array = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        for end in (first, builder.add(first, builder.sub(count, first.type(1)))):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    return builder.gep(array.data, [first], inbounds=True)


def _lanes_at(context: Any, builder: Any, kind: Any, array: Any, first: Any, lanes: int) -> Any:
    address = address_of(context, builder, kind, array, first, first.type(lanes))
    return builder.bitcast(address, ir.VectorType(_FLOAT, lanes).as_pointer())


@vector_intrinsic
def splat(_: Any, number: Any, lanes: Any) -> Any:
    """`number` in every lane."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return spread(builder, arguments[0], lanes.literal_value)

    return Vector(lanes.literal_value)(types.float32, lanes), generate


@vector_intrinsic
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`array[index : index + lanes]`."""
    if not isinstance(lanes, types.IntegerLiteral) or array.dtype != types.float32:
        return None
    count = lanes.literal_value

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        values, first, _ = arguments
        return builder.load(_lanes_at(context, builder, array, values, first, count), align=1)

    return Vector(count)(array, types.intp, lanes), generate


@vector_intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write the lanes from `array[index]` on."""
    if array.dtype != types.float32:
        return None

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        values, first, lanes = arguments
        builder.store(
            lanes, _lanes_at(context, builder, array, values, first, vector.lanes), align=1
        )

    return types.void(array, types.intp, vector), generate


def _column(context: Any, builder: Any, kind: Any, arguments: Any) -> list[Any]:
    """Pointers to the pixels of a column, for the arguments (array, index, row_stride)."""
    array, index, stride = arguments[:3]
    starts = [builder.add(index, builder.mul(stride, stride.type(y))) for y in range(COLUMN_ROWS)]
    return [_lanes_at(context, builder, kind, array, start, PIXEL_LANES) for start in starts]


@vector_intrinsic
def load_column(_: Any, array: Any, index: Any, row_stride: Any) -> Any:
    """The pixel at `array[index]` and those below it: COLUMN_ROWS times PIXEL_LANES lanes."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        parts = [builder.load(at, align=1) for at in _column(context, builder, array, arguments)]
        return concatenated(builder, parts)

    return Vector(COLUMN_ROWS * PIXEL_LANES)(array, types.intp, types.intp), generate


@vector_intrinsic
def store_column(_: Any, array: Any, index: Any, row_stride: Any, vector: Any) -> Any:
    """The reverse of `load_column`."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        for y, pointer in enumerate(_column(context, builder, array, arguments)):
            lanes = list(range(y * PIXEL_LANES, (y + 1) * PIXEL_LANES))
            builder.store(shuffled(builder, arguments[3], arguments[3], lanes), pointer, align=1)

    return types.void(array, types.intp, types.intp, vector), generate


def _define(instruction: str, *operators: Any) -> None:
    """Lowered in place: an overload would be compiled on its own for each width and operand."""

    def result_type(left: Any, right: Any) -> Any:
        return left if isinstance(left, Vector) else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (left, right), (vector, kind) = arguments, signature.args
        if not isinstance(kind, Vector):
            right = spread(builder, context.cast(builder, right, kind, types.float32), vector.lanes)
        return getattr(builder, instruction)(left, right, flags=_FUSE)

    for symbol in operators:
        type_callable(symbol)(lambda _: result_type)
        for operand in (Vector, types.Number):
            lower_builtin(symbol, Vector, operand)(generate)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
