"""Functions given as Python objects, as from a script or a notebook. They travel as they are in memory."""

import hashlib
import inspect
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from dflp.plugins.function import OwnFunction
from dflp.problem.errors import InputError, brief
from dflp.problem.result import printable

_INSTALLED = {"site-packages", "dist-packages"}
# These attributes differ between two definitions of the same module or class.
_BOOKKEEPING = {
    *("__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__", "__warningregistry__"),
    *("__dict__", "__doc__", "__firstlineno__", "__slotnames__", "__weakref__", "_abc_impl"),
}
_registry_lock = threading.Lock()


def given_function(function: Callable[..., Any]) -> OwnFunction:
    name = _name_of(function)
    modules = _users_modules(function)
    try:
        pickled = _pickled(function, modules)
        digest = _Digester({"__main__", *modules}).digest(function)
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to a process of its own ({error}); "
            "make that object inside the function, or name the function as file.py:function"
        ) from None
    return OwnFunction(printable(name), printable(name), digest, partial(pickle.loads, pickled))


def _name_of(function: Any) -> str:
    if isinstance(function, partial):
        settings = [
            *map(_shown, function.args),
            *(f"{key}={_shown(value)}" for key, value in function.keywords.items()),
        ]
        return f"{_name_of(function.func)}({', '.join(settings)})"
    return str(getattr(function, "__name__", type(function).__name__))


def _shown(value: Any) -> str:
    """A value as it stands in a method's name. Addresses are left out, since a campaign finds its runs by the name."""
    if isinstance(value, list | tuple) and len(value) < 10:
        return f"({', '.join(map(_shown, value))})"
    if isinstance(value, np.generic):
        value = value.item()
    return brief(value) if isinstance(value, str | int | float | None) else _name_of(value)


def _users_modules(function: Any) -> dict[str, ModuleType]:
    """The loaded modules that lie beside the function's own, or in the working folder, and are not installed."""
    while isinstance(function, partial):
        function = function.func
    roots = {Path.cwd(), _root_of(inspect.getmodule(function))} - {Path(os.__file__).parent}
    return {
        name: module
        for name, module in sys.modules.copy().items()
        if name.partition(".")[0] != "dflp"
        and (root := _root_of(module))
        and root in roots
        and not _INSTALLED & set(root.parts)
        and module.__name__ == name
    }


def _root_of(module: object) -> Path | None:
    """The folder from which a module of Python code was imported."""
    if not issubclass(type(module), ModuleType):
        return None
    # A plain look would load a lazy module.
    names = object.__getattribute__(module, "__dict__")
    if not str(file := names.get("__file__")).endswith(".py"):
        return None
    path = Path(os.path.abspath(str(file)))
    depth = str(names.get("__name__")).count(".") + (path.name == "__init__.py")
    return path.parents[min(depth, len(path.parents) - 1)]


def _pickled(function: Any, modules: Mapping[str, ModuleType]) -> bytes:
    """The user's modules go along, where they can. Otherwise the other process has to import them."""
    with _registry_lock:
        added = [modules[name] for name in modules.keys() - cloudpickle.list_registry_pickle_by_value()]
        try:
            for module in added:
                cloudpickle.register_pickle_by_value(module)
            with suppress(Exception):
                return bytes(cloudpickle.dumps(function))
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)
    return bytes(cloudpickle.dumps(function))


class _Digester:
    """Digests a function with all of the user's that it refers to.

    A pickle will not do: it holds line numbers, the names of notebook cells, and ids that differ in each process.
    """

    def __init__(self, modules: set[str]) -> None:
        self._modules = modules
        self._seen: dict[int, Any] = {}  # This holds each value, so that its id is not given to another.

    def digest(self, value: Any) -> str:
        if isinstance(value, str | bytes | int | float | complex | None):
            content = pickle.dumps(value, 4) if type(value).__module__ == "builtins" else repr(value).encode()
        elif isinstance(value, set | frozenset):
            content = repr(sorted(map(self.digest, value))).encode()
        elif id(value) in self._seen and not isinstance(value, tuple):
            content = b"seen"
        else:
            self._seen[id(value)] = value
            content = repr(list(map(self.digest, self._parts(value)))).encode()
        return hashlib.sha256(content).hexdigest()[:16]

    def _parts(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return value
        if isinstance(value, dict):
            return value.items()
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, ModuleType | type):
            is_users = (value.__module__ if isinstance(value, type) else value.__name__) in self._modules
            members = {key: member for key, member in vars(value).items() if is_users and key not in _BOOKKEEPING}
            return value.__name__, members, getattr(value, "__bases__", ()) if is_users else ()
        # These lead inside numba's functions, decorators, methods and properties.
        for wrapped in ("py_func", "__wrapped__", "__func__", "fget"):
            if inner := getattr(value, wrapped, None):
                return inner, getattr(value, "__self__", None)
        with suppress(Exception):
            return [list(part) if isinstance(part, Iterator) else part for part in value.__reduce_ex__(4)]
        return [type(value)]

    def _function_parts(self, function: FunctionType) -> Any:
        if function.__module__ in sys.modules and function.__module__ not in self._modules:
            return function.__module__, function.__code__
        used = {
            name: function.__globals__[name] for name in _names_in(function.__code__) if name in function.__globals__
        }
        return function.__code__, function.__defaults__, function.__kwdefaults__, list(_closure_of(function)), used


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _closure_of(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        # The name may not be bound yet.
        with suppress(ValueError):
            yield cell.cell_contents
