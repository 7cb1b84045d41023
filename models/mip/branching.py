"""Solves a program by HiGHS, without taking its word for anything that can be checked.

HiGHS solves a well-scaled relaxation. Nearly always its best solution meets the rules as written, and that is all.
If it breaks one, the program is split on that rule's largest figure, and each part is solved in turn.
"""

import math
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dflp.models.mip.conditioning import column_units, relaxed_rows
from dflp.models.mip.highs import Highs
from dflp.models.mip.linear import is_too_wide_for_compact
from dflp.models.mip.program import Program
from dflp.problem.checks import Array
from dflp.problem.cost import evaluate
from dflp.problem.errors import InfeasibleError, InputError, brief
from dflp.problem.instance import Instance, cost_step, is_integral
from dflp.problem.proofs import INFEASIBLE, PROOF_TOLERANCE
from dflp.running.run import Run

_OPTIONS = {
    # The default gap of 1e-4 would be no proof.
    "mip_rel_gap": 0.0,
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
# HiGHS's bounds are lowered by this much, in its own units.
_ABSOLUTE_ERROR = 1e-4
# They are also lowered by this share of the bound, and of the largest cost in the objective.
_RELATIVE_ERROR = 1e-12
_TOO_FINE = "the costs have more digits than HiGHS can tell apart"
_TOO_WIDE = "the flows and distances lie too far apart for the compact formulation; use rlt"


@dataclass
class _Branch:
    bound: float = 0
    # These are the columns whose ranges are narrowed.
    ranges: dict[int, tuple[float, float]] = field(default_factory=dict)


class Branching:
    """Offers the run each legal plan, and raises its bound. `values_of` gives the variables behind a plan."""

    def __init__(self, run: Run[Instance], program: Program) -> None:
        self._run = run
        self.program = program
        self._units = column_units(program)
        self._is_trusted = program.parts.formulation != "compact" or not is_too_wide_for_compact(run.instance)
        self._open = [_Branch()]
        self._least_closed = INFEASIBLE
        self._values: dict[bytes, Array] = {}
        # This tells why there is no proof, if there is none.
        self._doubt = _TOO_FINE if self._is_trusted else _TOO_WIDE
        self._nodes_left = math.inf if run.stopping.iterations is None else run.stopping.iterations

    def solve(self, start: Array | None = None) -> None:
        run = self._run
        with closing(Highs()) as highs:
            while self._open and not run.satisfied:
                run.check_time()
                if not self._explore(highs, self._open.pop(), start):
                    return
                start = None
        if run.satisfied:
            return
        if not run.best.has_plan:
            if self._is_trusted and self._least_closed == INFEASIBLE:
                raise InfeasibleError("no plan meets the model's constraints")
            raise InputError(f"HiGHS found neither a plan nor a proof that there is none: {self._doubt}")
        self._report(INFEASIBLE)
        if not run.best.proof.is_optimal:
            run.notes.no_proof = "HiGHS contradicted a plan" if run.best.proof.contradictions else self._doubt

    def values_of(self, plan: Array) -> Array:
        return self._values[plan.tobytes()]

    def _explore(self, highs: Highs, branch: _Branch, start: Array | None) -> bool:
        """Close the branch, or open others in its place. False if a limit came first."""
        if self._run.best.has_plan and branch.bound > self._cost_to_beat():
            self._least_closed = min(self._least_closed, branch.bound)
            return True
        lower, upper = self._bounds_in(branch)
        largest = self._largest_cost(lower, upper)
        status, values = self._ask(highs, branch, (lower, upper), start)
        if status in (None, "kSolutionLimit"):
            return False
        if status in ("kInfeasible", "kUnboundedOrInfeasible"):
            # No cost is negative, so the model cannot be unbounded.
            return True
        if status != "kOptimal" or values is None:
            self._doubt = f"HiGHS gave up with the status {status}" if self._is_trusted else _TOO_WIDE
        elif self._largest_cost(*self._bounds_in(branch)) < largest / 16:
            # A better plan has ruled out the dear choices.
            self._open.append(branch)
            return True
        elif len(broken := self.program.broken_rules(values)) and self._split(branch, broken, values):
            return True
        self._least_closed = min(self._least_closed, branch.bound)
        return True

    def _cost_to_beat(self) -> float:
        instance = self._run.instance
        cost = self._run.best.cost
        return cost - (cost_step(instance) if is_integral(instance) else PROOF_TOLERANCE * cost)

    def _bounds_in(self, branch: _Branch) -> tuple[Array, Array]:
        """No cost is negative, so a switch that alone costs more than the run's plan stays off."""
        program = self.program
        lower = program.lower.copy()
        upper = program.upper.copy()
        for column, (low, high) in branch.ranges.items():
            lower[column] = low
            upper[column] = high
        upper[program.is_switch & (lower < upper) & (program.costs > self._run.best.cost * (1 + PROOF_TOLERANCE))] = 0
        return lower, upper

    def _largest_cost(self, lower: Array, upper: Array) -> float:
        return float((self.program.costs * self._units)[lower < upper].max(initial=0))

    def _ask(
        self, highs: Highs, branch: _Branch, bounds: tuple[Array, Array], start: Array | None
    ) -> tuple[str | None, Array | None]:
        """HiGHS's status and last solution. Plans and bounds are passed on as they come."""
        run = self._run
        program = self.program
        lower, upper = bounds
        if (lower > upper).any():
            return "kInfeasible", None
        largest = self._largest_cost(lower, upper)
        is_fixed = lower == upper
        unit = _cost_unit(run.instance, largest)
        offset = program.offset + program.costs[is_fixed] @ lower[is_fixed]
        status = None
        values = None
        iterations = run.iterations
        for kind, content in highs.solve(self._arrays(lower, upper, unit, start), run):
            if kind == "solution":
                values = (np.array(content) * self._units).clip(lower, upper)
                values = np.where(program.is_whole, np.rint(values), values)
                self._offer(values)
            elif kind == "bound":
                scaled_bound, nodes = content
                run.count(iterations + max(int(nodes), 0) - run.iterations)
                if self._is_trusted and math.isfinite(bound := (scaled_bound - _ABSOLUTE_ERROR) * unit + offset):
                    branch.bound = max(branch.bound, bound - _RELATIVE_ERROR * max(abs(bound), largest))
                    self._report(branch.bound)
            else:
                status = content
        self._nodes_left -= run.iterations - iterations
        return status, values

    def _arrays(self, lower: Array, upper: Array, unit: float, start: Array | None) -> dict[str, Any]:
        program = self.program
        run = self._run
        matrix, low, high = relaxed_rows(program, lower, upper, self._units)
        options = _OPTIONS | (_RLT_OPTIONS if program.parts.formulation == "rlt" else {})
        limits = {"threads": run.threads, "mip_max_nodes": int(min(max(self._nodes_left, 0), 2**31 - 1))}
        departments, locations, periods = program.places.T
        return {
            "costs": np.where(lower == upper, 0, program.costs * self._units / unit),
            "column_bounds": (lower / self._units, upper / self._units),
            "row_bounds": (low, high),
            "rows": (matrix.indptr[:-1], matrix.indices, matrix.data),
            "integers": np.flatnonzero(program.is_integer),
            "start": None if start is None else (np.arange(len(periods)), start[periods, departments] == locations),
            "options": options | limits | {"random_seed": run.seed % 2**31},
        }

    def _offer(self, values: Array) -> None:
        program = self.program
        instance = self._run.instance
        if len(program.broken_rules(values)):
            return
        chosen = program.places[values[: len(program.places)] == 1]
        plan = np.full((instance.n_periods, instance.n_departments), instance.n_locations, dtype=np.int64)
        plan[chosen[:, 2], chosen[:, 0]] = chosen[:, 1]
        try:
            evaluate(instance, plan)
        except (InfeasibleError, InputError) as error:
            self._doubt = f"the model admits a plan that breaks the instance's rules ({error})"
            return
        self._values[plan.tobytes()] = values
        self._run.best.offer(plan)

    def _report(self, bound: float) -> None:
        """`bound` holds for the branch in hand, and the least of all branches for the whole."""
        if self._is_trusted:
            self._run.best.raise_bound(min(bound, self._least_closed, *(branch.bound for branch in self._open)), "mip")

    def _split(self, branch: _Branch, broken: Array, values: Array) -> bool:
        """Open a branch for each of: the variable below its value, at it, and above it."""
        program = self.program
        lower, upper = self._bounds_in(branch)
        rows = program.matrix[broken].tocoo()
        sizes = abs(rows.data) * (program.is_whole & (lower < upper))[rows.col]
        # A switch at its easiest end is not to blame, and holding it there would change nothing.
        is_too_high = (program.matrix[broken] @ values > program.high[broken])[rows.row]
        is_easiest = values[rows.col] == np.where((rows.data > 0) == is_too_high, lower[rows.col], upper[rows.col])
        if not sizes.any():
            name = brief(program.parts.rules[broken[0]].name)
            self._doubt = f"the figures of the constraint {name} lie too far apart for HiGHS"
            return False
        column = int(rows.col[np.lexsort((sizes, (sizes > 0) & ~is_easiest))[-1]])
        value = values[column]
        most = min(upper[column], 1) if program.is_switch[column] else upper[column]
        for low, high in ((value, value), (lower[column], value - 1), (value + 1, most)):
            if low <= high:
                self._open.append(replace(branch, ranges=branch.ranges | {column: (low, high)}))
        return True


def _cost_unit(instance: Instance, largest: float) -> float:
    """HiGHS's tolerances are absolute. Whole costs stay whole if they can, because it then prunes by whole steps."""
    if is_integral(instance) and largest / cost_step(instance) < 2**32:
        return cost_step(instance)
    return 2.0 ** (math.frexp(largest)[1] - (32 if is_integral(instance) else 24))
