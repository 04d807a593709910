"""Processor instructions and system calls that Numba has no word for."""

import time
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from hopbench.dynamics.fast.numba_internals import array_parts

WALL_CLOCK = time.CLOCK_MONOTONIC
CPU_CLOCK = time.CLOCK_THREAD_CPUTIME_ID

_BIT, _BYTE, _I32, _I64 = map(ir.IntType, (1, 8, 32, 64))


def instruction(definition: Callable[..., Any]) -> Any:
    """Define an operation by its LLVM code. Callers leave out the first parameter."""
    return intrinsic(definition)


def call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Emit a call of a function that LLVM or the C library provides."""
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    declared = builder.module.globals.get(name) or ir.Function(builder.module, signature, name)
    return builder.call(declared, arguments)


@instruction
def seconds(_: Any, clock: Any) -> Any:
    """Read one of the clocks."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with builder.goto_entry_block():  # in a loop, it would take more stack each time
            timespec = builder.alloca(ir.LiteralStructType([_I64, _I64]))
        call(builder, "clock_gettime", _I32, arguments[0], timespec)
        whole, nanos = (
            builder.sitofp(builder.extract_value(builder.load(timespec), part), ir.DoubleType())
            for part in (0, 1)
        )
        return builder.fadd(whole, builder.fmul(nanos, ir.DoubleType()(1e-9)))

    return types.float64(types.int32), emit


@instruction
def take_ticket(_: Any, counter: Any) -> Any:
    """Add one to `counter[0]` atomically, and return what it was."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = array_parts(context, builder, counter, arguments[0]).data
        return builder.atomic_rmw("add", data, _I64(1), "monotonic")

    return types.int64(counter), emit


@instruction
def is_raised(_: Any, flag: Any) -> Any:
    """Read `flag[0]`, which another thread may set; a plain read could be moved out of a loop."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = array_parts(context, builder, flag, arguments[0]).data
        value = builder.load_atomic(data, "monotonic", 8, typ=_I64)
        return builder.icmp_signed("!=", value, _I64(0))

    return types.boolean(flag), emit


@instruction
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to bring `array[index]` into the cache. Any index is safe."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = array_parts(context, builder, array, arguments[0])
        offset = builder.mul(arguments[1], builder.extract_value(view.strides, 0))
        address = builder.gep(builder.bitcast(view.data, _BYTE.as_pointer()), [offset])
        for_reading, keep_close, as_data = _I32(0), _I32(3), _I32(1)
        call(builder, "llvm.prefetch.p0", ir.VoidType(), address, for_reading, keep_close, as_data)

    return types.void(array, types.int64), emit


@instruction
def high_product(_: Any, bits: Any, bound: Any) -> Any:
    """Return `bits * bound >> 64`, which maps random bits to `range(bound)`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), _I32)

    return types.uint32(types.uint64, types.uint64), emit


@instruction
def count_bits(_: Any, bits: Any) -> Any:
    """Count the ones."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), emit


@instruction
def lowest_bit(_: Any, bits: Any) -> Any:
    """Return the position of the lowest one."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], _BIT(0))

    return types.int64(types.int64), emit
