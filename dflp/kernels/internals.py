"""The parts of numba that it does not promise to keep. Each has a fallback, or a clear error."""

from typing import Any

import numba

from dflp.problem.errors import DflpError

_LAST_TESTED = "0.68"
# Kernels never allocate, so they need no reference counts, which would dominate small inlined functions.
_NO_REFERENCE_COUNTS = {"_nrt": False}
# An entry point does not keep its own code alive, so the loaded code is held here.
_loaded: list[Any] = []


def unusable_numba(cause: Exception) -> DflpError:
    first_lines = " ".join(str(cause).split())[:300]
    return DflpError(
        f"numba {numba.__version__} cannot compile dflp's kernels ({type(cause).__name__}: {first_lines}). "
        f"They are tested from numba 0.62 to {_LAST_TESTED}: pip install 'numba=={_LAST_TESTED}.*'"
    )


try:
    from numba.core import cgutils
    from numba.core.codegen import JITCodeLibrary
    from numba.core.compiler import Compiler
    from numba.core.typing.templates import AttributeTemplate

    # pipelines.py replaces these steps, and would do so in vain if they had other names.
    for _step in ("_optimize_functions", "_optimize_final_module", "_finalize_final_module"):
        getattr(JITCodeLibrary, _step)
except (ImportError, AttributeError) as error:
    raise unusable_numba(error) from error

__all__ = [
    "AttributeTemplate",
    "Compiler",
    "JITCodeLibrary",
    "cgutils",
    "load_quickly",
    "private_options",
    "unusable_numba",
]


def private_options() -> dict[str, bool]:
    """Without them, kernels are only slower."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in _NO_REFERENCE_COUNTS.items() if hasattr(CPUTargetOptions, name)}


def load_quickly(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """A cached kernel, or None. numba's own way first imports its whole compiler, a third of a short solve's time."""
    try:
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.runtime import rtsys

        with global_compiler_lock:
            rtsys.initialize(dispatcher.targetctx)
            cached = dispatcher._cache._load_overload(signature, dispatcher.targetctx)
        entry_point = cached and cached.entry_point
    except Exception:
        # Whatever numba has changed, its own way still works.
        return None
    _loaded.append(cached)
    return entry_point
