"""SciPy's solver for linear assignments, loaded on first use: the import takes longer than many a solve."""

from functools import cache
from typing import Any

from dflp.problem.checks import Array
from dflp.problem.clock import loading_code


def linear_sum_assignment(costs: Array) -> tuple[Array, Array]:
    rows, columns = _solver()(costs)
    return rows, columns


@cache
def _solver() -> Any:
    with loading_code():
        from scipy import optimize
    return optimize.linear_sum_assignment
