"""The MIP method: picks a linearization, solves it with HiGHS, and turns the outcome into plans and bounds."""

import math
from functools import partial

import numpy as np

from dflp.models.gilmore_lawler import period_bound
from dflp.models.highs import compile_program, messages_from_highs
from dflp.models.linear import break_symmetry, linear_model, surviving_image
from dflp.models.quadratic import Model
from dflp.models.sizes import choose_formulation
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.instance import Instance, cost_step, is_integral
from dflp.problem.run import Run, check_time

_OPTIONS = {
    "mip_rel_gap": 0.0,  # the default of 1e-4 is no proof
    "mip_abs_gap": 0.0,
}
# RLT relaxations are tight and highly degenerate: an interior point method solves them best, and cuts add little.
_RLT_OPTIONS = {
    "mip_lp_solver": "ipm",
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_lp_age_limit": 0,
}
_PROOFS_UP_TO = 6  # departments
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 1e-4, 1e-12  # allowed for in HiGHS's bounds, in its own units


def solve(run: Run, formulation: str, *, warm_start: bool = False) -> None:
    formulation = run.settings["formulation"] = choose_formulation(run.instance, formulation, run.deadline)
    if run.instance.n_departments > _PROOFS_UP_TO:  # HiGHS may not get as far as a bound of its own
        bounds = (period_bound(run.instance, period) for period in range(run.instance.n_periods))
        run.raise_bound(sum(bounds) * (1 - _RELATIVE_ERROR), "gilmore-lawler")
    model = linear_model(run.instance, formulation, partial(check_time, run))
    break_symmetry(model, run.instance)
    solve_linear_model(run, model, start=surviving_image(run.instance, run.plan) if warm_start else None)


def solve_linear_model(run: Run, model: Model, start: Array | None = None) -> None:
    check_time(run)
    program = compile_program(model)
    unit = _cost_unit(run.instance, program["costs"])
    departments, locations, periods = program["places"].T
    program["costs"] /= unit
    program["start"] = None if start is None else (start[periods, departments] == locations).astype(float)
    program["options"] = (
        _OPTIONS
        | (_RLT_OPTIONS if hasattr(model, "Z") else {})
        | {"threads": run.threads, "random_seed": run.seed % 2**31}
    )
    if run.stopping.iterations is not None:
        program["options"]["mip_max_nodes"] = min(run.stopping.iterations, 2**31 - 1)
    iterations_before = run.iterations
    for kind, value in messages_from_highs(program, run):
        if kind == "solution":
            run.offer(_plan_of(model, run.instance, program["places"][value > 0.5]))
        elif kind == "bound":
            run.iterations = iterations_before + max(int(value[1]), 0)
            if math.isfinite(value[0]):
                safe = value[0] - _ABSOLUTE_ERROR - _RELATIVE_ERROR * abs(value[0])
                run.raise_bound(safe * unit + program["offset"], "mip")
        elif value == "kInfeasible" and not run.has_plan:
            raise InfeasibleError("no plan meets the model's constraints")


def _cost_unit(instance: Instance, costs: Array) -> float:
    """HiGHS's tolerances are absolute. Whole costs stay whole if they can, because it then prunes by whole steps."""
    largest = float(np.abs(costs).max())
    if is_integral(instance) and largest / cost_step(instance) < 2**32:
        return cost_step(instance)
    return 2.0 ** (math.frexp(largest)[1] - (32 if is_integral(instance) else 24))


def _plan_of(model: Model, instance: Instance, chosen: Array) -> Array:
    """`chosen` holds the indices of the X that HiGHS set to 1; it never saw those that the user fixed."""
    plan = np.zeros((instance.n_periods, instance.n_departments), dtype=np.int64)
    fixed = [index for index, variable in model.X.items() if variable.fixed and variable.value > 0.5]
    for department, location, period in [*chosen.tolist(), *fixed]:
        plan[period, department] = location
    return plan
