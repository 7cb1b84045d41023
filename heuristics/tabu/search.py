"""The tabu search of Bozorgi and Abedzadeh: its defaults, its set-up and its main loop."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from dflp.heuristics.swaps import set_plan, table_building
from dflp.heuristics.tables import (
    INT32_HEADROOM,
    PackedPlant,
    Tables,
    empty_tables,
    exact_dtype,
    is_exact_in_floats,
    pack_plant,
    sum_dtype,
)
from dflp.heuristics.tabu.kernel import COUNTERS, Memory, Rules, advance
from dflp.kernels.compiler import Call
from dflp.kernels.lanes import LANES, aligned_zeros
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, is_integral
from dflp.problem.options import TabuOptions
from dflp.problem.plans import random_plan
from dflp.running.pacing import Pacer
from dflp.running.run import Run

# This many iterations stand for no limit.
_ENDLESS = 2**61
# The tables are refreshed after this many iterations. It is fixed, so that timing cannot change a fractional search.
_REFRESH_ITERATIONS = 2**16
# A 32-bit penalty must be able to count this many repeats of one swap.
_MOST_REPEATS = 10**6


def with_defaults(instance: Instance, options: TabuOptions) -> TabuOptions:
    """Fill in what the user left open. docs/methods.md gives the measurements behind the factors."""
    places = instance.n_departments * instance.n_periods
    usual_tenures = [options.tenure_factor * tenure for tenure in (max(0.05 * places, 1), max(0.2 * places, 3))]
    usual_gains = [options.gain_factor * gain for gain in (15 / places, 75 / places)]
    tenure_min, tenure_max = _fill_range(options.tenure_min, options.tenure_max, *usual_tenures)
    alpha, beta = _fill_range(options.alpha, options.beta, *usual_gains)
    weight = options.penalty_weight
    if weight is None:
        weight = _default_penalty(instance, options.penalty_factor)
    return replace(options, tenure_min=tenure_min, tenure_max=tenure_max, alpha=alpha, beta=beta, penalty_weight=weight)


def _fill_range(low: float | None, high: float | None, usual_low: float, usual_high: float) -> tuple[float, float]:
    if low is None:
        low = usual_low if high is None else min(usual_low, high)
    return low, max(usual_high, low) if high is None else high


def _default_penalty(instance: Instance, factor: float) -> float:
    """A small share of what one department costs in one period of a random plan."""
    places = instance.n_departments * instance.n_periods
    weight = float(factor * 0.002 * instance.flows.sum(dtype=float) * instance.distances.mean() / places)
    return round(weight) if is_integral(instance) and weight >= 1 else weight


class TabuSearch:
    """One search from one plan."""

    def __init__(self, instance: Instance, options: TabuOptions) -> None:
        self.options = with_defaults(instance, options)
        given: dict[str, Any] = asdict(self.options)
        self._penalty = given["penalty_weight"] if options.penalty else 0
        self._rules = Rules._make([*(float(given[key]) for key in Rules._fields[:4]), bool(options.dynamic_tenure)])
        self.plant = pack_plant(instance, _table_dtype(instance, self._penalty))
        self.tables = empty_tables(self.plant)
        self.memory = _empty_memory(self.plant, self.tables, self._penalty)
        self._counters = self.memory.counters[0]

    @property
    def iteration(self) -> int:
        return int(self._counters["iteration"])

    @property
    def best_iteration(self) -> int:
        return int(self._counters["best_iteration"])

    @property
    def stuck(self) -> bool:
        """Whether the restrictions leave no swap at all."""
        return bool(self._counters["stuck"])

    @property
    def best_plan(self) -> Array:
        return self.memory.best_at[:, : self.plant.departments]

    def kernel_calls(self) -> list[Call]:
        arguments = (self.plant, self.tables, self.memory), self._rules, 0, 0, self.tables.cost[0]
        return [table_building(self.plant, self.tables), (advance, arguments)]

    def begin(self, plan: Array, run: Run[Instance]) -> None:
        set_plan(self.plant, self.tables, plan, run.check_time)
        self.memory.best_at[:] = self.tables.at
        self.memory.best_cost[:] = self.tables.cost
        shortest = self._rules.tenure_min
        longest = self._rules.tenure_max
        self._counters["tenure"] = shortest if self._rules.dynamic_tenure else (shortest + longest) / 2
        self._counters["budget_price"] = 1
        self._counters["clash_price"] = 0.1 * self.tables.cost[0] / plan.size
        if self.tables.cost.dtype.kind == "f" and not is_exact_in_floats(run.instance):
            self.memory = self.memory._replace(tolerance=self.tables.cost[0] * 1e-12)

    def advance(self, steps: int, patience: int = _ENDLESS, target: float = -1) -> None:
        next_refresh = (self.iteration // _REFRESH_ITERATIONS + 1) * _REFRESH_ITERATIONS
        stop = min(self.iteration + steps, next_refresh)
        goal = self.tables.cost.dtype.type(min(target, _ENDLESS) if self.tables.cost.dtype.kind == "i" else target)
        advance((self.plant, self.tables, self.memory), self._rules, stop, min(patience, _ENDLESS), goal)
        if self.iteration == next_refresh:
            self._refresh()

    def _refresh(self) -> None:
        """Restart the 32-bit tabu clock, and clear rounding errors."""
        free_from = self.memory.free_from
        np.maximum(free_from - (self.iteration - int(self._counters["epoch"])), 0, out=free_from)
        self._counters["epoch"] = self.iteration
        self.memory.stale_from[:] = 0
        if self.tables.cost.dtype.kind == "f":
            set_plan(self.plant, self.tables, self.tables.at)
            self._counters["priced"] = False


def _table_dtype(instance: Instance, penalty: float) -> Any:
    if instance.budget is not None or instance.apart or penalty != int(penalty) or penalty > 2**40:
        return np.float64
    dtype = exact_dtype(instance)
    return np.float64 if dtype == np.int32 and penalty * _MOST_REPEATS > INT32_HEADROOM else dtype


def _empty_memory(plant: PackedPlant, tables: Tables, penalty: float) -> Memory:
    dtype = tables.gain.dtype
    shape = tables.gain.shape
    barrier = dtype.type(np.iinfo(dtype).max // 2 if dtype.kind == "i" else 1e200)
    prices = aligned_zeros(shape, dtype)
    prices[:] = barrier
    u, v = np.ogrid[: shape[1], : shape[2] : LANES]
    blocks = np.flatnonzero((u < plant.size - 1) & (v + LANES > u + 1) & (v < plant.size)) * LANES
    return Memory(
        prices=prices,
        free_from=aligned_zeros(shape, np.int32),
        penalties=aligned_zeros(shape, dtype),
        blocks=blocks,
        least_ranks=np.zeros(plant.periods, dtype),
        least_prices=np.zeros(plant.periods, dtype),
        stale_from=np.zeros(plant.periods, np.int32),
        penalty=dtype.type(penalty),
        barrier=barrier,
        tolerance=sum_dtype(dtype)(0),
        overspent_before=np.zeros(plant.periods, sum_dtype(dtype)),
        overspent_at=np.zeros(plant.periods, sum_dtype(dtype)),
        overspent_after=np.zeros(plant.periods, sum_dtype(dtype)),
        best_at=tables.at.copy(),
        best_cost=tables.cost.copy(),
        counters=np.zeros(1, COUNTERS),
    )


def search(run: Run[Instance], options: TabuOptions) -> None:
    instance = run.instance
    stopping = run.stopping
    tabu = TabuSearch(instance, options)
    pacer = Pacer(run)
    run.settings |= {key: np.asarray(value).item() for key, value in asdict(tabu.options).items()}
    tabu.begin(random_plan(instance, np.random.default_rng(run.seed)) if run.start is None else run.start, run)
    run.best.offer(tabu.best_plan)
    limit = _ENDLESS if stopping.iterations is None else stopping.iterations
    usual_patience = 1000 * instance.n_periods * instance.n_departments * instance.n_locations
    patience = stopping.patience(usual_patience) or _ENDLESS
    target = stopping.target or 0
    while not (run.out_of_time or run.satisfied or tabu.stuck):
        before = tabu.iteration
        if before >= min(limit, tabu.best_iteration + patience):
            break
        if tabu.memory.best_cost[0] <= target:
            # Only the running total has reached the target, and not the plan's true cost.
            target = -1
        tabu.advance(pacer.start(limit - before), patience, target)
        run.count(tabu.iteration - before)
        pacer.finish(tabu.iteration - before)
        if tabu.best_iteration > before:
            run.best.offer(tabu.best_plan)
