"""One thread's annealer: it runs temperature schedules within the run's limits, and finds its own temperatures."""

import math
from collections.abc import Callable
from typing import cast

import numpy as np

from dflp.heuristics.hybrid import schedule
from dflp.heuristics.hybrid.kernel import NOISE_BITS, Walk, sweep
from dflp.heuristics.hybrid.penalties import FREE, PENALIZED, STRICT, TIGHTENING, no_penalties, scale_penalties
from dflp.heuristics.swaps import compile_table_kernels, set_plan
from dflp.heuristics.tables import PackedPlant, empty_tables
from dflp.kernels.lanes import aligned_zeros
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, dearest_moves, is_integral
from dflp.problem.result import Cost
from dflp.running.pacing import Pacer
from dflp.running.run import Run

_ENTRIES_AT_ONCE = 12_000_000
_PACE_NOW, _PACE_LATER = 0.8, 0.4  # of the last sweep's time, for this stretch and later ones: colder is quicker


class Annealer:
    def __init__(
        self,
        run: Run[Instance],
        plant: PackedPlant,
        random: np.random.Generator,
        count_sweeps: Callable[[int], int],
        *,
        spans: bool = True,
        reports: bool = True,
    ) -> None:
        """`count_sweeps` is told the sweeps just made, and returns how many more may follow, or raises.

        Without `reports`, its plans are not the run's, and are never offered to it.
        """
        self.run, self.plant, self.tables = run, plant, empty_tables(plant)
        self._count_sweeps, self._pacer = count_sweeps, Pacer(run)
        dtype, width = self.tables.gain.dtype, self.tables.own.shape[1]
        variates = 2**NOISE_BITS + width
        self.walk = Walk(
            noise=random.permutation(-np.log((np.arange(variates) + 0.5) / variates)).astype(f"f{dtype.itemsize}"),
            random=random.integers(2**63, size=1, dtype=np.uint64),
            vacant=aligned_zeros((width,), np.int32),
            move_weights=np.ones(plant.periods + 1, dtype),
            crossings=np.zeros((3, plant.periods + 1), dtype),
            best_at=self.tables.at.copy(),
            best_cost=self.tables.cost.copy(),
            climbs=np.zeros(1, np.int64),
            penalties=no_penalties(plant),
        )
        self._state = (plant, self.tables, self.walk)
        self._sweep: Callable[..., None] | None = None
        self._spans, self._shown_at = spans, 0.0
        rows = max(_ENTRIES_AT_ONCE // (plant.periods * plant.size**2), 1)  # a large plant's sweep is done in pieces
        self._row_ranges = [(first, min(first + rows, plant.size)) for first in range(0, plant.size, rows)]
        self._goes_by_clock = run.stopping.iterations is None and run.deadline < math.inf
        self._reports, self.has_rules = reports, plant.restricted or plant.budgeted
        self.molten = 1.0  # the mean uphill step from a local optimum: at this temperature nothing holds
        self.critical = 1.0
        self.seconds_per_sweep = 1e-6
        self.precision = 0 if is_integral(run.instance) else 1e-6 if dtype == np.float32 else 1e-12  # of `best_cost`
        self.has_plan = False

    @property
    def best_plan(self) -> Array:
        return self.walk.best_at[:, : self.plant.departments].copy()

    @property
    def best_cost(self) -> Cost:
        return cast("Cost", self.walk.best_cost.item())

    def compile_kernels(self) -> None:
        compile_table_kernels(self.plant, self.tables)
        sweep.compiled_for(self._state, np.zeros(1), (0, 1), (0, 1))

    def _load(self, plan: Array) -> None:
        """Start a strict walk from a plan that keeps the rules."""
        set_plan(self.plant, self.tables, plan, self.run.check_time)
        self.walk.penalties.mode[:], self.walk.penalties.in_tables[:] = STRICT, 0
        self._forget_best()
        self.has_plan = True

    def cool(self, plan: Array, cooling: schedule.Cooling) -> None:
        """A quick fall from the melt, the slow stretch, a second stretch at the true move costs, and a quench."""
        self._load(plan)
        started, mode = self.run.clock.seconds, self.walk.penalties.mode
        slow, second, quench = cooling.stretches(self.critical, self.molten)
        is_penalized = cooling.penalized and self.has_rules and cooling.sweeps >= schedule.FEWEST_PENALIZED_SWEEPS
        mode[:], self.walk.move_weights[:] = PENALIZED if is_penalized else STRICT, cooling.move_weight
        self._follow(slow, cooling.window, later=len(second) + len(quench))
        if not cooling.from_molten:
            self._forget_best()  # or the child would often be its parent again
        self.walk.move_weights[:] = 1
        self._follow(second, cooling.window, later=len(quench))
        if is_penalized:
            mode[:], (tightening, quench) = TIGHTENING, np.array_split(quench, 2)
            self._follow(tightening, cooling.window, later=len(quench))
            self._load(self.best_plan)
            self.walk.move_weights[:] = 1
        self._follow(quench, cooling.window)
        if cooling.from_molten:
            self.seconds_per_sweep = max(self.run.clock.seconds - started, 1e-9) / cooling.sweeps

    def calibrate(self, plan: Array) -> None:
        """Descend to a local optimum, then warm up until the plan starts to flow."""
        self._load(plan)
        self._follow(np.zeros(schedule.DESCENT_SWEEPS))
        if self.has_rules:  # under tight rules, the plan would flow at no temperature
            self.walk.penalties.mode[:] = FREE
            self._follow(np.zeros(schedule.DESCENT_SWEEPS))
        self.molten = self._mean_uphill_step()
        if self.plant.restricted:
            scale_penalties(self.plant, self.walk.penalties, self.molten, float(dearest_moves(self.run.instance).max()))
        self._find_critical_temperature()

    def _find_critical_temperature(self) -> None:
        wanted = max(schedule.CLIMB_RATE, schedule.CLIMB_RATE_PER_DEPARTMENT * self.plant.departments)
        temperature = self.molten / schedule.FIRST_PROBE
        sweeps = 1 + schedule.PROBE_PLACES // (self.plant.departments * self.plant.periods)
        while (rate := self._climb_rate(temperature, sweeps)) > wanted and temperature > self.molten * 1e-9:
            temperature /= schedule.PROBE_STEP**3
        while True:
            started, previous = self.run.clock.seconds, rate
            rate = self._climb_rate(temperature := temperature * schedule.PROBE_STEP, sweeps)
            if rate > wanted or temperature > self.molten / schedule.LAST_PROBE:
                break
        overshoot = max(rate - wanted, 0) / max(rate - previous, 1e-9)
        self.critical = temperature / schedule.PROBE_STEP ** min(overshoot, 1)
        self.seconds_per_sweep = max(self.run.clock.seconds - started, 1e-9) / sweeps

    def _forget_best(self) -> None:
        if self.walk.penalties.mode[0] == STRICT:
            self.walk.best_at[:], self.walk.best_cost[:] = self.tables.at, self.tables.cost
        else:  # the plan may break a rule just now, so the next legal one takes over
            self.walk.best_cost[:] = 2**62 if self.walk.best_cost.dtype.kind == "i" else np.inf

    def _follow(self, temperatures: Array, window: tuple[int, int] | None = None, later: int = 0) -> None:
        """Make one sweep at each temperature, or skip some if that leaves no time for the `later` sweeps."""
        allowed = self._count_sweeps(0)
        while len(temperatures):
            steps = self._pacer.start(min(len(temperatures), allowed) if len(self._row_ranges) == 1 else 1)
            self._make_sweeps(temperatures[:steps], window or (0, self.plant.periods))
            pace, allowed = self._pacer.finish(steps), self._count_sweeps(steps)
            if self._goes_by_clock:
                self._show_progress()
                haste = pace * (_PACE_NOW * len(temperatures) + _PACE_LATER * later) / max(self.run.seconds_left, 1e-9)
                steps = math.ceil(steps * min(haste, 1000)) if haste > 1 else steps
            temperatures = temperatures[steps:]

    def _make_sweeps(self, temperatures: Array, window: tuple[int, int]) -> None:
        self._sweep = self._sweep or sweep.compiled_for(self._state, temperatures, window, window)
        for part in [window] if self._spans else [(t, t + 1) for t in range(*window)]:
            for rows in self._row_ranges:
                if rows[0]:
                    self.run.check_time()
                self._sweep(self._state, temperatures, part, rows)

    def _show_progress(self) -> None:
        """Hand in plans during a long annealing."""
        if self._reports and self.run.clock.seconds > self._shown_at + max(self.run.deadline / 50, 0.25):
            self.run.best.offer(self.best_plan)
            self._shown_at = self.run.clock.seconds

    def _climb_rate(self, temperature: float, sweeps: int) -> float:
        self.walk.climbs[0] = 0
        self._follow(np.full(sweeps, temperature))
        return int(self.walk.climbs[0]) / (sweeps * self.plant.departments * self.plant.periods)

    def _mean_uphill_step(self) -> float:
        size, tables, means = self.plant.size, self.tables, []
        for t in np.unique(np.linspace(0, self.plant.periods - 1, 5).astype(int)):
            moved = tables.gain[t, :size, :size] - tables.own[t, :size, None].astype(float)
            steps = moved + moved.T + tables.weights[0, t, :size, :size] * self.plant.round_trips[:size, :size]
            means += [np.abs(steps[steps != 0]).mean()] if steps.any() else []
        return float(np.mean(means)) if means else max(float(self.plant.fees.max()), 1.0)
