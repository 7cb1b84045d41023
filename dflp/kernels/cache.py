"""Keeps numba's cache from serving code that is stale, damaged or made for another processor.

numba watches only a function's own file, and two processes that fill one entry at once can mix up its parts.
So each entry has a name of its own for everything that its code depends on. A seal beside it holds the digest
of its files, because damaged machine code would crash the process that loads it.
"""

import functools
import hashlib
import os
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba

# A kernel may import from these folders only, so an edit elsewhere leaves the cache valid.
WATCHED = ("problem", "kernels", "running", "heuristics", "models")
# An entry's files and its seal. Those of earlier releases have no second group of digits.
_ENTRY_FILE = re.compile(r".+_(?P<edition>[0-9a-f]{16})([0-9a-f]{16})?(\.seal|-.+\.nb[ic])")


def entry_name(function_name: str, sources: str, signature: tuple[Any, ...]) -> str:
    """It ends in the *edition*, which all kernels of a folder share until an upgrade, and then in what else differs."""
    edition = hashlib.sha256(f"{sources}{sys.version}{numba.__version__}".encode()).hexdigest()[:16]
    variant = hashlib.sha256(f"{signature}{_processor()}".encode()).hexdigest()[:16]
    return f"{function_name}_{edition}{variant}"


@functools.cache
def source_digest(own_folder: Path) -> str:
    return _watched_digest() + _digest(sorted(own_folder.glob("*.py")))


@functools.cache
def _watched_digest() -> str:
    roots = [Path(spec.origin or "").parent for name in WATCHED if (spec := find_spec(f"dflp.{name}"))]
    return _digest(sorted(file for root in roots for file in root.rglob("*.py")))


@functools.cache
def _processor() -> tuple[str | None, ...]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        # Not every system tells.
        features = ""
    settings = (os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX"))
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, *settings


def _digest(files: list[Path]) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


def _edition_of(file: Path) -> str | None:
    match = _ENTRY_FILE.fullmatch(file.name)
    return match["edition"] if match else None


class Entry:
    """The files in which numba keeps one compiled kernel."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder = folder
        self._pattern = f"*.{name}-*.nb[ic]"
        self._seal = folder / f"{name}.seal"

    def discard_if_damaged(self) -> None:
        if not self.is_sealed():
            for file in self._files():
                file.unlink(missing_ok=True)

    def seal(self) -> None:
        if not self.is_sealed():
            self._seal.write_text(_digest(self._files()), encoding="ascii")

    def remove_outdated_neighbours(self) -> None:
        """Entries of other editions are of no use again. Those for other processors are, where a cache is shared."""
        edition = _edition_of(self._seal)
        for file in self._folder.iterdir():
            if _edition_of(file) not in (None, edition):
                file.unlink(missing_ok=True)

    def is_sealed(self) -> bool:
        return self._seal.is_file() and self._seal.read_bytes() == _digest(self._files()).encode()

    def _files(self) -> list[Path]:
        return sorted(self._folder.glob(self._pattern))
