"""Compiles kernels with numba."""

import logging
import threading
import types
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba

from dflp.kernels.background import compile_in_another_process
from dflp.kernels.cache import Entry, entry_name, source_digest
from dflp.kernels.internals import load_quickly, private_options, unusable_numba
from dflp.kernels.pipelines import PartCompiler, PlainLoopCompiler
from dflp.problem.errors import InputError
from dflp.problem.loading import loading_code

P = ParamSpec("P")
R = TypeVar("R")

# Kernels release the interpreter's lock, raise nothing on a division by 0, and get no wrappers that nobody calls.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True, **private_options()}
_ONCE = "Compiling for this machine, which takes some seconds. This happens only once."
_EVERY_TIME = "Compiling, which takes some seconds. To do it only once, set NUMBA_CACHE_DIR to a writable folder."


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a kernel. Only compiled code may call it."""
    compile_part = numba.njit(forceinline=True, no_cpython_wrapper=True, pipeline_class=PartCompiler, **_OPTIONS)
    return cast("Callable[P, R]", compile_part(function))


class Kernel(Generic[P, R]):
    """A function that Python calls, compiled on first use for the types of its arguments. Loops stay as written."""

    _options = _OPTIONS | {"pipeline_class": PlainLoopCompiler}

    def __init__(self, function: Callable[P, R]) -> None:
        self.function = cast("types.FunctionType", function)
        # Taken at import, so that it describes the code in memory even if the files are upgraded later.
        self._sources = source_digest(Path(function.__globals__["__file__"]).parent)
        self._compiled: dict[tuple[Any, ...], Callable[..., R]] = {}
        self.under_way: dict[tuple[Any, ...], threading.Thread] = {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.compiled_for(*args)(*args)

    def compiled_for(self, *args: Any) -> Callable[..., R]:
        key = tuple(map(_type_key, args))
        if key not in self._compiled:
            with loading_code():
                if key in self.under_way:
                    self.under_way.pop(key).join()
                if key not in self._compiled:
                    self._compiled[key] = self.compile(tuple(map(numba.typeof, args)))
        return self._compiled[key]

    def missing_signature(self, args: tuple[Any, ...]) -> tuple[Any, ...] | None:
        """The types of the arguments, if there is a cache and nobody has begun to fill it for them."""
        key = tuple(map(_type_key, args))
        if key not in self._compiled and key not in self.under_way and not numba.config.DISABLE_JIT:
            with suppress(Exception):  # `compiled_for` will meet the same trouble, and report it
                signature = tuple(map(numba.typeof, args))
                return None if self._cached(signature)[1].is_sealed() else signature
        return None

    def compile(self, signature: tuple[Any, ...]) -> Callable[..., R]:
        if numba.config.DISABLE_JIT:
            raise InputError("NUMBA_DISABLE_JIT is set, but this method exists only as compiled code; unset it")
        try:
            if not (compiled := self._through_cache(signature)):
                _say(_EVERY_TIME)
                compiled = numba.njit(**self._options)(self._named_for(signature)).compile(signature)
        except MemoryError:
            raise
        except Exception as error:
            raise unusable_numba(error) from error
        return cast("Callable[..., R]", compiled)

    def _named_for(self, signature: tuple[Any, ...]) -> types.FunctionType:
        source = self.function
        copy = types.FunctionType(source.__code__, source.__globals__, source.__name__)
        copy.__qualname__ = entry_name(source.__name__, self._sources, signature)
        return copy

    def _cached(self, signature: tuple[Any, ...]) -> tuple[Any, Entry]:
        function = self._named_for(signature)
        dispatcher = numba.njit(cache=True, **self._options)(function)
        return dispatcher, Entry(Path(dispatcher.stats.cache_path), function.__qualname__)

    def _through_cache(self, signature: tuple[Any, ...]) -> Any:
        """Load the kernel, or compile and store it. None means that the cache is of no use, as on a full disk."""
        try:
            dispatcher, entry = self._cached(signature)
            entry.discard_if_damaged()
            if compiled := load_quickly(dispatcher, signature):
                return compiled
            if not entry.is_sealed():
                _say(_ONCE)
            compiled = dispatcher.compile(signature)
        except numba.errors.NumbaError:
            raise
        except Exception:
            return None
        with suppress(OSError):
            entry.seal()
            entry.remove_outdated_neighbours()
        return compiled


# A call is a kernel, with arguments of the types that it will be given.
Call = tuple[Kernel[..., Any], tuple[Any, ...]]


class VectorizedKernel(Kernel[P, R]):
    """A kernel whose long loops the compiler is to unroll and vectorize, which takes it about twice the time."""

    _options = _OPTIONS


def is_any_missing(calls: list[Call]) -> bool:
    """Whether a kernel is neither in the cache nor on its way there."""
    with loading_code():
        return any(kernel.missing_signature(args) for kernel, args in calls)


def compile_ahead(calls: list[Call], *, is_urgent: bool = True) -> None:
    """Have another process fill the cache, while this one compiles something else. A thread could not."""
    with loading_code():
        missing = [(kernel, args, wanted) for kernel, args in calls if (wanted := kernel.missing_signature(args))]
        if missing:
            _say(_ONCE)
            kernels = [(kernel.function, wanted) for kernel, _, wanted in missing]
            helper = compile_in_another_process(kernels, is_urgent=is_urgent)
            for kernel, args, _ in missing:
                kernel.under_way[tuple(map(_type_key, args))] = helper


@cache
def _say(remark: str) -> None:
    """Once in a process. The command line shows it."""
    logging.getLogger("dflp").info(remark)


def _type_key(value: Any) -> Any:
    """Stands in for `numba.typeof`, which takes longer than many a kernel call."""
    if isinstance(value, tuple):
        return tuple(map(_type_key, value))
    if hasattr(value, "flags") and value.ndim:
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.f_contiguous, value.flags.writeable
    return type(value)
