"""The dynamic program over static layouts: exact over all of them, a heuristic over candidates."""

import numpy as np

from dflp.models.dp import budget_path, graph_path
from dflp.models.dp.layers import Layer, Pruning, all_layouts, in_order, priced_layer
from dflp.models.sizes import check_dp_size
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError
from dflp.problem.instance import Instance, is_integral
from dflp.problem.loading import loading_code
from dflp.problem.proofs import INFEASIBLE
from dflp.problem.result import Cost
from dflp.running.run import Run

# networkx takes layers of up to this many layouts. Six departments have 720.
GRAPH_LAYOUTS = 1000
# A first plan is sought among this many promising layouts for each period.
_FIRST_GUESSES = 400
# A bound from fractional figures is lowered by this share, for rounding.
_ROUNDING = 1e-12


def solve_exactly(run: Run[Instance]) -> None:
    instance = run.instance
    check_dp_size(instance)
    layouts = all_layouts(instance)
    layers = [priced_layer(run, run.instance, period, layouts) for period in range(instance.n_periods)]
    _report(run, sum(layer.costs.min().item() for layer in layers))
    # A good plan makes the pruning bite.
    _offer_path(run, _promising(layers))
    if run.satisfied:
        return
    pruning = Pruning(instance, layers, run.best.cost)
    if len(layouts) <= GRAPH_LAYOUTS:
        plan, cost = graph_path.cheapest_path(run, layers, pruning)
    else:
        with loading_code():
            from dflp.models.dp import sweep_path
        path = sweep_path.cheapest_path(run, layers, pruning)
        if path is None:
            # No path was found, though the run's own plan is one.
            run.best.raise_bound(INFEASIBLE, "dp")
            return
        plan, cost = path
    # The plan is refused if it breaks the budget, but its cost is a bound all the same.
    run.best.offer(plan)
    _report(run, cost)
    if instance.budget is not None and not run.satisfied:
        if path := budget_path.cheapest_path(run, layers, pruning):
            run.best.offer(path.plan)
        _report(run, path.cost if path else INFEASIBLE)


def solve_over_candidates(run: Run[Instance], candidates: list[Array]) -> None:
    """The best plan that takes one of `candidates[t]` in each period t. It proves nothing."""
    distinct = [in_order(np.unique(layouts, axis=0)) for layouts in candidates]
    _offer_path(run, [priced_layer(run, run.instance, period, layouts) for period, layouts in enumerate(distinct)])
    if not run.best.has_plan:
        raise InfeasibleError("no plan within the given restrictions was found")


def _offer_path(run: Run[Instance], layers: list[Layer]) -> None:
    known_cost = run.best.cost if run.best.has_plan else None
    if run.instance.budget is None:
        run.best.offer(graph_path.cheapest_path(run, layers, Pruning(run.instance, layers, None)).plan)
    elif path := budget_path.cheapest_path(run, layers, Pruning(run.instance, layers, known_cost)):
        run.best.offer(path.plan)


def _promising(layers: list[Layer]) -> list[Layer]:
    """For each period, the layouts that are cheapest in it, with a neighbour, or over all periods."""
    count = min(_FIRST_GUESSES // 4, len(layers[0].costs) - 1)

    def cheapest(first: int, stop: int) -> Array:
        return np.argpartition(sum(layer.costs for layer in layers[max(first, 0) : stop]), count)[: count + 1]

    overall = cheapest(0, len(layers))
    spans = [(cheapest(t, t + 1), cheapest(t - 1, t + 1), cheapest(t, t + 2), overall) for t in range(len(layers))]
    return [layer.subset(np.unique(np.concatenate(rows))) for layer, rows in zip(layers, spans, strict=True)]


def _report(run: Run[Instance], bound: Cost) -> None:
    run.best.raise_bound(bound if is_integral(run.instance) else bound * (1 - _ROUNDING), "dp")
