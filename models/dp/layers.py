"""The dynamic program's graph: a layer of layouts for each period, and the rules that prune it safely."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.instance import (
    Instance,
    allowed_mask,
    cost_ceiling,
    dearest_moves,
    first_move_costs,
    is_integral,
    move_costs,
    separation_of,
)
from dflp.problem.result import Cost
from dflp.running.run import Run

# This many layouts are handled between two looks at the clock.
_CHUNK = 100_000


@dataclass(frozen=True)
class Layer:
    layouts: Array  # K x N, in lexicographic order
    costs: Array  # K

    def subset(self, keep: Array | slice) -> "Layer":
        return Layer(self.layouts[keep], self.costs[keep])


def all_layouts(instance: Instance) -> Array:
    """Every legal layout, in lexicographic order."""
    allowed = allowed_mask(instance)
    # The most restricted come first, so that no step outgrows the estimate.
    order = np.argsort(allowed.sum(axis=1), kind="stable")
    layouts = np.zeros((1, 0), dtype=np.int16)
    for department in order:
        free = np.tile(allowed[department], (len(layouts), 1))
        np.put_along_axis(free, layouts, False, axis=1)
        rows, locations = np.nonzero(free)
        layouts = np.column_stack([layouts[rows], locations.astype(np.int16)])
    layouts = in_order(layouts[:, np.argsort(order)]) if instance.allowed else layouts
    return separation_of(instance).kept(layouts)


def in_order(layouts: Array) -> Array:
    return np.ascontiguousarray(layouts[lexicographic_order(layouts)], dtype=np.int16)


def lexicographic_order(layouts: Array) -> Array:
    """Packing many departments into each sort key makes this ten times as fast."""
    bits = max(int(layouts.max(initial=0)).bit_length(), 1)
    keys = np.zeros((-(-layouts.shape[1] // (63 // bits)), len(layouts)), dtype=np.int64)
    for department in range(layouts.shape[1]):
        key = keys[-1 - department // (63 // bits)]
        key <<= bits
        key |= layouts[:, department]
    return np.asarray(np.argsort(keys[0]) if len(keys) == 1 else np.lexsort(keys))


def priced_layer(run: Run[Instance], instance: Instance, period: int, layouts: Array) -> Layer:
    """The layouts with their handling costs."""
    flows = instance.flows[period]
    distances = instance.distances
    costs = np.zeros(len(layouts), dtype=flows.dtype)
    for start in range(0, len(layouts), _CHUNK):
        columns = layouts[start : start + _CHUNK].T.astype(np.intp)
        for i, at in enumerate(columns):
            run.check_time()
            rows = at * len(distances)
            for k in np.flatnonzero(flows[i]):
                costs[start : start + _CHUNK] += flows[i, k] * distances.take(rows + columns[k])
    return Layer(layouts, costs)


def move_table(instance: Instance, period: int, before: Array, after: Array) -> Array:
    """The rearrangement cost from each layout of `before` (rows) to each of `after` (columns)."""
    table = np.zeros((len(before), len(after)), dtype=instance.flows.dtype)
    origins = np.arange(instance.n_locations)[:, None]
    for department in range(instance.n_departments):
        table += move_costs(instance, period, department, origins, after[:, department])[before[:, department]]
    return table


def first_moves(instance: Instance, layouts: Array) -> Array:
    """What it costs to reach each layout in period 0."""
    if instance.initial_layout is None:
        return np.zeros(len(layouts), dtype=instance.flows.dtype)
    costs = first_move_costs(instance, instance.initial_layout)
    return np.asarray(sum(costs[department, layouts[:, department]] for department in range(len(costs))))


class Pruning:
    """Limits that no node of a cheapest path passes. Each allows for rounding."""

    def __init__(self, instance: Instance, layers: list[Layer], known_cost: Cost | None) -> None:
        self.instance = instance
        least = [layer.costs.min().item() for layer in layers]
        self._least_after = [sum(least[period + 1 :]) for period in range(len(layers))]
        self._dearest = [*dearest_moves(instance).sum(axis=1) * (1 + 1e-12), 0]
        self._known = int(cost_ceiling(instance) * (1 + 1e-9)) + 1 if known_cost is None else known_cost
        self._slack = 0 if is_integral(instance) else 1e-11 * min(self._known, cost_ceiling(instance))
        self._spare = self._known - sum(least) + self._slack

    def ceiling(self, period: int) -> Cost:
        """A path that costs more up to this period cannot beat the known plan. This holds under a budget too."""
        return self._known - self._least_after[period] + self._slack

    def bound(self, period: int, reached: Layer) -> Cost:
        """A lower bound, from the cheapest ways to the nodes of one period."""
        return reached.costs.min().item() + self._least_after[period] - self._slack  # type: ignore[no-any-return]

    def within_reach(self, layer: Layer) -> Layer:
        """Drop layouts whose handling alone loses to the known plan. This holds under a budget too."""
        return layer.subset(layer.costs - layer.costs.min() <= self._spare)

    def worth_entering(self, period: int, layer: Layer) -> Layer:
        """Keep only the layouts that can beat a full rearrangement into the period's best layout and out again."""
        layer = self.within_reach(layer)
        in_and_out = self._dearest[period] + self._dearest[period + 1] + self._slack
        return layer.subset(layer.costs - layer.costs.min() <= in_and_out)

    def worth_leaving(self, period: int, reached: Layer) -> Array:
        """Which nodes neither pass the ceiling, nor lose to a full rearrangement from the cheapest node."""
        close = reached.costs - reached.costs.min() <= self._dearest[period + 1] + self._slack
        return np.flatnonzero(close & (reached.costs <= self.ceiling(period)))


class Path(NamedTuple):
    plan: Array
    cost: Cost
