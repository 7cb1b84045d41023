"""The MIP method: picks a linearization, builds it, and has it solved."""

from dflp.models.bounds.static.gilmore_lawler import period_bound
from dflp.models.mip.branching import Branching
from dflp.models.mip.linear import break_symmetry, is_too_wide_for_compact, linear_model, parts_of, surviving_image
from dflp.models.mip.program import compile_program, using_pyomo
from dflp.models.sizes import choose_formulation
from dflp.problem.instance import Instance
from dflp.running.run import Run

# HiGHS proves optima up to about this many departments.
_PROOFS_UP_TO = 6
# The bound is lowered by this share, since it is summed in floats.
_ROUNDING = 1e-12


def solve(run: Run[Instance], formulation: str, *, warm_start: bool = False) -> None:
    instance = run.instance
    tick = run.check_time
    formulation = choose_formulation(instance, formulation, run.deadline)
    run.settings["formulation"] = formulation
    # In these cases HiGHS may give no bound of its own.
    if instance.n_departments > _PROOFS_UP_TO or (formulation == "compact" and is_too_wide_for_compact(instance)):
        bounds = (period_bound(instance, period) for period in range(instance.n_periods))
        run.best.raise_bound(sum(bounds) * (1 - _ROUNDING), "gilmore-lawler")
    with using_pyomo(tick):
        model = linear_model(instance, formulation, tick)
        break_symmetry(model, instance)
        program = compile_program(parts_of(model, instance, formulation), tick)
    Branching(run, program).solve(start=surviving_image(instance, run.best.plan) if warm_start else None)
