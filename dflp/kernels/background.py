"""Compiles kernels into the cache, in a process of its own. If that fails, its caller compiles them as usual."""

import gc
import os
import pickle
import subprocess
import sys
import threading
import types
from contextlib import suppress
from importlib import import_module
from typing import Any

# A helper that takes longer than this is given up, and the kernel is compiled here.
_MOST_SECONDS = 120
# A helper for which nobody waits takes only the processor time that others leave.
_LOWEST_PRIORITY = 19


def compile_in_another_process(
    kernels: list[tuple[types.FunctionType, tuple[Any, ...]]], *, is_urgent: bool
) -> threading.Thread:
    """The thread ends when the process has."""
    names = [(function.__module__, function.__name__, signature) for function, signature in kernels]
    job = pickle.dumps((is_urgent, names))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}

    def wait_for_it() -> None:
        if getattr(sys, "frozen", False) or not sys.executable:
            # There is no Python to start.
            return
        with suppress(OSError, subprocess.TimeoutExpired):
            command = [sys.executable, "-P", "-m", __name__]
            nowhere = subprocess.DEVNULL
            subprocess.run(
                command, input=job, stdout=nowhere, stderr=nowhere, env=environment, timeout=_MOST_SECONDS, check=False
            )

    thread = threading.Thread(target=wait_for_it, daemon=True)
    thread.start()
    return thread


if __name__ == "__main__":
    # The compiler makes many objects, and the process ends right after it.
    gc.disable()
    is_awaited, wanted_kernels = pickle.load(sys.stdin.buffer)
    if not is_awaited and hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)
    for module, name, wanted in wanted_kernels:
        getattr(import_module(module), name).compile(wanted)
    os._exit(0)
