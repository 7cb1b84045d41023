"""The dynamic program in a hall: the cheapest path through candidate layouts and their mirror images, by networkx."""

from itertools import product
from typing import Any

import networkx as nx
import numpy as np

from dflp.problem.checks import Array
from dflp.problem.halls.cost import handling_cost, move_costs
from dflp.problem.halls.geometry import corners_of, is_there, sides_of
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.halls.violations import layout_violations
from dflp.running.run import Run

# Moves count for more and more, until the path keeps to the budget.
_MOVE_WEIGHTS = (1, *np.geomspace(1.2, 1e6, 30))


def solve_over_layouts(run: Run[HallInstance], candidates: list[Array], *, with_mirrors: bool) -> None:
    """`candidates` has K x N x 4 for each period. Those that break one of that period's rules are left out."""
    if with_mirrors:
        candidates = [_mirror_images(run.instance, layouts) for layouts in candidates]
    layers = [_legal(run, period, layouts) for period, layouts in enumerate(candidates)]
    if not all(map(len, layers)):
        return
    graph = _layered_graph(run, layers)
    run.count(graph.number_of_nodes() - 2)
    for weight in _MOVE_WEIGHTS:
        plan = np.array([layers[t][node] for t, node in _cheapest_path(graph, weight)[1:-1]])
        if run.best.problem.priced(plan):
            run.best.offer(plan)
            return
        run.check_time()


def _layered_graph(run: Run[HallInstance], layers: list[Array]) -> Any:
    """A node is a period and a layout's number in its layer. Today is period -1."""
    instance = run.instance
    graph = nx.DiGraph()
    before = rules_of(instance).today[None]
    for t, layouts in enumerate(layers):
        handling = [handling_cost(instance, t, layout) for layout in layouts]
        for tail, layout in enumerate(before):
            run.check_time()
            moves = move_costs(instance, t, layout, layouts).sum(axis=1).tolist()
            graph.add_edges_from(
                ((t - 1, tail), (t, head), {"handling": handling[head], "moves": moves[head]})
                for head in range(len(layouts))
            )
        before = layouts
    graph.add_edges_from((((len(layers) - 1, tail), "end") for tail in range(len(before))), handling=0, moves=0)
    return graph


def _cheapest_path(graph: Any, weight: float) -> Any:
    return nx.dijkstra_path(graph, (-1, 0), "end", lambda _tail, _head, arc: arc["handling"] + weight * arc["moves"])


def _mirror_images(instance: HallInstance, layouts: Array) -> Array:
    corners = corners_of(layouts)
    sides = sides_of(layouts)
    flipped = instance.hall.sides - corners - sides
    images = [np.where(flips, flipped, corners) for flips in product((False, True), repeat=2)]
    return np.concatenate([np.concatenate([image, sides], axis=-1) for image in images])


def _legal(run: Run[HallInstance], period: int, layouts: Array) -> Array:
    rules = rules_of(run.instance)
    kept = []
    for layout in np.unique(layouts * rules.is_present[period, :, None], axis=0):
        run.check_time()
        has_everyone = (is_there(layout) == rules.is_present[period]).all()
        if has_everyone and not any(layout_violations(rules, period, layout)):
            kept.append(layout)
    return np.array(kept)
