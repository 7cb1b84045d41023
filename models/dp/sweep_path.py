"""The cheapest path through layers that are too large for a graph, found by a compiled sweep."""

import numpy as np

from dflp.models.dp.layers import Layer, Path, Pruning, first_moves
from dflp.models.dp.trie import cheapest_sources, make_moves, make_trie
from dflp.problem.checks import Array
from dflp.problem.cost import move_cost_matrices
from dflp.problem.instance import Instance, is_integral
from dflp.running.run import Run
from dflp.running.threads import for_each

# This many layouts find their parents between two looks at the clock.
_TARGETS_AT_ONCE = 256


def cheapest_path(run: Run[Instance], layers: list[Layer], pruning: Pruning) -> Path | None:
    """The cheapest path. None means that none is as cheap as the pruning's known plan."""
    first = pruning.worth_entering(0, layers[0])
    reached = Layer(first.layouts, first.costs + first_moves(pruning.instance, first.layouts))
    # For each transition, this holds the layouts before it and each later node's parent among them.
    trail = []
    for period in range(1, len(layers)):
        run.best.raise_bound(pruning.bound(period - 1, reached), "dp")
        kept = pruning.worth_leaving(period - 1, reached)
        if not len(kept):
            return None
        tails = reached.subset(kept)
        reached, parents = _next_period(run, period, tails, pruning.worth_entering(period, layers[period]), pruning)
        if not len(parents):
            return None
        trail.append((tails.layouts, kept, parents))
    node = int(np.argmin(reached.costs))
    plan = [reached.layouts[node]]
    cost = reached.costs[node].item()
    for layouts, kept, parents in reversed(trail):
        plan.append(layouts[parents[node]])
        node = kept[parents[node]]
    return Path(np.array(plan[::-1]), cost)


def _next_period(run: Run[Instance], period: int, tails: Layer, heads: Layer, pruning: Pruning) -> tuple[Layer, Array]:
    trie = make_trie(tails.layouts, tails.costs)
    moves = make_moves(move_cost_matrices(pruning.instance, period))
    limits = pruning.ceiling(period) - heads.costs
    costs = limits + 1 if is_integral(pruning.instance) else np.nextafter(limits, np.inf)
    parents = np.zeros(len(costs), dtype=np.int32)

    def connect(start: int) -> None:
        run.check_time()
        part = slice(start, start + _TARGETS_AT_ONCE)
        costs[part], parents[part] = cheapest_sources(trie, moves, heads.layouts[part], costs[part])

    for_each(range(0, len(costs), _TARGETS_AT_ONCE), connect, run.threads)
    run.count(len(costs))
    return Layer(heads.layouts, costs + heads.costs).subset(parents >= 0), parents[parents >= 0]
