"""Checks and prices many plans at once, for a method that hands in thousands. `evaluate` has the last word."""

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.cost import evaluate
from dflp.problem.instance import Instance, allowed_mask, has_flat_moves, move_costs, separation_of, spending_limits
from dflp.problem.result import Cost

# The arrays of one step have about this many entries, so that they stay in the processor's cache.
_ENTRIES_AT_ONCE = 30_000
# Repricing one department that changed its location costs as much as pricing this many flows for each department.
_WORK_OF_A_CHANGE = 4


class BatchPricer:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._allowed = allowed_mask(instance)
        self._has_flat_moves = has_flat_moves(instance)
        size = instance.n_departments
        entries = np.flatnonzero(instance.flows != 0)
        self._amounts = instance.flows.take(entries)
        # The two ends of each flow, as positions in a flattened plan.
        self._sources = entries // size
        self._targets = self._sources - self._sources % size + entries % size

    def costs_of(self, plans: Array) -> list[Cost]:
        """Price K x T x N integers. The first plan that breaks a rule raises the error that `evaluate` gives."""
        spending = self._spending(plans) if self._are_layouts(plans) else None
        if spending is None or (spending.cumsum(axis=1) > spending_limits(self._instance)).any():
            return [evaluate(self._instance, plan).cost for plan in plans]
        changed = plans[1:] != plans[:-1]
        if _WORK_OF_A_CHANGE * np.count_nonzero(changed) * plans.shape[2] < len(changed) * len(self._amounts):
            handling = np.cumsum([*self._handling(plans[:1]), *self._steps(plans, changed)])
        else:
            handling = self._handling(plans)
        costs: list[Cost] = (handling + spending.sum(axis=1)).tolist()
        return costs

    def _are_layouts(self, plans: Array) -> bool:
        """Whether all the plans keep every rule but the budget."""
        if not 0 <= plans.min() <= plans.max() < self._instance.n_locations:
            return False
        layouts = plans.reshape(-1, self._instance.n_departments)
        is_taken = np.zeros((len(layouts), self._instance.n_locations), dtype=bool)
        np.put(is_taken, layouts + np.arange(0, is_taken.size, is_taken.shape[1])[:, None], True)
        is_allowed = not self._instance.allowed or self._allowed[np.arange(layouts.shape[1]), layouts].all()
        is_apart = not self._instance.apart or not separation_of(self._instance).breaches(layouts).any()
        return bool(is_allowed and is_apart and np.count_nonzero(is_taken) == plans.size)

    def _spending(self, plans: Array) -> Array:
        """K x T: what each plan spends on moves in each period."""
        instance = self._instance
        before = np.roll(plans, 1, axis=1)
        before[:, 0] = plans[:, 0] if instance.initial_layout is None else instance.initial_layout
        if self._has_flat_moves:
            return np.asarray(np.einsum("kti,ti->kt", before != plans, instance.move_costs))
        periods, departments = np.ogrid[: instance.n_periods, : instance.n_departments]
        return np.asarray(move_costs(instance, periods, departments, before, plans).sum(axis=2))

    def _handling(self, plans: Array) -> Array:
        """Each plan's handling cost, from all its flows."""
        distances = self._instance.distances
        costs = []
        at_once = 1 + _ENTRIES_AT_ONCE // (1 + len(self._amounts))
        for first in range(0, len(plans), at_once):
            places = plans[first : first + at_once].reshape(-1, plans[0].size)
            pairs = (places * len(distances)).take(self._sources, axis=1) + places.take(self._targets, axis=1)
            costs.append(distances.take(pairs) @ self._amounts)
        return np.concatenate(costs)

    def _steps(self, plans: Array, changed: Array) -> Array:
        """How each plan's handling differs from the one before, by the flows of the departments that changed."""
        flows = self._instance.flows
        distances = self._instance.distances
        steps = np.zeros(len(changed), dtype=flows.dtype)
        size = len(distances)
        changes = np.array(np.unravel_index(np.flatnonzero(changed), changed.shape))
        at_once = 1 + _ENTRIES_AT_ONCE // plans.shape[2]
        for first in range(0, changes.shape[1], at_once):
            step, period, department = changes[:, first : first + at_once]
            old = plans[step, period]
            new = plans[step + 1, period]
            origin, destination = (plans[at, period, department][:, None] for at in (step, step + 1))
            outward = distances.take(destination * size + new) - distances.take(origin * size + old)
            inward = distances.take(new * size + destination) - distances.take(old * size + origin)
            # A flow between two departments that both changed is counted once, as outward.
            inward *= old == new
            outward = outward * flows[period, department]
            inward = inward * flows[period, :, department]
            np.add.at(steps, step, (outward + inward).sum(axis=1))
        return steps
