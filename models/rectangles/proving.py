"""The MIP method in a hall. HiGHS solves the relaxation, which is then tightened where its solutions lay."""

import math
from contextlib import closing

import numpy as np

from dflp.models.mip.highs import Highs
from dflp.models.mip.program import Parts, Program, compile_program, using_pyomo
from dflp.models.rectangles.model import HallModel
from dflp.models.rectangles.settling import settled
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.proofs import HALL_TOLERANCE, INFEASIBLE
from dflp.problem.rectangles.instance import HallInstance
from dflp.running.run import Run

_GAP, _MARGIN = 0.4 * HALL_TOLERANCE, 0.1 * HALL_TOLERANCE  # what HiGHS leaves open, and may be off by
_MOST_ROUNDS = 30


def prove(run: Run[HallInstance]) -> None:
    instance = run.instance
    unit = math.sqrt(instance.hall.sides.prod() / instance.n_departments)
    with using_pyomo(run.check_time):
        hall = HallModel(instance, unit, run.check_time)
        hall.break_symmetry()
    plans = [run.best.plan] if run.best.has_plan else []
    with closing(Highs()) as highs:
        for _ in range(_MOST_ROUNDS):
            if run.satisfied:
                return
            with using_pyomo(run.check_time):
                for plan in plans:
                    hall.tighten_at(plan)
                model = hall.model
                program = compile_program(
                    Parts("", model.cost.expr, model.before, [], [*model.rules.values()], []), run.check_time
                )
            if not (plans := _solve(run, highs, hall, program)):
                break
    if not run.best.proof.is_optimal and not run.satisfied and not run.out_of_time and run.stopping.iterations is None:
        run.settings["no_proof"] = "HiGHS could not bring the tangents near enough to the areas"


def _solve(run: Run[HallInstance], highs: Highs, hall: HallModel, program: Program) -> list[Array]:
    """Returns the plans at which the model is to be tightened; none if that would not help."""
    scale = float(np.exp(np.log(program.costs[program.costs > 0]).mean())) / 100 if program.costs.any() else 1.0
    cutoff, plans, status, nodes = run.best.cost * (1 - _GAP), [], None, run.iterations
    for kind, content in highs.solve(_arrays(run, program, scale, cutoff), run):
        if kind == "solution":
            plans = [hall.plan_in(dict(zip(map(id, program.variables), content, strict=True)))]
            if found := settled(run.instance, plans[0], tick=run.check_time):
                run.best.offer(found[0])
                plans.append(found[0])
        elif kind == "bound":
            run.count(nodes + max(int(content[1]), 0) - run.iterations)
            if math.isfinite(bound := min(content[0] * scale, cutoff)):  # HiGHS has not looked beyond the cutoff
                run.best.raise_bound(bound * (1 - _MARGIN) - 1e-6 * scale, "mip")
        else:
            status = content
    if status in ("kInfeasible", "kUnboundedOrInfeasible", "kObjectiveBound"):
        if not run.best.has_plan:
            raise InfeasibleError("no layout keeps all the rules; HiGHS has proven that")
        run.best.raise_bound(cutoff * (1 - _MARGIN) if cutoff < math.inf else INFEASIBLE, "mip")
    return plans if status == "kOptimal" else []


def _arrays(run: Run[HallInstance], program: Program, scale: float, cutoff: float) -> dict[str, object]:
    nodes = 2**31 - 1 if run.stopping.iterations is None else max(run.stopping.iterations - run.iterations, 0)
    options = {"mip_rel_gap": _GAP, "mip_abs_gap": 0.0, "objective_bound": cutoff / scale, "threads": run.threads}
    return {
        "costs": program.costs / scale,
        "column_bounds": (program.lower, program.upper),
        "row_bounds": (program.low, program.high),
        "rows": (program.matrix.indptr[:-1], program.matrix.indices, program.matrix.data),
        "integers": np.flatnonzero(program.is_integer),
        "start": None,
        "options": options | {"mip_max_nodes": min(nodes, 2**31 - 1), "random_seed": run.seed % 2**31},
    }
