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


def compile_in_another_process(kernels: list[tuple[types.FunctionType, tuple[Any, ...]]]) -> threading.Thread:
    """The thread ends when the process has."""
    job = pickle.dumps([(function.__module__, function.__name__, signature) for function, signature in kernels])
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
    for module, name, wanted in pickle.load(sys.stdin.buffer):
        getattr(import_module(module), name).compile(wanted)
    os._exit(0)
