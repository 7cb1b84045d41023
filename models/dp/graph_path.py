"""The cheapest path through the layers, found by networkx."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from dflp.models.dp.layers import Layer, Path, Pruning, first_moves, move_table
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.problem.result import Cost
from dflp.running.run import Run

# An arc is left out unless it beats the best from this many cheapest layouts. That keeps the graph small.
_REFERENCE_NODES = 16
# This many layouts get their arcs between two looks at the clock.
_TARGETS_AT_ONCE = 256


def cheapest_path(run: Run[Instance], layers: list[Layer], pruning: Pruning) -> Path:
    """Nodes are (period, layout); an arc costs the moves into its head plus the handling there."""
    layers = [pruning.worth_entering(period, layer) for period, layer in enumerate(layers)]
    graph: Any = nx.DiGraph()
    reached = Layer(layers[0].layouts, layers[0].costs + first_moves(run.instance, layers[0].layouts))
    graph.add_weighted_edges_from(("start", (0, node), cost) for node, cost in enumerate(reached.costs.tolist()))
    for period in range(1, len(layers)):
        tails = pruning.worth_leaving(period - 1, reached)
        costs = np.zeros_like(layers[period].costs)
        graph.add_weighted_edges_from(_useful_arcs(run, period, reached, tails, layers[period], costs))
        reached = Layer(layers[period].layouts, costs)
    graph.add_weighted_edges_from(((len(layers) - 1, node), "end", 0) for node in range(len(reached.costs)))
    cost, path = nx.single_source_dijkstra(graph, "start", "end")
    run.count(graph.number_of_nodes() - 2)
    return Path(np.array([layers[period].layouts[node] for period, node in path[1:-1]]), cost)


def _useful_arcs(
    run: Run[Instance], period: int, reached: Layer, tails: Array, layer: Layer, costs: Array
) -> Iterator[tuple[Any, Any, Cost]]:
    """For each head: the best arc from the cheapest few tails, and every arc that beats it. Fills in `costs`."""
    tails = tails[np.argsort(reached.costs[tails], kind="stable")]
    for start in range(0, len(layer.costs), _TARGETS_AT_ONCE):
        run.check_time()
        heads = slice(start, start + _TARGETS_AT_ONCE)
        weights = move_table(run.instance, period, reached.layouts[tails], layer.layouts[heads]) + layer.costs[heads]
        totals = reached.costs[tails, None] + weights
        references = totals[:_REFERENCE_NODES]
        useful = totals < references.min(axis=0)
        useful[references.argmin(axis=0), np.arange(totals.shape[1])] = True
        costs[heads] = totals.min(axis=0)
        rows, columns = np.nonzero(useful)
        arcs = zip(tails[rows].tolist(), (columns + start).tolist(), weights[useful].tolist(), strict=True)
        for tail, head, weight in arcs:
            yield (period - 1, tail), (period, head), weight
