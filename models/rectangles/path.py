"""The dynamic program in a hall: the cheapest path through candidate layouts and their mirror images, by networkx."""

from itertools import product
from typing import Any

import networkx as nx
import numpy as np

from dflp.problem.checks import Array
from dflp.problem.rectangles.cost import handling_cost, move_costs
from dflp.problem.rectangles.faults import first_fault
from dflp.problem.rectangles.geometry import is_there
from dflp.problem.rectangles.instance import HallInstance, rules_of
from dflp.running.run import Run

_MOVE_WEIGHTS = (1, *np.geomspace(1.2, 1e6, 30))  # moves count for more and more, until the path keeps to the budget


def solve_over_layouts(run: Run[HallInstance], candidates: list[Array], *, with_mirrors: bool) -> None:
    """`candidates` has K x N x 4 for each period. Those that break one of its rules are left out."""
    instance = run.instance
    layers = [_legal(run, t, _images(instance, own) if with_mirrors else own) for t, own in enumerate(candidates)]
    if not all(map(len, layers)):
        return
    graph = nx.DiGraph()
    before = rules_of(instance).today[None]
    for t, layouts in enumerate(layers):
        handling = [handling_cost(instance, t, layout) for layout in layouts]
        for tail, layout in enumerate(before):
            run.check_time()
            costs = enumerate(zip(handling, move_costs(instance, t, layout, layouts).sum(axis=1).tolist(), strict=True))
            graph.add_edges_from(((t - 1, tail), (t, head), {"costs": own}) for head, own in costs)
        before = layouts
    graph.add_edges_from((((len(layers) - 1, tail), "end") for tail in range(len(before))), costs=(0, 0))
    run.count(graph.number_of_nodes() - 2)
    for weight in _MOVE_WEIGHTS:
        plan = np.array([layers[t][node] for t, node in _cheapest_path(graph, weight)[1:-1]])
        if run.best.problem.priced(plan):
            run.best.offer(plan)
            return
        run.check_time()


def _cheapest_path(graph: Any, weight: float) -> Any:
    return nx.dijkstra_path(graph, (-1, 0), "end", lambda _tail, _head, arc: arc["costs"][0] + weight * arc["costs"][1])


def _images(instance: HallInstance, layouts: Array) -> Array:
    flipped = instance.hall.sides - layouts[..., :2] - layouts[..., 2:]
    corners = [np.where(flips, flipped, layouts[..., :2]) for flips in product((False, True), repeat=2)]
    return np.concatenate([np.concatenate([own, layouts[..., 2:]], axis=-1) for own in corners])


def _legal(run: Run[HallInstance], period: int, layouts: Array) -> Array:
    rules = rules_of(run.instance)
    kept = []
    for layout in np.unique(layouts * rules.is_present[period, :, None], axis=0):
        run.check_time()
        if (is_there(layout) == rules.is_present[period]).all() and not first_fault(rules, period, layout):
            kept.append(layout)
    return np.array(kept)
