"""Functions named as `file.py:function` or `package.module:function`.

The file, and the user's modules that it imports, are read once and travel as text. So an edit during a campaign cannot
mix two versions, and a cluster needs no shared disk.
"""

import ast
import hashlib
import importlib.util
import operator
import os
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from typing import Any

from dflp.files.raw.text import read_bytes
from dflp.plugins.function import OwnFunction
from dflp.problem.errors import InputError, brief, located, suggestion
from dflp.problem.result import printable

# Sources are each module's path and content, by its name.
Sources = dict[str, tuple[Path, bytes]]


def names_a_function(text: str) -> bool:
    """Whether a text names a user's function. A bare file counts, so that the error can say what is missing."""
    return ":" in text or text.endswith(".py")


def named_function(text: str) -> OwnFunction:
    place, _, attribute = text.rpartition(":")
    if not place or not _is_dotted_name(attribute) or text.endswith(".py"):
        raise InputError(f"{brief(text)} must end with a function's name, as in file.py:function or module:function")
    if place.endswith(".py") or not _is_dotted_name(place):
        path = Path(os.path.abspath(os.path.expanduser(place)))
        # These names are taken in the function's process.
        is_taken = path.stem in (*sys.stdlib_module_names, "dflp", "numpy", "__main__")
        module = "_own_" * is_taken + path.stem.replace(".", "_")
        root = path.parent
        with located(place):
            sources = _read_with_imports([(module, path)], root)
    else:
        module = place
        root = _root_of(place)
        # Otherwise the module is installed, and its neighbours are libraries.
        is_beside = root == Path.cwd()
        sources = _read_with_imports(_files_of(module, root), root, "" if is_beside else module.partition(".")[0])
    content = repr([(name, source) for name, (_, source) in sorted(sources.items())])
    digest = hashlib.sha256(content.encode()).hexdigest()[:16]
    return OwnFunction(printable(text), printable(text), digest, _Copy(root, sources, module, attribute))


def _is_dotted_name(text: str) -> bool:
    return all(part.isidentifier() for part in text.split("."))


def _root_of(module: str) -> Path:
    """The folder from which a module would be imported. Nothing is run to find it."""
    top = module.partition(".")[0]
    try:
        spec = PathFinder.find_spec(top, [os.getcwd(), *sys.path]) or importlib.util.find_spec(top)
    except ValueError:
        # A module such as __main__ has no spec.
        spec = None
    if spec is None:
        raise InputError(f"there is no module {brief(top)}, here or among the installed packages")
    return Path(next(iter(spec.submodule_search_locations or [spec.origin or "."]))).absolute().parent


def _files_of(module: str, root: Path) -> Iterator[tuple[str, Path]]:
    """A module below `root` and the packages above it, as far as they are Python files."""
    parts = module.split(".")
    for depth in range(1, len(parts) + 1):
        stem = root.joinpath(*parts[:depth])
        if path := next(filter(os.path.isfile, (stem / "__init__.py", Path(f"{stem}.py"))), None):
            yield ".".join(parts[:depth]), path


def _read_with_imports(files: Iterable[tuple[str, Path]], root: Path, package: str = "") -> Sources:
    """Read the files, and the modules below `root` that they import, at any depth.

    With `package`, only the modules within that package are read.
    """
    sources = Sources()
    waiting = list(files)
    while waiting:
        name, path = waiting.pop()
        if name in sources:
            continue
        with located(path):
            sources[name] = path, read_bytes(path)
        for imported in _imports_in(name, *sources[name]):
            top = imported.partition(".")[0]
            if top != "dflp" and package in ("", top):
                waiting += _files_of(imported, root)
    return sources


def _imports_in(module: str, path: Path, source: bytes) -> Iterator[str]:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        # Loading the file will say where the fault is.
        return
    package = module.split(".")[: None if path.name == "__init__.py" else -1]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            yield from (".".join(filter(None, (*base, node.module, alias.name))) for alias in node.names)


@dataclass(frozen=True)
class _Copy:
    """Loads the function from the text that was read, which it serves to Python's import system."""

    root: Path
    sources: Sources
    module: str
    attribute: str

    def __call__(self) -> Any:
        if self.module in self.sources or self.root == Path.cwd():
            sys.path.insert(0, str(self.root))
        sys.meta_path.insert(0, self)
        module = importlib.import_module(self.module)
        try:
            return operator.attrgetter(self.attribute)(module)
        except AttributeError:
            known = [name for name, value in vars(module).items() if callable(value)]
            raise InputError(
                f"there is no function {brief(self.attribute)}.{suggestion(self.attribute, known)}"
            ) from None

    def find_spec(self, name: str, folders: Sequence[str] | None, _target: object = None) -> ModuleSpec | None:
        if name not in self.sources:
            is_plain_folder = any(module.startswith(f"{name}.") for module in self.sources)
            absent = is_plain_folder and PathFinder.find_spec(name, folders) is None
            return ModuleSpec(name, None, is_package=True) if absent else None
        path, source = self.sources[name]
        if not os.path.exists(path) and (here := PathFinder.find_spec(name, folders)) and here.origin:
            # On another machine, the module's data and compiled parts lie beside this path.
            path = Path(here.origin)
        return importlib.util.spec_from_file_location(name, path, loader=_TextLoader(name, str(path), source))


class _TextLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, source: bytes) -> None:
        super().__init__(name, path)
        self._source = source

    def get_data(self, path: str) -> bytes:
        return self._source if path == self.path else super().get_data(path)

    def path_stats(self, path: str) -> Any:
        # This keeps Python from reading or writing stored bytecode.
        raise OSError
