"""Vectors of float32 lanes for kernels, since numba does not vectorise across a pixel's channels.

A vector supports + - * with another vector or a number. LLVM splits one of any width over the
registers that the processor has. Arrays here are one-dimensional and contiguous, lane counts are
constants, and NUMBA_BOUNDSCHECK covers every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_FLOAT = ir.FloatType()
_INT = ir.IntType(32)
_FUSE = ("contract",)

_intrinsic: Callable[[Any], Any] = intrinsic(prefer_literal=True)


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        super().__init__(f"Vector({lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(_FLOAT, vector.lanes))


def _filled(like: Any, value: float) -> Any:
    return ir.Constant(like.type, [value] * like.type.count)


def _shuffled(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(
        first, second, ir.Constant(ir.VectorType(_INT, len(picks)), picks)
    )


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, lanes: int) -> Any:
    if isinstance(kind, Vector):
        return value
    empty = ir.Constant(ir.VectorType(_FLOAT, lanes), ir.Undefined)
    number = context.cast(builder, value, kind, types.float32)
    return _shuffled(builder, builder.insert_element(empty, number, _INT(0)), empty, [0] * lanes)


def _clamped(builder: Any, compare: Any, value: Any, low: Any, high: Any) -> Any:
    value = builder.select(compare(">", value, low), value, low)
    return builder.select(compare("<", value, high), value, high)


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any, lanes: int) -> Any:
    """Where the lanes lie, for the array and index that are an intrinsic's first arguments."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        for end in (index, builder.add(index, index.type(lanes - 1))):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    element = context.get_data_type(signature.args[0].dtype)
    address = builder.gep(array.data, [index], inbounds=True)
    return builder.bitcast(address, ir.VectorType(element, lanes).as_pointer())


@_intrinsic
def splat(_: Any, number: Any, lanes: Any) -> Any:
    """`number` in every lane."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return _as_vector(context, builder, arguments[0], number, lanes.literal_value)

    return Vector(lanes.literal_value)(number, lanes), generate


@_intrinsic
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """`array[index : index + lanes]`, from unsigned integers or float32."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    count = lanes.literal_value

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = builder.load(_pointer(context, builder, signature, arguments, count), align=1)
        if array.dtype == types.float32:
            return values
        return builder.uitofp(values, ir.VectorType(_FLOAT, count))

    return Vector(count)(array, index, lanes), generate


@_intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write the lanes from `array[index]` on. Integers round half up and clip."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer = _pointer(context, builder, signature, arguments, vector.lanes)
        values = arguments[2]
        if array.dtype != types.float32:
            halfway = builder.fadd(values, _filled(values, 0.5))
            whole = builder.fptosi(halfway, ir.VectorType(_INT, vector.lanes))
            limits = _filled(whole, 0), _filled(whole, array.dtype.maxval)
            clipped = _clamped(builder, builder.icmp_signed, whole, *limits)
            values = builder.trunc(
                clipped, ir.VectorType(ir.IntType(array.dtype.bitwidth), vector.lanes)
            )
        builder.store(values, pointer, align=1)

    return types.void(array, index, vector), generate


def _alpha_operation(combine: Callable[[Any, Any, Any, Any], tuple[Any, Any]]) -> Any:
    """An intrinsic (vector, channels, opaque) on whole pixels whose last channel is alpha."""

    def typer(_: Any, vector: Any, channels: Any, opaque: Any) -> Any:
        if not isinstance(channels, types.IntegerLiteral):
            return None
        lanes, step = vector.lanes, channels.literal_value
        alpha_lanes = [lane - lane % step + step - 1 for lane in range(lanes)]
        merge = [lane + lanes * (lane == alpha_lanes[lane]) for lane in range(lanes)]

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            values = arguments[0]
            alpha = _shuffled(builder, values, values, alpha_lanes)
            full = _as_vector(context, builder, arguments[2], opaque, lanes)
            factor, alpha = combine(builder, alpha, full, _filled(values, 0.0))
            return _shuffled(builder, builder.fmul(values, factor), alpha, merge)

        return vector(vector, channels, opaque), generate

    return _intrinsic(typer)


@_alpha_operation
def premultiplied(builder: Any, alpha: Any, opaque: Any, _zero: Any) -> tuple[Any, Any]:
    return builder.fdiv(alpha, opaque), alpha


@_alpha_operation
def straightened(builder: Any, alpha: Any, opaque: Any, zero: Any) -> tuple[Any, Any]:
    # Dividing by an alpha too faint for 16 bits to hold would only magnify rounding.
    visible = builder.fcmp_ordered(">", alpha, builder.fmul(opaque, _filled(alpha, 2.0**-17)))
    factor = builder.select(visible, builder.fdiv(opaque, alpha), zero)
    return factor, _clamped(builder, builder.fcmp_ordered, alpha, zero, opaque)


def _define(instruction: str, *operators: Any) -> None:
    @_intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        result = left if isinstance(left, Vector) else right

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = [
                _as_vector(context, builder, value, kind, result.lanes)
                for value, kind in zip(arguments, signature.args, strict=True)
            ]
            return getattr(builder, instruction)(*operands, flags=_FUSE)

        return result(left, right), generate

    def implementation(left: Any, right: Any) -> Any:
        return apply(left, right)

    def choose(left: Any, right: Any) -> Any:
        return implementation if isinstance(left, Vector) or isinstance(right, Vector) else None

    for symbol in operators:
        overload(symbol)(choose)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
