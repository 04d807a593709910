"""Vectors of 32 numbers for kernels. LLVM maps them to the registers that the processor has.

Numba's own loops widen narrow integers and check for overlap on every entry, which costs more
than a short row does. A comparison gives a mask: an integer with one bit a lane.
"""

import ctypes
import mmap
import operator
from contextlib import suppress
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike

from hopbench.dynamics.fast.jit import Array
from hopbench.dynamics.fast.machine import call, instruction
from hopbench.dynamics.fast.numba_internals import array_parts

LANES = 32
ALL_LANES = (1 << LANES) - 1

_CACHE_LINE = 64
_HUGE_PAGE = 2 << 20


def padded(size: int) -> int:
    """Round up to whole pairs of vectors, whose masks fill a 64-bit word."""
    return -(-size // (2 * LANES)) * 2 * LANES


def aligned_zeros(shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
    """Return zeros on cache lines of their own: no vector straddles two, no thread shares one."""
    size = np.dtype(dtype).itemsize
    for length in shape if isinstance(shape, tuple) else (shape,):
        size *= length
    if size >= _HUGE_PAGE // 6 and hasattr(mmap, "MADV_HUGEPAGE"):
        return np.ndarray(shape, dtype, _huge_pages(size))
    memory = np.zeros(size + 3 * _CACHE_LINE, dtype=np.uint8)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(memory.data)) % _CACHE_LINE
    return np.ndarray(shape, dtype, memory, start)


def _huge_pages(size: int) -> Array:
    """Ask for large pages: rows are read at random, and each small page costs a look-up."""
    region = mmap.mmap(-1, size + 2 * _HUGE_PAGE, flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS)
    with suppress(OSError):  # the kernel may have none to offer
        region.madvise(mmap.MADV_HUGEPAGE)
    memory = np.frombuffer(region, np.uint8)
    return memory[-memory.ctypes.data % _HUGE_PAGE :]


class Vector(types.Type):
    """Numba's type for several numbers of one kind."""

    def __init__(self, dtype: Any, lanes: int = LANES) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _pointer(context: Any, builder: Any, array: Any, arguments: Any, vector: Any) -> Any:
    data = array_parts(context, builder, array, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())


def _emit_load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    vector = context.get_value_type(signature.return_type)
    pointer = _pointer(context, builder, signature.args[0], arguments, vector)
    return builder.load(pointer, align=1, typ=vector)


@instruction
def load(_: Any, array: Any, index: Any) -> Any:
    """Read from a contiguous array, at a flat index."""
    return Vector(array.dtype)(array, types.int64), _emit_load


@instruction
def load_double(_: Any, array: Any, index: Any) -> Any:
    """Read a vector of twice the length; with bytes, only that fills the widest registers."""
    return Vector(array.dtype, 2 * LANES)(array, types.int64), _emit_load


@instruction
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write to a contiguous array, at a flat index."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[2]
        builder.store(value, _pointer(context, builder, array, arguments, value.type), align=1)

    return types.void(array, types.int64, Vector(array.dtype, vector.lanes)), emit


@instruction
def splat(_: Any, number: Any, like: Any) -> Any:
    """Fill a vector with one number, of the kind that the array `like` holds."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = context.cast(builder, arguments[0], number, like.dtype)
        empty = context.get_value_type(signature.return_type)(ir.Undefined)
        first = builder.insert_element(empty, value, ir.IntType(32)(0))
        return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), LANES)(None))

    return Vector(like.dtype)(number, like), emit


@instruction
def convert(_: Any, vector: Any, like: Any) -> Any:
    """Convert to the kind of number that the array `like` holds, as C would."""
    source, target = vector.dtype, like.dtype
    wider = target.bitwidth > source.bitwidth
    match isinstance(source, types.Float), isinstance(target, types.Float):
        case True, True:
            operation = "fpext" if wider else "fptrunc"
        case True, False:
            operation = "fptosi"
        case False, True:
            operation = "sitofp" if source.signed else "uitofp"
        case _:
            operation = ("sext" if source.signed else "zext") if wider else "trunc"

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = context.get_value_type(signature.return_type)
        return getattr(builder, operation)(arguments[0], result)

    return Vector(target)(vector, like), emit


@instruction
def add_products(_: Any, total: Any, left: Any, left_sign: Any, right: Any, right_sign: Any) -> Any:
    """Add one vector and then another to a wider one, each times its sign."""

    def shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
        picks = ir.VectorType(ir.IntType(32), len(lanes))(lanes)
        return builder.shuffle_vector(first, second, picks)

    def in_pairs(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # Spelt as LLVM knows the instruction that multiplies shorts and adds neighbours.
        wide, first, first_sign, second, second_sign = arguments
        both = builder.or_(
            builder.and_(first_sign, first_sign.type(0xFFFF)),
            builder.shl(second_sign, first_sign.type(16)),
        )
        pair = builder.trunc(both, wide.type.element)
        pairs = builder.insert_element(wide, pair, pair.type(0))
        woven = shuffle(builder, first, second, [k // 2 + k % 2 * LANES for k in range(2 * LANES)])
        signs = builder.bitcast(shuffle(builder, pairs, pairs, [0] * LANES), woven.type)
        double = ir.VectorType(pair.type, 2 * LANES)
        terms = builder.mul(builder.sext(woven, double), builder.sext(signs, double))
        even, odd = (shuffle(builder, terms, terms, [*range(k, 2 * LANES, 2)]) for k in (0, 1))
        return builder.add(wide, builder.add(even, odd))

    def in_turn(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def add(wide: Any, first: Any, first_sign: Any, second: Any, second_sign: Any) -> Any:
            wide = wide + splat(first_sign, wide) * convert(first, wide)
            return wide + splat(second_sign, wide) * convert(second, wide)

        return context.compile_internal(builder, add, signature, arguments)

    shorts = (left.dtype, total.dtype) == (types.int16, types.int32)
    return total(total, left, types.int64, left, types.int64), in_pairs if shorts else in_turn


@instruction
def select(_: Any, mask: Any, if_set: Any, if_clear: Any) -> Any:
    """Choose between two vectors, lane by lane."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = builder.bitcast(
            builder.trunc(arguments[0], ir.IntType(if_set.lanes)),
            ir.VectorType(ir.IntType(1), if_set.lanes),
        )
        return builder.select(lanes, arguments[1], arguments[2])

    return if_set(types.int64, if_set, if_set), emit


@instruction
def less(_: Any, left: Any, right: Any) -> Any:
    """Return the mask of the lanes in which `left < right`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        floating = isinstance(left.dtype, types.Float)
        lanes = (builder.fcmp_ordered if floating else builder.icmp_signed)("<", *arguments)
        return builder.zext(builder.bitcast(lanes, ir.IntType(left.lanes)), ir.IntType(64))

    return types.int64(left, left), emit


@instruction
def saturating_difference(_: Any, left: Any, right: Any) -> Any:
    """Subtract whole numbers, stopping at the ends of their range."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name = f"llvm.ssub.sat.v{left.lanes}i{left.dtype.bitwidth}"
        return call(builder, name, arguments[0].type, *arguments)

    return left(left, left), emit


@instruction
def count_lane_bits(_: Any, vector: Any) -> Any:
    """Count the ones of each number."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name = f"llvm.ctpop.v{vector.lanes}i{vector.dtype.bitwidth}"
        return call(builder, name, arguments[0].type, *arguments)

    return vector(vector), emit


def _define_operator(function: Any, operation: str) -> None:
    @type_callable(function)
    def result_type(context: Any) -> Any:
        return lambda left, right: left if isinstance(left, Vector) and left == right else None

    @lower_builtin(function, Vector, Vector)
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        prefix = "f" if isinstance(signature.return_type.dtype, types.Float) else ""
        return getattr(builder, prefix + operation)(*arguments)


_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")
_define_operator(operator.mul, "mul")
_define_operator(operator.and_, "and_")
