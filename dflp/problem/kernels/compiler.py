"""Compiles kernels with numba, and caches them safely."""

import functools
import hashlib
import sys
import threading
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba

from dflp.problem.clock import loading_code

P = ParamSpec("P")
R = TypeVar("R")

# Kernels never allocate, so they need no reference counts, which would dominate small inlined functions.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_compiling = threading.RLock()
_loaded: list[Any] = []  # an entry point does not keep its own code alive


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a kernel. Only compiled code may call it."""
    return cast("Callable[P, R]", numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


class Kernel(Generic[P, R]):
    """A function that Python calls, compiled on first use for the types of its arguments.

    numba's cache watches only a function's own file, and two processes that compile different
    signatures at once can overwrite each other's entries. So each signature is cached under a
    name of its own, which holds a digest of every source file that it can call into.
    """

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = cast("types.FunctionType", function)
        self._compiled: dict[tuple[Any, ...], Callable[..., R]] = {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.compiled_for(*args)(*args)

    def compiled_for(self, *args: Any) -> Callable[..., R]:
        key = tuple(map(_type_key, args))
        if key not in self._compiled:
            with loading_code(), _compiling:
                if key not in self._compiled:
                    self._compiled[key] = self._compile(tuple(map(numba.typeof, args)))
        return self._compiled[key]

    def _compile(self, signature: tuple[Any, ...]) -> Callable[..., R]:
        source = self._function
        folder = Path(sys.modules[source.__module__].__file__ or "").parent
        digest = hashlib.sha256(f"{_source_digest(folder)}{signature}".encode()).hexdigest()[:16]
        copy = types.FunctionType(source.__code__, source.__globals__, source.__name__)
        copy.__qualname__ = f"{source.__name__}_{digest}"
        try:
            dispatcher = numba.njit(cache=True, **_OPTIONS)(copy)
            compiled = _load_quickly(dispatcher, signature) or dispatcher.compile(signature)
        except numba.errors.NumbaError:
            raise
        except Exception:  # no writable folder, a full disk or a damaged entry: all mean "do without the cache"
            compiled = numba.njit(**_OPTIONS)(copy).compile(signature)
        return cast("Callable[..., R]", compiled)


def _load_quickly(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """A cached kernel, or None. numba's own way first imports its whole compiler, a third of a short solve's time."""
    try:
        from numba.core.runtime import rtsys

        with numba.core.compiler_lock.global_compiler_lock:
            rtsys.initialize(dispatcher.targetctx)
            cached = dispatcher._cache._load_overload(signature, dispatcher.targetctx)
    except (AttributeError, ImportError, TypeError):  # these are numba's internals, so its own way is the fallback
        return None
    if cached is None:
        return None
    _loaded.append(cached)
    return cached.entry_point


def _type_key(value: Any) -> Any:
    """Stands in for `numba.typeof`, which takes longer than many a kernel call."""
    if isinstance(value, tuple):
        return tuple(map(_type_key, value))
    if hasattr(value, "flags") and value.ndim:
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.f_contiguous, value.flags.writeable
    return type(value)


@functools.cache
def _source_digest(folder: Path) -> str:
    files = sorted([*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")])
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()
