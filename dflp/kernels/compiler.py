"""Compiles kernels with numba."""

import types
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba

from dflp.kernels.cache import Entry, entry_name, source_digest
from dflp.kernels.internals import load_quickly, private_options, unusable_numba
from dflp.kernels.pipelines import shortcuts
from dflp.problem.errors import InputError
from dflp.problem.loading import loading_code

P = ParamSpec("P")
R = TypeVar("R")

_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True, **private_options()}
_FOR_PARTS, _FOR_PLAIN_LOOPS = shortcuts()


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a kernel. Only compiled code may call it."""
    compile_part = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS, **_FOR_PARTS)
    return cast("Callable[P, R]", compile_part(function))


class Kernel(Generic[P, R]):
    """A function that Python calls, compiled on first use for the types of its arguments. Loops stay as written."""

    _options = _OPTIONS | _FOR_PLAIN_LOOPS

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = cast("types.FunctionType", function)
        # Taken at import, so that it describes the code in memory even if the files are upgraded later.
        self._sources = source_digest(Path(function.__globals__["__file__"]).parent)
        self._compiled: dict[tuple[Any, ...], Callable[..., R]] = {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.compiled_for(*args)(*args)

    def compiled_for(self, *args: Any) -> Callable[..., R]:
        key = tuple(map(_type_key, args))
        if key not in self._compiled:
            with loading_code():
                if key not in self._compiled:
                    self._compiled[key] = self._compile(tuple(map(numba.typeof, args)))
        return self._compiled[key]

    def _compile(self, signature: tuple[Any, ...]) -> Callable[..., R]:
        if numba.config.DISABLE_JIT:
            raise InputError("NUMBA_DISABLE_JIT is set, but this method exists only as compiled code; unset it")
        source = self._function
        copy = types.FunctionType(source.__code__, source.__globals__, source.__name__)
        copy.__qualname__ = entry_name(source.__name__, self._sources, signature)
        try:
            compiled = _through_cache(copy, signature, self._options)
            compiled = compiled or numba.njit(**self._options)(copy).compile(signature)
        except MemoryError:
            raise
        except Exception as error:
            raise unusable_numba(error) from error
        return cast("Callable[..., R]", compiled)


class VectorizedKernel(Kernel[P, R]):
    """A kernel whose long loops the compiler is to unroll and vectorize, which takes it about twice the time."""

    _options = _OPTIONS


def _through_cache(function: types.FunctionType, signature: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """None where the cache is of no use, as without a writable folder or on a full disk."""
    try:
        dispatcher = numba.njit(cache=True, **options)(function)
        entry = Entry(Path(dispatcher.stats.cache_path), function.__qualname__)
        entry.discard_if_damaged()
        if compiled := load_quickly(dispatcher, signature):
            return compiled
        compiled = dispatcher.compile(signature)
    except numba.errors.NumbaError:
        raise
    except Exception:
        return None
    with suppress(OSError):
        entry.seal()
    return compiled


def _type_key(value: Any) -> Any:
    """Stands in for `numba.typeof`, which takes longer than many a kernel call."""
    if isinstance(value, tuple):
        return tuple(map(_type_key, value))
    if hasattr(value, "flags") and value.ndim:
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.f_contiguous, value.flags.writeable
    return type(value)
