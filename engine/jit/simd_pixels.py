"""Between a `Raster`'s stored pixels and vectors of premultiplied float32, inside kernels.

The depth and the number of channels are chosen at run time, by branches that never change within
a call, so that a kernel is compiled once for all pictures. A vector holds whole pixels if they
have alpha.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from engine.core.pixels import Raster
from engine.jit.simd_1d import Vector, address_of, concatenated, shuffled, spread, vector_intrinsic

_FLOAT = ir.FloatType()
_SAMPLE_TYPES = {1: ir.IntType(8), 2: ir.IntType(16), 4: _FLOAT}  # By their bytes.
_FAINTEST_ALPHA = 2.0**-17  # Dividing by one that 16 bits cannot hold would magnify rounding.


@vector_intrinsic
def load_pixels(_: Any, raster: Any, index: Any, count: Any, lanes: Any) -> Any:
    """Up to `count` samples from sample `index` on, in their stored range; then zeros."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None
    floats = ir.VectorType(_FLOAT, lanes.literal_value)

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        run = _Run(context, builder, raster, arguments, floats.count)
        with builder.if_then(run.is_short, likely=False):
            cgutils.memset(builder, run.buffer, run.length.type(4 * floats.count), 0)
            cgutils.raw_memcpy(builder, run.buffer, run.address, run.length, 1)
        result = cgutils.alloca_once(builder, floats)
        for pointer in run.each_depth():
            stored = builder.load(pointer, align=1)
            builder.store(
                stored if stored.type == floats else builder.uitofp(stored, floats), result
            )
        values = builder.load(result)
        for channels in run.each_channel_count():
            if channels:
                factors = _colour_factors(builder, values, channels, run.premultiplying)
                builder.store(builder.fmul(values, factors), result)
        return builder.load(result)

    return Vector(floats.count)(raster, types.intp, types.intp, lanes), generate


@vector_intrinsic
def store_pixels(_: Any, raster: Any, index: Any, count: Any, vector: Any) -> Any:
    """The reverse of `load_pixels`. Integers round half up and clip; of floats only alpha clips."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        run, values = _Run(context, builder, raster, arguments, vector.lanes), arguments[3]
        rounding = spread(
            builder, builder.select(run.is_float, _FLOAT(0), _FLOAT(0.5)), vector.lanes
        )
        result = cgutils.alloca_once(builder, values.type)
        for channels in run.each_channel_count():
            if not channels:
                builder.store(builder.fadd(values, rounding), result)
                continue
            factors = _colour_factors(builder, values, channels, run.straightening)
            straight = _multiply_add(builder, values, factors, rounding)
            builder.store(straight, result)
            with builder.if_then(run.is_float, likely=False):
                clipped = _clipped(builder, builder.fcmp_ordered, straight, 0.0, 1.0)
                builder.store(_with_alpha(builder, straight, clipped, channels), result)
        for pointer in run.each_depth():
            stored = _narrowed(context, builder, builder.load(result), pointer.type.pointee)
            builder.store(stored, pointer, align=1)
        with builder.if_then(run.is_short, likely=False):
            cgutils.raw_memcpy(builder, run.address, run.buffer, run.length, 1)

    return types.void(raster, types.intp, types.intp, vector), generate


class _Run:
    """Emits the code for a run of samples, from an intrinsic's (raster, index, count).

    A run that is shorter than the vector goes through a buffer on the stack.
    """

    def __init__(self, context: Any, builder: Any, kind: Any, arguments: Any, lanes: int) -> None:
        self._builder, self._lanes = builder, lanes
        raster, index, count = arguments[:3]
        self._raster = Raster(*cgutils.unpack_tuple(builder, raster))
        sample_bytes: Any = self._raster.sample_bytes
        self.is_float = builder.icmp_signed("==", sample_bytes, sample_bytes.type(4))
        self.is_short = builder.icmp_signed("<", count, count.type(lanes))
        self.length = builder.mul(
            builder.select(self.is_short, count, count.type(lanes)), sample_bytes
        )
        first_byte = builder.mul(index, sample_bytes)
        self.address = address_of(
            context, builder, kind[0], self._raster.data, first_byte, self.length
        )
        buffer = cgutils.alloca_once(builder, ir.VectorType(_FLOAT, lanes))
        self.buffer = builder.bitcast(buffer, self.address.type)

    def each_depth(self) -> Iterator[Any]:
        """A branch for each. Yields a pointer to the vector of stored samples."""
        start = self._builder.select(self.is_short, self.buffer, self.address)
        for size in _branches(self._builder, self._raster.sample_bytes, (2, 4), otherwise=1):
            stored = ir.VectorType(_SAMPLE_TYPES[size], self._lanes)
            yield self._builder.bitcast(start, stored.as_pointer())

    def each_channel_count(self) -> Iterator[int]:
        """A branch for 2, one for 4, and one for pictures without alpha, which yields 0."""
        return _branches(self._builder, self._raster.channels, (2, 4), otherwise=0)

    def premultiplying(self, alpha: Any) -> Any:
        return self._builder.fdiv(alpha, self._opaque(alpha))

    def straightening(self, alpha: Any) -> Any:
        builder, opaque = self._builder, self._opaque(alpha)
        is_visible = builder.fcmp_ordered(
            ">", alpha, builder.fmul(opaque, _filled(alpha, _FAINTEST_ALPHA))
        )
        return builder.select(is_visible, builder.fdiv(opaque, alpha), _filled(alpha, 0.0))

    def _opaque(self, like: Any) -> Any:
        opaque = self._builder.fptrunc(self._raster.opaque, _FLOAT)
        return spread(self._builder, opaque, like.type.count)


def _branches(builder: Any, value: Any, cases: tuple[int, ...], otherwise: int) -> Iterator[int]:
    """Emit a switch. What is built while a case is yielded goes into its branch."""
    blocks = {case: builder.append_basic_block() for case in (otherwise, *cases)}
    end = builder.append_basic_block()
    switch = builder.switch(value, blocks[otherwise])
    for case, block in blocks.items():
        if case in cases:
            switch.add_case(case, block)
        builder.position_at_end(block)
        yield case
        builder.branch(end)
    builder.position_at_end(end)


def _colour_factors(builder: Any, values: Any, channels: int, factor: Callable[[Any], Any]) -> Any:
    """1 for alpha, and for colours `factor` of their alpha. That divides, so it gets each once."""
    lanes = range(values.type.count)
    # In this order no alpha leaves its 128 bits of a register, which would be slow.
    pixels = sorted(
        range(len(lanes) // channels), key=lambda at: (at // 16, at * channels % 16 // 4)
    )
    factors = factor(shuffled(builder, values, values, [(at + 1) * channels - 1 for at in pixels]))
    by_lane = shuffled(builder, factors, factors, [pixels.index(at // channels) for at in lanes])
    return _with_alpha(builder, by_lane, _filled(values, 1.0), channels)


def _multiply_add(builder: Any, *operands: Any) -> Any:
    """As one instruction, which LLVM would not form across the branches."""
    vector = operands[0].type
    function = ir.FunctionType(vector, [vector] * 3)
    name = f"llvm.fmuladd.v{vector.count}f32"
    return builder.call(cgutils.get_or_insert_function(builder.module, function, name), operands)


def _with_alpha(builder: Any, colours: Any, alphas: Any, channels: int) -> Any:
    count = colours.type.count
    picks = [lane + count * (lane % channels == channels - 1) for lane in range(count)]
    return shuffled(builder, colours, alphas, picks)


def _narrowed(context: Any, builder: Any, values: Any, stored: Any) -> Any:
    """Floats as they are; integers cut towards zero and clipped."""
    if stored == values.type:
        return values
    whole = builder.fptosi(values, ir.VectorType(ir.IntType(32), stored.count))
    _, _, features = context.codegen().magic_tuple()
    if "+avx512bw" in features and stored.count % 64 == 0:
        return _packed(builder, whole, stored.element.width)
    highest = 2**stored.element.width - 1
    return builder.trunc(_clipped(builder, builder.icmp_signed, whole, 0, highest), stored)


def _packed(builder: Any, whole: Any, bits: int) -> Any:
    """Narrow int32 by saturating packs, which LLVM picks by itself on x86 but for AVX-512."""
    held: Any = np.arange(whole.type.count).reshape(-1, 16)  # The samples in each register.
    registers = [shuffled(builder, whole, whole, lanes) for lanes in held.tolist()]
    for name in ("packusdw",) if bits == 16 else ("packssdw", "packuswb"):
        wide = registers[0].type
        narrow = ir.VectorType(ir.IntType(wide.element.width // 2), 2 * wide.count)
        pack = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(narrow, [wide, wide]), f"llvm.x86.avx512.{name}.512"
        )
        registers = [builder.call(pack, registers[at : at + 2]) for at in range(0, len(held), 2)]
        # A pack takes 128 bits from each of its two registers in turn.
        held = (
            np.reshape(held, (-1, 2, 4, wide.count // 4)).swapaxes(1, 2).reshape(-1, narrow.count)
        )
    joined = concatenated(builder, registers)
    return shuffled(builder, joined, joined, np.argsort(np.ravel(held)).tolist())


def _clipped(builder: Any, compare: Any, values: Any, lowest: float, highest: float) -> Any:
    low, high = _filled(values, lowest), _filled(values, highest)
    values = builder.select(compare(">", values, low), values, low)
    return builder.select(compare("<", values, high), values, high)


def _filled(like: Any, value: float) -> Any:
    return ir.Constant(like.type, [value] * like.type.count)
