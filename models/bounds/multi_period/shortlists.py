"""Each period's best layouts, and the bound that the dynamic program over them gives."""

import numpy as np

from dflp.models.bounds.static.solvers import StaticSolver, TooManyLayoutsError
from dflp.models.dp import sweep_path
from dflp.models.dp.layers import Layer, Pruning, in_order, lexicographic_order, priced_layer
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, is_integral, separation_of
from dflp.running.run import Run
from dflp.running.threads import for_each

_MOST_ENTRIES = 400_000_000  # layouts x departments, over all periods: about 2 GB at the peak


class Shortlists:
    """All layouts whose handling cost exceeds their period's optimum by at most `depth`, mirror images aside."""

    def __init__(self, run: Run[Instance], instance: Instance, solver: StaticSolver, optima: list[float]) -> None:
        self.run, self.instance, self.solver, self.optima = run, instance, solver, optima
        self.room = _MOST_ENTRIES // instance.n_departments
        self.depth = -1.0
        self.periods: dict[int, Layer] = {}  # costs are excesses

    def __len__(self) -> int:
        return sum(len(layer.costs) for layer in list(self.periods.values()))

    def excess(self, period: int, layouts: Array) -> Array:
        return np.maximum(priced_layer(self.run, self.instance, period, layouts).costs - float(self.optima[period]), 0)

    def deepen(self, depth: float) -> None:
        def list_period(period: int) -> None:
            optimum, flows = self.optima[period], self.instance.flows[period]
            layer = self.solver.cheapest_layouts(flows, (optimum + depth) * (1 + 1e-12), self.room - len(self))
            order = lexicographic_order(layer.layouts)
            self.periods[period] = Layer(layer.layouts[order], np.maximum(layer.costs[order] - optimum, 0))

        self.periods = {}
        for_each(range(self.instance.n_periods), list_period, self.run.threads)
        self.depth = depth


def cheapest_listed_plan(lists: Shortlists) -> tuple[float, Array | None]:
    """A bound, and the plan that meets it if there is one, the budget aside.

    A plan that leaves the lists costs more than the optima plus the depth. The dynamic program prices all others.
    """
    instance, mirrors, outside = lists.instance, lists.solver.mirrors.astype(np.int16), sum(lists.optima) + lists.depth
    if len(lists) * len(mirrors) > lists.room:
        raise TooManyLayoutsError
    layers = []
    for period in range(instance.n_periods):
        layouts = in_order(np.concatenate(mirrors[:, separation_of(instance).kept(lists.periods[period].layouts)]))
        if not len(layouts):
            return outside, None
        is_new = np.concatenate([[True], (layouts[1:] != layouts[:-1]).any(axis=1)])
        layers.append(priced_layer(lists.run, instance, period, layouts[is_new]))
    if sum(layer.costs.min().item() for layer in layers) > outside:  # `apart` has taken the best layouts away
        return outside, None
    pruning = Pruning(instance, layers, int(outside) + 1 if is_integral(instance) else outside)
    path = sweep_path.cheapest_path(lists.run, layers, pruning)
    return (outside, None) if path is None or path[1] > outside else (path[1], path[0])
