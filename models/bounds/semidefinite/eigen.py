"""The negative part of a symmetric matrix, by LAPACK in single precision.

SciPy's wrappers hold the interpreter's lock, and NumPy's always compute in double precision. So the routines are
called through SciPy's table of function pointers, and threads can decompose matrices side by side.
"""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np
from numba.extending import get_cython_function_address
from threadpoolctl import threadpool_limits

from dflp.problem.checks import Array

# The blocked routines want this much room for each row, which is their largest block size.
_BLOCK = 64
# The back-transformation also keeps one block's triangular factor.
_FACTOR_ROOM = 65 * 64

_ADDRESSES = {
    name: get_cython_function_address("scipy.linalg.cython_lapack", name) for name in ("ssytrd", "sstedc", "sormtr")
}


def negative_factor(matrix: Array) -> Array:
    """The rows F for which `matrix + F.T @ F` is the nearest positive semidefinite matrix."""
    order = len(matrix)
    reflectors = np.array(matrix, dtype=np.float32, order="C")
    diagonal, subdiagonal, scalars = np.empty((3, order), dtype=np.float32)
    vectors = np.empty((order, order), dtype=np.float32)
    work = np.empty(order * (order + _BLOCK) + _FACTOR_ROOM, dtype=np.float32)
    indices = np.empty(5 * order + 3, dtype=np.intc)

    _call("ssytrd", b"L", order, reflectors, order, diagonal, subdiagonal, scalars, work, len(work))
    _call("sstedc", b"I", order, diagonal, subdiagonal, vectors, order, work, len(work), indices, len(indices))
    # The eigenvalues rise. Only the vectors of the negative ones are taken back to the matrix's own basis.
    count = int(np.searchsorted(diagonal, 0))
    _call("sormtr", b"L", b"L", b"N", order, count, reflectors, order, scalars, vectors, order, work, len(work))
    return np.asarray(vectors[:count] * np.sqrt(-diagonal[:count, None]))


def _call(name: str, *arguments: bytes | int | Array) -> None:
    """Fortran takes every argument by its address, and reports a failure in the last one."""
    failure = ctypes.c_int()
    pointers = [*map(_pointer, arguments), ctypes.byref(failure)]
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(pointers))(_ADDRESSES[name])(*pointers)
    if failure.value:
        raise np.linalg.LinAlgError(f"LAPACK's {name} failed with the code {failure.value}")


def _pointer(argument: bytes | int | Array) -> object:
    if isinstance(argument, int):
        return ctypes.byref(ctypes.c_int(argument))
    return argument if isinstance(argument, bytes) else argument.ctypes.data


class _OneBlasThread:
    """The number of BLAS threads belongs to the whole process. The first run sets it, and the last restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limits = ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._limits.enter_context(threadpool_limits(1, user_api="blas"))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limits.close()


one_blas_thread = _OneBlasThread()
