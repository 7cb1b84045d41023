"""One thread's simulated annealing. It follows temperatures within the run's limits, and finds its own temperatures."""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.all_pairs import AllPairs
from dflp.heuristics.hybrid.cooling import Cooling
from dflp.heuristics.hybrid.level import Level
from dflp.heuristics.hybrid.near_pairs import NearPairs
from dflp.heuristics.hybrid.penalties import FREE, PENALIZED, STRICT, TIGHTENING, scale_penalties
from dflp.heuristics.hybrid.walk import Window
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, dearest_moves, is_integral
from dflp.problem.result import Cost
from dflp.running.effort import Effort
from dflp.running.pacing import Pacer

# Colder sweeps are quicker. The rest of this stretch is taken to need this share of the last sweep's time.
_PACE_NOW = 0.8
# Later stretches are taken to need this share.
_PACE_LATER = 0.4


def usual_patience(instance: Instance) -> int:
    places = instance.n_periods * instance.n_departments * instance.n_locations
    return schedule.USUAL_PATIENCE * places + schedule.LEAST_PATIENCE


class Annealer:
    def __init__(
        self,
        level: Level,
        effort: Effort,
        random: np.random.Generator,
        *,
        spans: bool = True,
        show: Callable[[Array], None] | None = None,
    ) -> None:
        """`show` is handed a plan now and then during a long annealing."""
        self.level = level
        self.plant = level.plant
        self.effort = effort
        self.run = effort.run
        self.sweeps: AllPairs | NearPairs = (
            NearPairs(level, level.graph, random) if level.graph else AllPairs(level.plant, random, self.run.check_time)
        )
        self.tables = self.sweeps.tables
        self.walk = self.sweeps.walk
        self.usual_sweeps = self.sweeps.usual_sweeps
        self._spans = spans
        self._show = show
        self._shown_at = 0.0
        self._pacer = Pacer(self.run)
        self.has_rules = self.plant.restricted or self.plant.budgeted
        self.molten = 1.0  # This is the mean uphill step from a local optimum. Nothing holds at this temperature.
        self.critical = 1.0
        self.seconds_per_sweep = 1e-6
        is_single = self.plant.flows.dtype == np.float32
        # The running cost is exact to this share.
        self.precision = 0 if is_integral(level.instance) else 1e-6 if is_single else 1e-12
        self._has_plan = False

    @property
    def best_plan(self) -> Array:
        return self.walk.best_at[:, : self.plant.departments].copy()

    @property
    def best_cost(self) -> Cost:
        return cast("Cost", self.walk.best_cost.item() if self._has_plan else math.inf)

    @property
    def sweeps_in_run(self) -> float:
        in_run, _ = self.effort.sweeps_in_run(self.seconds_per_sweep)
        return in_run

    def affordable(self, sweeps: float, share: float) -> int:
        """The length of the next annealing: the wanted one, or less if that would take over `share` of the run."""
        whole, left = self.effort.sweeps_in_run(self.seconds_per_sweep)
        if share > schedule.LONG_SHARE and whole * share < schedule.FEW_ANNEALINGS * sweeps:
            sweeps *= schedule.LONGER
        return int(max(min(sweeps, share * whole, schedule.MOST_OF_REST * left), schedule.FEWEST_SWEEPS))

    def _load(self, plan: Array) -> None:
        """Start a strict walk from a plan that keeps the rules."""
        self.sweeps.load(plan)
        self.walk.penalties.mode[:] = STRICT
        self.walk.penalties.in_tables[:] = 0
        self._forget_best()
        self._has_plan = True

    def cool(self, plan: Array, cooling: Cooling) -> None:
        """A quick fall from the melt, the slow stretch, a second stretch at the true move costs, and a quench."""
        self._load(plan)
        started = self.run.clock.seconds
        mode = self.walk.penalties.mode
        slow, second, quench = cooling.stretches(self.critical, self.molten)
        is_penalized = cooling.penalized and self.has_rules and cooling.sweeps >= schedule.FEWEST_PENALIZED_SWEEPS
        mode[:] = PENALIZED if is_penalized else STRICT
        self.walk.move_weights[:] = cooling.move_weight
        self._follow(slow, cooling, later=len(second) + len(quench))
        if not (cooling.from_molten or cooling.keeps_start):
            # Otherwise the child would often be its parent again.
            self._forget_best()
        self.walk.move_weights[:] = 1
        self._follow(second, cooling, later=len(quench))
        if is_penalized:
            mode[:] = TIGHTENING
            tightening, quench = np.array_split(quench, 2)
            self._follow(tightening, cooling, later=len(quench))
            self._load(self.best_plan)
            self.walk.move_weights[:] = 1
        self._follow(quench, cooling)
        if cooling.window is None and cooling.region is None and cooling.heat >= 1:
            self.seconds_per_sweep = max(self.run.clock.seconds - started, 1e-9) / cooling.sweeps

    def calibrate(self, plan: Array) -> None:
        """Descend to a local optimum, then warm up until the plan starts to flow."""
        self._load(plan)
        self._follow(np.zeros(self.sweeps.descent))
        if self.has_rules:
            # Under tight rules, the plan would flow at no temperature.
            self.walk.penalties.mode[:] = FREE
            self._follow(np.zeros(self.sweeps.descent))
        self.molten = self.sweeps.mean_uphill_step() or max(float(self.plant.fees.max()), 1.0)
        if self.plant.restricted:
            dearest_move = float(dearest_moves(self.level.instance).max())
            scale_penalties(self.plant, self.walk.penalties, self.molten, dearest_move)
        self._find_critical_temperature()

    def _find_critical_temperature(self) -> None:
        """Find the temperature at which the wanted share of the departments climbs in a sweep.

        Cool until fewer do, warm up in small steps until more do, and interpolate between the last two steps.
        """
        wanted = self.sweeps.climb_rate
        temperature = self.molten / self.sweeps.first_probe
        sweeps = 1 + schedule.PROBE_PLACES // (self.plant.departments * self.plant.periods)
        while (rate := self._climb_rate(temperature, sweeps)) > wanted and temperature > self.molten * 1e-9:
            temperature /= schedule.PROBE_STEP**3
        while True:
            started = self.run.clock.seconds
            previous = rate
            temperature *= schedule.PROBE_STEP
            rate = self._climb_rate(temperature, sweeps)
            if rate > wanted or temperature > self.molten / schedule.LAST_PROBE:
                break
        overshoot = max(rate - wanted, 0) / max(rate - previous, 1e-9)
        self.critical = temperature / schedule.PROBE_STEP ** min(overshoot, 1)
        self.seconds_per_sweep = max(self.run.clock.seconds - started, 1e-9) / sweeps

    def _forget_best(self) -> None:
        if self.walk.penalties.mode[0] == STRICT:
            self.walk.best_at[:] = self.tables.at
            self.walk.best_cost[:] = self.tables.cost
        else:
            # The plan may break a rule just now, so the next legal one takes over.
            self.walk.best_cost[:] = 2**62 if self.walk.best_cost.dtype.kind == "i" else np.inf

    def _follow(self, temperatures: Array, cooling: Cooling | None = None, later: int = 0) -> None:
        """Make one sweep at each temperature, or skip some if that leaves no time for the `later` sweeps."""
        allowed = self.effort.count(0)
        region = cooling.region if cooling else None
        window = (cooling and cooling.window) or Window(0, self.plant.periods)
        while len(temperatures):
            steps = self._pacer.start(1 if self.sweeps.is_in_pieces else min(len(temperatures), allowed))
            for part in [window] if self._spans else [Window(t, t + 1) for t in range(*window)]:
                self.sweeps.sweep(temperatures[:steps], part, region)
            pace = self._pacer.finish(steps)
            allowed = self.effort.count(steps)
            if self.effort.goes_by_clock:
                self._show_progress()
                haste = pace * (_PACE_NOW * len(temperatures) + _PACE_LATER * later) / self.effort.seconds_left
                steps = math.ceil(steps * min(haste, 1000)) if haste > 1 else steps
            temperatures = temperatures[steps:]

    def _show_progress(self) -> None:
        """Hand in plans during a long annealing."""
        if self._show and self.run.clock.seconds > self._shown_at + max(self.run.deadline / 50, 0.25):
            self._show(self.best_plan)
            self._shown_at = self.run.clock.seconds

    def _climb_rate(self, temperature: float, sweeps: int) -> float:
        self.walk.climbs[0] = 0
        self._follow(np.full(sweeps, temperature))
        return int(self.walk.climbs[0]) / (sweeps * self.plant.departments * self.plant.periods)
