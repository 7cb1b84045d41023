"""Linear assignments of departments to locations."""

from functools import cache
from typing import Any

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, brief
from dflp.problem.loading import loading_code


def cheapest_layout(costs: Array, allowed: Array) -> Array:
    """The allowed layout of least total cost, given each department's cost at each location."""
    return np.asarray(linear_sum_assignment(np.where(allowed, costs, np.inf))[1], dtype=np.int64)


def check_restrictions(allowed: Array, departments: tuple[str, ...]) -> None:
    """If `allowed` admits no layout, name a group with fewer locations than members, as Hall's theorem promises."""
    layout = cheapest_layout(~allowed, np.ones_like(allowed))
    placed = allowed[np.arange(len(layout)), layout]
    if placed.all():
        return
    # Start from a department that is left over, and add whoever holds a location that the group may take.
    group = np.arange(len(layout)) == np.argmin(placed)
    while True:
        grown = group | (placed & allowed[group].any(axis=0)[layout])
        if (grown == group).all():
            break
        group = grown
    members = ", ".join(brief(departments[i]) for i in np.flatnonzero(group)[:10])
    count = allowed[group].any(axis=0).sum()
    raise InfeasibleError(f"allowed: no layout meets the restrictions: {count} location(s) are allowed for {members}")


def linear_sum_assignment(costs: Array) -> tuple[Array, Array]:
    rows, columns = _solver()(costs)
    return rows, columns


@cache
def _solver() -> Any:
    # SciPy is imported on first use, since that takes longer than many a solve.
    with loading_code():
        from scipy import optimize
    return optimize.linear_sum_assignment
