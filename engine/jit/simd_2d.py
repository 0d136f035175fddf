"""Sheets: a few rows of eight float32 lanes that a kernel holds in registers.

A sheet is a two-dimensional `simd_1d` vector, gathered from the rows of a plane. Sheets
support + - * / with a sheet of as many rows, a sheet of one row or a number. Arrays are contiguous
and indexed as if flat, row counts are constants, and NUMBA_BOUNDSCHECK covers every lane.

Sums are never reordered, so a pixel's value does not depend on the lane in which it falls.
"""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8

_ROW = ir.VectorType(ir.FloatType(), LANES)
_INTEGER_ROW = ir.VectorType(ir.IntType(32), LANES)
_intrinsic: Callable[[Any], Any] = intrinsic(prefer_literal=True)

Combine = Callable[[Any, Any, Any], Any]
"""Emits one operation, given the builder and two rows."""


class Sheet(types.Type):  # type: ignore[misc]
    def __init__(self, rows: int) -> None:
        self.rows = rows
        super().__init__(f"Sheet({rows})")


@register_model(Sheet)
class _SheetModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, sheet: Sheet) -> None:
        super().__init__(manager, sheet, ir.ArrayType(_ROW, sheet.rows))


def _shuffled(builder: Any, row: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(row, row, ir.Constant(_INTEGER_ROW, picks))


def _repeated(builder: Any, number: Any) -> Any:
    row = builder.insert_element(ir.Constant(_ROW, ir.Undefined), number, cgutils.int32_t(0))
    return _shuffled(builder, row, [0] * LANES)


def _rows(context: Any, builder: Any, value: Any, kind: Any, count: int) -> list[Any]:
    """The `count` rows of an operand, repeating a number or a single row."""
    if isinstance(kind, Sheet):
        return [builder.extract_value(value, row % kind.rows) for row in range(count)]
    return [_repeated(builder, context.cast(builder, value, kind, types.float32))] * count


def _addresses(
    context: Any, builder: Any, signature: Any, arguments: Any, rows: int, lanes: int
) -> list[Any]:
    """Where each row starts, for an intrinsic whose arguments begin (array, at, step)."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    at, step = (context.cast(builder, arguments[i], signature.args[i], types.intp) for i in (1, 2))
    offsets = [builder.mul(step, step.type(row)) for row in range(rows)]
    if context.enable_boundscheck:
        last = builder.add(builder.add(at, offsets[-1]), at.type(lanes - 1))
        for end in (at, last):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    start = builder.gep(array.data, [at], inbounds=True)
    return [builder.gep(start, [offset], inbounds=True) for offset in offsets]


def _reader(lanes: int, read: Callable[[Any, Any], Any]) -> Any:
    def typer(_: Any, array: Any, at: Any, step: Any, rows: Any) -> Any:
        if not isinstance(rows, types.IntegerLiteral):
            return None

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            starts = _addresses(context, builder, signature, arguments, rows.literal_value, lanes)
            return cgutils.pack_array(builder, [read(builder, start) for start in starts])

        return Sheet(rows.literal_value)(array, at, step, rows), generate

    return _intrinsic(typer)


load = _reader(
    LANES, lambda builder, start: builder.load(builder.bitcast(start, _ROW.as_pointer()), align=4)
)
"""load(array, at, step, rows): row i is the eight values from `at + i * step` on."""

spread = _reader(1, lambda builder, start: _repeated(builder, builder.load(start)))
"""spread(array, at, step, rows): row i is the value at `at + i * step`, eight times."""


@_intrinsic
def store(_: Any, array: Any, at: Any, step: Any, sheet: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        starts = _addresses(context, builder, signature, arguments, sheet.rows, LANES)
        for row, start in enumerate(starts):
            values = builder.extract_value(arguments[3], row)
            builder.store(values, builder.bitcast(start, _ROW.as_pointer()), align=4)

    return types.void(array, at, step, sheet), generate


@_intrinsic
def filled(_: Any, value: Any, rows: Any) -> Any:
    """A sheet that repeats a number or a single row."""
    if not isinstance(rows, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        repeats = _rows(context, builder, arguments[0], value, rows.literal_value)
        return cgutils.pack_array(builder, repeats)

    return Sheet(rows.literal_value)(value, rows), generate


def _add(builder: Any, left: Any, right: Any) -> Any:
    return builder.fadd(left, right, flags=("contract",))


def _chooser(comparison: str) -> Combine:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _elementwise(combine: Combine, *functions: Any) -> None:
    def typer(left: Any, right: Any) -> Any:
        heights = [kind.rows for kind in (left, right) if isinstance(kind, Sheet)]
        return Sheet(max(heights)) if heights else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lefts, rights = (
            _rows(context, builder, value, kind, signature.return_type.rows)
            for value, kind in zip(arguments, signature.args, strict=True)
        )
        rows = [combine(builder, *pair) for pair in zip(lefts, rights, strict=True)]
        return cgutils.pack_array(builder, rows)

    for function in functions:
        type_callable(function)(lambda _: typer)
        for kinds in ((Sheet, Sheet), (Sheet, types.Number), (types.Number, Sheet)):
            lower_builtin(function, *kinds)(generate)


def _named(combine: Combine) -> Any:
    def function(left: Any, right: Any) -> Any:
        raise TypeError("sheets exist only in compiled code")

    _elementwise(combine, function)
    return function


_elementwise(_add, operator.add, operator.iadd)
_elementwise(lambda b, x, y: b.fsub(x, y, flags=("contract",)), operator.sub, operator.isub)
_elementwise(lambda b, x, y: b.fmul(x, y, flags=("contract",)), operator.mul, operator.imul)
_elementwise(lambda b, x, y: b.fdiv(x, y, flags=("contract",)), operator.truediv)

greater = _named(_chooser(">"))
"""The greater of each pair of lanes."""

lesser = _named(_chooser("<"))
"""The lesser of each pair of lanes."""

below = _named(
    lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), _ROW([1.0] * LANES), _ROW([0.0] * LANES))
)
"""1 where the left lane is less than the right, else 0."""


@_intrinsic
def absolute(_: Any, sheet: Any) -> Any:
    """Each lane without its sign."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        all_but_sign = _INTEGER_ROW([0x7FFFFFFF] * LANES)
        rows = [
            builder.bitcast(builder.and_(builder.bitcast(row, _INTEGER_ROW), all_but_sign), _ROW)
            for row in _rows(context, builder, arguments[0], sheet, sheet.rows)
        ]
        return cgutils.pack_array(builder, rows)

    return sheet(sheet), generate


def _reduction(combine: Combine) -> Any:
    def typer(_: Any, sheet: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            rows = _rows(context, builder, arguments[0], sheet, sheet.rows)
            row = reduce(lambda left, right: combine(builder, left, right), rows)
            for half in (4, 2, 1):
                swapped = _shuffled(builder, row, [lane ^ half for lane in range(LANES)])
                row = combine(builder, row, swapped)
            return builder.extract_element(row, cgutils.int32_t(0))

        return types.float32(sheet), generate

    return _intrinsic(typer)


total = _reduction(_add)
"""The sum of every lane."""

least = _reduction(_chooser("<"))
"""The smallest lane."""


@_intrinsic
def lanes_below(_: Any, sheet: Any, limit: Any) -> Any:
    """A uint64 in which bit `8 * row + lane` is set where that lane is less than `limit`."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        (limits,) = _rows(context, builder, arguments[1], limit, 1)
        word = ir.IntType(64)
        bits = word(0)
        for index, row in enumerate(_rows(context, builder, arguments[0], sheet, sheet.rows)):
            byte = builder.bitcast(builder.fcmp_ordered("<", row, limits), ir.IntType(LANES))
            bits = builder.or_(bits, builder.shl(builder.zext(byte, word), word(index * LANES)))
        return bits

    return types.uint64(sheet, limit), generate


@_intrinsic
def pop_lane(_: Any, bits: Any) -> Any:
    """The lowest bit that is set, and `bits` without it."""
    result = types.Tuple((types.int64, types.uint64))

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        (word,) = arguments
        rest = builder.and_(word, builder.sub(word, word.type(1)))
        return context.make_tuple(builder, result, (builder.cttz(word, cgutils.true_bit), rest))

    return result(types.uint64), generate
