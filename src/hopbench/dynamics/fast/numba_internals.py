"""What the kernels take from Numba beyond its documented interface.

Each shortcut gives way if a release lacks it, or if HOPBENCH_NO_INTERNALS is set: the results are
the same, and come more slowly. The last two functions have no substitute, and neither has the
low-level extension API in machine.py and vectors.py. So pyproject.toml caps Numba's version.
"""

import os
from collections.abc import Callable
from typing import Any

import numba

_SWITCHED_OFF = bool(os.environ.get("HOPBENCH_NO_INTERNALS"))


def _known(**options: bool) -> dict[str, Any]:
    known = getattr(getattr(getattr(numba, "core", None), "cpu", None), "CPUTargetOptions", None)
    return {name: on for name, on in options.items() if hasattr(known, name) and not _SWITCHED_OFF}


# With Numba's runtime off, compiled code cannot allocate and counts no references. The counts
# are atomic, and would make threads fight over the arrays that they share.
KERNEL_OPTIONS = _known(_nrt=False, no_cfunc_wrapper=True)
# What only kernels call needs no way in from Python.
INNER_OPTIONS = _known(no_cpython_wrapper=True)


def unchecked_entry(dispatcher: Any, signature: tuple[Any, ...]) -> Callable[..., Any] | None:
    """Compile for one signature, and return an entry that spends no time on checking types."""
    if _SWITCHED_OFF or not hasattr(dispatcher, "compile"):
        return None
    entry = dispatcher.compile(signature)
    return entry if callable(entry) else None


def array_parts(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    """Return an array's `data` and `strides`, as LLVM values."""
    return context.make_array(array_type)(context, builder, array)


def class_of(named_tuple_type: Any) -> type:
    return named_tuple_type.instance_class
