"""SciPy's solver for linear assignments, loaded without the rest of scipy.optimize."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module, machinery, util
from pathlib import Path
from typing import Any

from dflp.problem.checks import Array
from dflp.problem.clock import loading_code


def linear_sum_assignment(costs: Array) -> tuple[Array, Array]:
    rows, columns = _solver()(costs)
    return rows, columns


@cache
def _solver() -> Callable[[Array], Any]:
    """Importing the whole package takes longer than a short solve. The public name is the fallback."""
    with loading_code():
        with suppress(ImportError, AttributeError):
            scipy: Any = util.find_spec("scipy")
            spec: Any = machinery.PathFinder.find_spec(
                "scipy.optimize._lsap", [str(Path(scipy.origin).with_name("optimize"))]
            )
            spec.loader.exec_module(module := util.module_from_spec(spec))
            return module.linear_sum_assignment  # type: ignore[no-any-return]
        return import_module("scipy.optimize").linear_sum_assignment  # type: ignore[no-any-return]
