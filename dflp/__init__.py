"""A solver for the dynamic facility layout problem. docs/python.md is the reference for the names below.

docs/architecture.md maps the folders. Start with problem/, then solving/.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "1.9.0"


class _OuterFolders:
    """In a checkout, these four lie beside this folder and not inside it."""

    @staticmethod
    def find_spec(name: str, _path: object, _target: object = None) -> ModuleSpec | None:
        is_outer = name in ("dflp.data", "dflp.heuristics", "dflp.models", "dflp.validation")
        return PathFinder.find_spec(name, [str(Path(__file__).parent.parent)]) if is_outer else None


if not (Path(__file__).parent / "heuristics").is_dir():
    sys.meta_path.insert(0, _OuterFolders)

# Names load on first use, so that `dflp --help` and `import dflp` are quick.
_HOMES = {
    "data.generators": ("generate", "hidden_plan"),
    "data.inspecting": ("inspect",),
    "data.lookup": ("read",),
    "solving.modelling": ("build_model", "solve_model"),
    "problem.kinds": ("evaluate",),
    "problem.halls.instance": ("HallInstance",),
    "problem.errors": ("DflpError", "InfeasibleError", "InputError", "TimeLimitError", "TooLargeError"),
    "problem.instance": ("Instance",),
    "problem.options": ("DpOptions", "MipOptions", "TabuOptions"),
    "problem.result": ("Costs", "Interrupted", "Result"),
    "saving.results": ("load_result", "save"),
    "saving.tradeoff": ("tradeoff",),
    "solving.solver": ("Bound", "bound", "solve"),
    "validation.studies": ("bench", "compare", "validate"),
    "validation.verifying": ("verify",),
}
__all__ = [
    "Bound",
    "Costs",
    "DflpError",
    "DpOptions",
    "HallInstance",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Interrupted",
    "MipOptions",
    "Result",
    "TabuOptions",
    "TimeLimitError",
    "TooLargeError",
    "bench",
    "bound",
    "build_model",
    "compare",
    "evaluate",
    "generate",
    "hidden_plan",
    "inspect",
    "load_result",
    "read",
    "save",
    "solve",
    "solve_model",
    "tradeoff",
    "validate",
    "verify",
]

if TYPE_CHECKING:
    from dflp.data.generators import generate, hidden_plan
    from dflp.data.inspecting import inspect
    from dflp.data.lookup import read
    from dflp.problem.errors import DflpError, InfeasibleError, InputError, TimeLimitError, TooLargeError
    from dflp.problem.halls.instance import HallInstance
    from dflp.problem.instance import Instance
    from dflp.problem.kinds import evaluate
    from dflp.problem.options import DpOptions, MipOptions, TabuOptions
    from dflp.problem.result import Costs, Interrupted, Result
    from dflp.saving.results import load_result, save
    from dflp.saving.tradeoff import tradeoff
    from dflp.solving.modelling import build_model, solve_model
    from dflp.solving.solver import Bound, bound, solve
    from dflp.validation.studies import bench, compare, validate
    from dflp.validation.verifying import verify
else:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"dflp.{module}"), name)
        raise AttributeError(f"module 'dflp' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
