"""The MIP method in a hall. HiGHS solves the relaxation, which is then tightened where its solutions lay."""

import math
from contextlib import closing

import numpy as np

from dflp.models.halls.model import HallModel
from dflp.models.halls.refining import refined_by_lp
from dflp.models.mip.highs import Highs
from dflp.models.mip.program import Parts, Program, compile_program, using_pyomo
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.halls.instance import HallInstance
from dflp.problem.proofs import HALL_TOLERANCE
from dflp.running.run import Run

# HiGHS looks only for plans that are this much cheaper than the best one in hand.
_CUTOFF = 0.4 * HALL_TOLERANCE
# Once it has found such a plan, it leaves this much open.
_GAP = 0.02 * HALL_TOLERANCE
# Its bound is lowered by this share, for its own rounding.
_RELATIVE_ERROR = 0.1 * HALL_TOLERANCE
# It is also lowered by this many of its cost units.
_ABSOLUTE_ERROR = 1e-6
# The hall's longer side has this length in the model. The check's tolerance is then far above HiGHS's own.
_MODEL_SIDE = 100
# The tangents converge long before this many rounds.
_MOST_ROUNDS = 30
# The proof ends after this many idle rounds in a row.
_MOST_IDLE_ROUNDS = 3
# A round is idle if it changes neither the bound nor the cost by this share.
_LEAST_PROGRESS = 0.01 * HALL_TOLERANCE
_TOLERANCE_COUNTS = (
    f"the bound stays over {100 * HALL_TOLERANCE:g} % below the plan; it allows for the check's tolerance, "
    "which counts for much where departments are small or thin beside the hall"
)


def prove(run: Run[HallInstance]) -> None:
    with closing(Highs()) as highs:
        is_solved = _Rounds(run, highs, loosened=True).solve()
        if run.satisfied or run.out_of_time or run.stopping.iterations is not None:
            return
        # The loosened optimum may fit only by the tolerance. The exact rules then give a plan, but no bound.
        _Rounds(run, highs, loosened=False).solve()
    if not run.satisfied and not run.out_of_time:
        run.notes.no_proof = _TOLERANCE_COUNTS if is_solved else "HiGHS could not solve the model closely enough"


class _Rounds:
    """Solves one model again and again, each time with tangents at the last solution."""

    def __init__(self, run: Run[HallInstance], highs: Highs, *, loosened: bool) -> None:
        self._run = run
        self._highs = highs
        self._is_loosened = loosened
        self._bound = 0.0  # This bounds this model's optimum.
        with using_pyomo(run.check_time):
            unit = run.instance.hall.sides.max() / _MODEL_SIDE
            self._hall = HallModel(run.instance, unit, run.check_time, loosened=loosened)
            self._hall.break_symmetry()

    def solve(self) -> bool:
        """Return whether it came so near to the model's optimum that further rounds change nothing."""
        run = self._run
        plans = [run.best.plan] if run.best.has_plan else []
        idle_rounds = 0
        for _ in range(_MOST_ROUNDS):
            cost_before = run.best.cost
            bound_before = self._bound
            plans = self._solve_once(self._tightened(plans))
            if run.satisfied or not plans:
                return False
            progress = _LEAST_PROGRESS * self._bound
            is_idle = self._bound <= bound_before + progress and run.best.cost >= cost_before - progress
            idle_rounds = idle_rounds + 1 if is_idle else 0
            if idle_rounds == _MOST_IDLE_ROUNDS:
                return True
        return False

    def _tightened(self, plans: list[Array]) -> Program:
        model = self._hall.model
        with using_pyomo(self._run.check_time):
            for plan in plans:
                self._hall.tighten_at(plan)
            parts = Parts("", model.cost.expr, model.before, [], [*model.rules.values()], [])
            return compile_program(parts, self._run.check_time)

    def _solve_once(self, program: Program) -> list[Array]:
        """Return the plans at which the model is to be tightened. There are none if that would not help."""
        run = self._run
        scale = float(np.exp(np.log(program.costs[program.costs > 0]).mean())) / 100 if program.costs.any() else 1.0
        cutoff = run.best.cost * (1 - _CUTOFF)
        nodes = run.iterations
        plans = []
        status = None
        for kind, content in self._highs.solve(_arrays(run, program, scale, cutoff), run):
            if kind == "solution":
                plans = self._offer(dict(zip(map(id, program.variables), content, strict=True)))
            elif kind == "bound":
                scaled_bound, new_nodes = content
                run.count(nodes + max(int(new_nodes), 0) - run.iterations)
                # HiGHS has not looked beyond the cutoff.
                if math.isfinite(bound := min(scaled_bound * scale, cutoff)):
                    self._raise_bound(bound, scale)
            else:
                status = content
        if self._is_loosened and status in ("kInfeasible", "kUnboundedOrInfeasible", "kObjectiveBound"):
            if not run.best.has_plan:
                raise InfeasibleError("no layout keeps all the rules; HiGHS has proven that")
            self._raise_bound(cutoff, scale)
        return plans if status == "kOptimal" else []

    def _offer(self, values: dict[int, float]) -> list[Array]:
        """Return the solution's rough plan, and the refined one if there is one."""
        rough = self._hall.plan_in(values)
        if not (found := refined_by_lp(self._run.instance, rough, tick=self._run.check_time)):
            return [rough]
        self._run.best.offer(found.plan)
        return [rough, found.plan]

    def _raise_bound(self, bound: float, scale: float) -> None:
        self._bound = max(self._bound, bound)
        if self._is_loosened:
            self._run.best.raise_bound(bound * (1 - _RELATIVE_ERROR) - _ABSOLUTE_ERROR * scale, "mip")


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
