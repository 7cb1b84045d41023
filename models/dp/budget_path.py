"""The cheapest path that keeps to a budget.

The cheapest way to a layout may have spent too much for later moves. So each layout keeps a label
for every way to it that no other beats in both cost and spending.
"""

from typing import NamedTuple

import numpy as np

from dflp.models.dp.layers import Layer, Path, Pruning, first_moves, move_table
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, spending_limits
from dflp.problem.result import Cost
from dflp.running.run import OutOfTimeError, Run

# More labels than this would outgrow the memory.
_MOST_LABELS = 20_000_000
# This many arcs are priced between two looks at the clock.
_ARCS_AT_ONCE = 2_000_000


class Labels(NamedTuple):
    node: Array
    cost: Array
    spent: Array
    parent: Array  # This is a label of the period before.


def cheapest_path(run: Run[Instance], layers: list[Layer], pruning: Pruning) -> Path | None:
    """The cheapest affordable path. None means that none is as cheap as the pruning's known plan."""
    layers = [pruning.within_reach(layer) for layer in layers]
    limits = spending_limits(run.instance)
    spent = first_moves(run.instance, layers[0].layouts)
    nodes = np.flatnonzero((spent <= limits[0]) & (spent + layers[0].costs <= pruning.ceiling(0)))
    trail = [Labels(nodes, (spent + layers[0].costs)[nodes], spent[nodes], nodes)]
    for period in range(1, len(layers)):
        if not len(trail[-1].node):
            return None
        trail.append(_extend(run, period, trail[-1], layers, pruning.ceiling(period), limits[period]))
        if sum(len(labels.node) for labels in trail) > _MOST_LABELS:
            # A lack of memory ends the proof as a lack of time would.
            raise OutOfTimeError
    if not len(trail[-1].node):
        return None
    label = int(np.argmin(trail[-1].cost))
    plan = []
    for layer, labels in zip(layers[::-1], trail[::-1], strict=True):
        plan.append(layer.layouts[labels.node[label]])
        label = labels.parent[label]
    return Path(np.array(plan[::-1]), trail[-1].cost.min().item())


def _extend(run: Run[Instance], period: int, labels: Labels, layers: list[Layer], ceiling: Cost, limit: Cost) -> Labels:
    """The labels of the next layer. None costs more than `ceiling`, or has spent more than `limit`."""
    tails, first_label, label_count = np.unique(labels.node, return_index=True, return_counts=True)
    least_cost = np.minimum.reduceat(labels.cost, first_label)
    least_spent = np.minimum.reduceat(labels.spent, first_label)
    layer = layers[period]
    found = []
    step = max(1, _ARCS_AT_ONCE // len(labels.node))
    for start in range(0, len(layer.costs), step):
        run.check_time()
        heads = layer.subset(np.arange(start, min(start + step, len(layer.costs))))
        moves = move_table(run.instance, period, layers[period - 1].layouts[tails], heads.layouts)
        usable = (least_spent[:, None] + moves <= limit) & (least_cost[:, None] + moves + heads.costs <= ceiling)
        tail, head = np.nonzero(usable)
        counts = label_count[tail]
        parent = np.arange(counts.sum()) + np.repeat(first_label[tail] - (np.cumsum(counts) - counts), counts)
        head = np.repeat(head, counts)
        move = np.repeat(moves[usable], counts)
        cost = labels.cost[parent] + move + heads.costs[head]
        spent = labels.spent[parent] + move
        kept = np.flatnonzero((cost <= ceiling) & (spent <= limit))
        kept = kept[_undominated(head[kept], cost[kept], spent[kept])]
        found.append((head[kept] + start, cost[kept], spent[kept], parent[kept]))
    run.count(len(layer.costs))
    return Labels(*map(np.concatenate, zip(*found, strict=True)))


def _undominated(node: Array, cost: Array, spent: Array) -> Array:
    """The labels that spent less than every cheaper label of their node, by node and then by cost."""
    order = np.lexsort((spent, cost, node))
    # Each node's ranks lie below all ranks of the nodes before it, so one running minimum serves them all.
    _, spending_ranks = np.unique(spent, return_inverse=True)
    ranks = (spending_ranks - node * len(node))[order]
    return np.asarray(order[ranks < np.concatenate([[len(node)], np.minimum.accumulate(ranks)[:-1]])])
