"""How functions here are compiled and cached."""

import logging
from collections.abc import Callable
from hashlib import blake2b
from inspect import isfunction, signature
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
from numba import types
from numba.core import event
from numba.extending import overload_method, register_jitable
from numpy.typing import NDArray

from hopbench.dynamics.fast import numba_internals
from hopbench.dynamics.rounds import preparing

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

_OPTIONS: dict[str, Any] = numba_internals.KERNEL_OPTIONS | {"error_model": "numpy"}
_INNER = _OPTIONS | numba_internals.INNER_OPTIONS | {"forceinline": True}
_METHOD: dict[str, Any] = {"jit_options": _INNER, "strict": False}
_SHARED = ("machine", "numba_internals", "seeds")


def _source_digest(function: Callable[..., Any]) -> str:
    """Hash what a kernel may call: the modules beside it, and those that all kernels share."""
    own, shared = Path(function.__code__.co_filename).parent, Path(__file__).parent
    digest = blake2b(repr(_INNER).encode(), digest_size=6)
    for path in sorted({*own.glob("*.py"), *shared.glob("*.py"), shared.parent / "seeds.py"}):
        if b"fast.jit" in (source := path.read_bytes()) or path.stem in _SHARED:
            digest.update(source)
    return digest.hexdigest()


_method_names: set[str] = set()
_compiled: dict[object, Callable[..., Any]] = {}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile an entry point that releases the GIL, and keep it on disk where that is possible."""
    # Numba watches only the function's own file, and would serve stale code after an edit to
    # anything that it calls. The name picks the cache file.
    function.__qualname__ += f"_{_source_digest(function)}"
    return _jit(function)


def _jit(function: Callable[..., Any], signature: Any = None) -> Any:
    """With a signature, it is compiled now."""
    try:
        return numba.njit(signature, nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder is writable
        return numba.njit(signature, nogil=True, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """Let kernels call a function, at no cost."""
    register_jitable(**_INNER)(function)
    return function


def with_methods(cls: Class) -> Class:
    """Let kernels call a named tuple's methods. The class is known when a kernel is compiled."""
    for name, member in vars(cls).items():
        if isfunction(member) and not name.startswith("_") and name not in _method_names:
            _method_names.add(name)
            overload_method(types.BaseNamedTuple, name, **_METHOD)(_method_finder(member))
    return cls


def _method_finder(method: Callable[..., Any]) -> Callable[..., Any]:
    def find(self: Any, *args: Any) -> Any:
        return getattr(numba_internals.class_of(self), method.__name__, None)

    # Numba lays out calls by this signature, so methods of one name must take like parameters.
    vars(find)["__signature__"] = signature(method)
    return find


class _Notice(event.Listener):
    """Logs that compiling has begun. Numba sends no event for a kernel that it finds on disk."""

    told = False

    def on_start(self, _: Any) -> None:
        if not self.told:
            logging.getLogger(__name__).info("Compiling a kernel, once for this kind of input")
        self.told = True

    def on_end(self, _: Any) -> None:
        pass


def compile_for(dispatcher: Any, *arguments: Any) -> Callable[..., Any]:
    """Compile or load a kernel now, for arguments like these."""
    key = (dispatcher, _fingerprint(arguments))
    if key not in _compiled:
        given = tuple(map(numba.typeof, arguments))
        with preparing(), event.install_listener("numba:compile", _Notice()):
            entry = numba_internals.unchecked_entry(dispatcher, given)
            _compiled[key] = entry or _jit(dispatcher.py_func, given)
    return _compiled[key]


def _fingerprint(value: Any) -> object:
    """Tell types apart as `numba.typeof` does, which takes longer than many a whole solve."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous, flags.f_contiguous, flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(_fingerprint, value)
    return type(value)
