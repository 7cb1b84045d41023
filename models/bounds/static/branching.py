"""Solves one period's layout problem on any floor, by branch and bound under Gilmore-Lawler bounds.

Departments are placed one by one, the busiest first. The assignment behind a node's bound also has reduced costs,
which rule out most of its children.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.kernels.references import by_reference
from dflp.models.bounds.static.gilmore_lawler import off_diagonal
from dflp.models.bounds.static.solvers import Search, StaticSolver
from dflp.problem.checks import Array
from dflp.problem.instance import Instance, allowed_mask
from dflp.running.run import Run

# The kernel returns after about this many operations, so that the clock can be looked at.
_WORK_AT_ONCE = 3_000_000
# It also returns when it has found this many layouts.
_LAYOUTS_AT_ONCE = 2**14
# At most this many bounds are remembered, which take 32 MB.
_MOST_REMEMBERED = 2**22
# They are those of the nodes with up to this many departments placed.
_REMEMBERED_DEPTH = 3


class _Assignment(NamedTuple):
    """Unplaced departments by row, free locations by column. The last column stands for none."""

    costs: Array
    row_prices: Array
    column_prices: Array
    rows: Array  # [column]: who has it, or -1
    slack: Array  # [column]
    previous: Array  # [column]: on the augmenting path
    is_reached: Array  # [column]


class _Tree(NamedTuple):
    """A depth-first search that can pause. Depth d places department d."""

    flows: Array
    distances: Array
    ranked_flows: Array  # [depth, department]: to the others that are unplaced and the spare locations, falling
    neighbours: Array  # [location]: the others, the nearest first
    linear: Array  # [depth, department, location]: its cost with those placed; infinite if it is not allowed
    cost: Array  # [depth]: among those placed
    bounds: Array  # [depth, location]: on each child; infinite once it is tried
    at: Array
    is_taken: Array
    free: Array
    nearest: Array  # These are the distances from one free location to the others.
    numbers: Array  # [depth]: the node's, counted level by level
    remembered: Array  # [node, location]: `bounds` of the first nodes, which each higher limit visits again
    is_remembered: Array  # [node]
    depth: Array  # [1]; -1 at the end
    limit: Array  # [1]
    assignment: _Assignment


class BranchAndBound(StaticSolver):
    def __init__(self, run: Run[Instance], instance: Instance) -> None:
        super().__init__(run, instance)
        self._distances = instance.distances.astype(float)
        self._allowed = allowed_mask(instance)

    def _search(self, flows: Array) -> Search:
        (flows,) = flows.astype(float)
        order = np.lexsort((-np.abs(flows + flows.T).sum(axis=1), self._allowed.sum(axis=1) > 1))
        flows = (flows + flows.T) / 2 if np.array_equal(self._distances, self._distances.T) else flows
        tree = _new_tree(flows[np.ix_(order, order)], self._distances, self._allowed[order])
        _explore(tree, True, 0, False, np.zeros((0, 0), dtype=np.int16), np.zeros(0))
        root_bound = float(tree.bounds[0].min())
        scale = max(abs(root_bound), np.abs(flows).max() * np.median(self._distances))
        return Search(root_bound, scale, partial(_batches, tree, np.argsort(order)))


def _batches(tree: _Tree, columns: Array, limit: float, narrowing: bool) -> Iterator[tuple[Array, Array]]:
    layouts = np.zeros((_LAYOUTS_AT_ONCE, len(columns)), dtype=np.int16)
    costs = np.zeros(_LAYOUTS_AT_ONCE)
    tree.limit[0] = limit
    is_new = True
    while is_new or tree.depth[0] >= 0:
        found = _explore(tree, is_new, _WORK_AT_ONCE, narrowing, layouts, costs)
        is_new = False
        yield layouts[:found, columns], costs[:found].copy()


def _new_tree(flows: Array, distances: Array, allowed: Array) -> _Tree:
    departments, size = allowed.shape
    linear, ranked = np.zeros((2, departments, departments, size))
    linear[0] = np.where(allowed, np.outer(flows.diagonal(), distances.diagonal()), np.inf)
    for depth in range(departments):
        among = off_diagonal(np.pad(flows[depth:, depth:], (0, size - departments)))[: departments - depth]
        ranked[depth, depth:, : size - depth - 1] = -np.sort(-among)
    neighbours = np.argsort(np.where(np.eye(size), np.inf, distances))[:, :-1]
    remembered = min((size + 1) ** _REMEMBERED_DEPTH, _MOST_REMEMBERED // size)
    assignment = _Assignment(
        costs=np.zeros((departments, size)),
        row_prices=np.zeros(size + 1),
        column_prices=np.zeros(size + 1),
        rows=np.zeros(size + 1, dtype=np.int64),
        slack=np.zeros(size + 1),
        previous=np.zeros(size + 1, dtype=np.int64),
        is_reached=np.zeros(size + 1, dtype=np.int64),
    )
    return _Tree(
        flows=np.ascontiguousarray(flows),
        distances=np.ascontiguousarray(distances),
        ranked_flows=ranked,
        neighbours=np.ascontiguousarray(neighbours),
        linear=linear,
        cost=np.zeros(size + 1),
        bounds=np.zeros((departments, size)),
        at=np.zeros(size + 1, dtype=np.int64),
        is_taken=np.zeros(size + 1, dtype=np.int64),
        free=np.zeros(size + 1, dtype=np.int64),
        nearest=np.zeros(size + 1),
        numbers=np.zeros(size + 1, dtype=np.int64),
        remembered=np.zeros((remembered, size)),
        is_remembered=np.zeros(remembered, dtype=np.uint8),
        depth=np.zeros(1, dtype=np.int64),
        limit=np.full(1, np.inf),
        assignment=assignment,
    )


@inlined
def _augment(work: _Assignment, row: int, columns: int) -> Any:
    """Make one step of the Hungarian method. Return what it adds to the sum of the prices."""
    column = columns
    added = 0.0
    work.rows[columns] = row
    for other in range(columns + 1):
        poke(work.slack, (other,), np.inf)
        poke(work.is_reached, (other,), 0)
    while peek(work.rows, (column,)) >= 0:
        poke(work.is_reached, (column,), 1)
        row = peek(work.rows, (column,))
        least = np.inf
        reached_from = column
        for other in range(columns):
            if not peek(work.is_reached, (other,)):
                reduced = peek(work.costs, (row, other)) - peek(work.row_prices, (row,))
                reduced -= peek(work.column_prices, (other,))
                if reduced < peek(work.slack, (other,)):
                    poke(work.slack, (other,), reduced)
                    poke(work.previous, (other,), reached_from)
                if peek(work.slack, (other,)) < least:
                    least = peek(work.slack, (other,))
                    column = other
        if least == np.inf:
            # The restrictions leave no completion.
            return least
        added += least
        for other in range(columns + 1):
            if peek(work.is_reached, (other,)):
                work.row_prices[peek(work.rows, (other,))] += least
                work.column_prices[other] -= least
            else:
                poke(work.slack, (other,), peek(work.slack, (other,)) - least)
    while column != columns:
        work.rows[column] = work.rows[work.previous[column]]
        column = work.previous[column]
    return added


@inlined
def _fill_costs(tree: _Tree, depth: int) -> None:
    """From a location, the largest flow goes at best the shortest way, the second largest the second, and so on."""
    column = 0
    for location in range(len(tree.distances)):
        if peek(tree.is_taken, (location,)):
            continue
        count = 0
        for rank in range(len(tree.distances) - 1):
            other = peek(tree.neighbours, (location, rank))
            poke(tree.nearest, (count,), peek(tree.distances, (location, other)))
            count += 1 - peek(tree.is_taken, (other,))
        for i in range(depth, len(tree.flows)):
            cost = peek(tree.linear, (depth, i, location))
            for rank in range(count):
                cost += peek(tree.ranked_flows, (depth, i, rank)) * peek(tree.nearest, (rank,))
            poke(tree.assignment.costs, (i - depth, column), cost)
        poke(tree.free, (column,), location)
        column += 1


@inlined
def _bound_children(tree: _Tree, depth: int) -> None:
    work = tree.assignment
    rows = len(tree.flows) - depth
    columns = len(tree.distances) - depth
    _fill_costs(tree, depth)
    for location in range(len(tree.distances)):
        tree.bounds[depth, location] = np.inf
        work.rows[location] = -1
        work.row_prices[location] = 0.0
        work.column_prices[location] = 0.0
    bound = tree.cost[depth]
    for row in range(rows):
        bound += _augment(work, row, columns)
        if bound == np.inf:
            return
    for column in range(columns):
        reduced = work.costs[0, column] - work.row_prices[0] - work.column_prices[column]
        tree.bounds[depth, tree.free[column]] = bound + reduced


@inlined
def _recall_children(tree: _Tree, depth: int) -> None:
    number = tree.numbers[depth]
    is_early = number < len(tree.remembered)
    is_known = is_early and tree.is_remembered[number] > 0
    if not is_known:
        _bound_children(tree, depth)
    for location in range(len(tree.distances) if is_early else 0):
        bound = tree.remembered[number, location] if is_known else tree.bounds[depth, location]
        tree.bounds[depth, location] = bound
        tree.remembered[number, location] = bound
        tree.is_remembered[number] = 1


@inlined
def _place(tree: _Tree, depth: int, here: int) -> None:
    for i in range(depth + 1, len(tree.flows)):
        to = peek(tree.flows, (i, depth))
        back = peek(tree.flows, (depth, i))
        for there in range(len(tree.distances)):
            added = to * peek(tree.distances, (there, here)) + back * peek(tree.distances, (here, there))
            poke(tree.linear, (depth + 1, i, there), peek(tree.linear, (depth, i, there)) + added)
    tree.is_taken[here] = 1
    tree.numbers[depth + 1] = min(tree.numbers[depth] * len(tree.distances) + 1 + here, len(tree.remembered))


@Kernel
def _explore(state: _Tree, is_new: bool, work: int, narrowing: bool, layouts: Array, costs: Array) -> int:
    """Go on with the search, and return how many layouts it wrote."""
    (tree,) = by_reference((state,))
    depth = as_index(0) if is_new else tree.depth[0]
    found = 0
    size = len(tree.distances)
    for location in range(size if is_new else 0):
        tree.is_taken[location] = 0
    while depth >= 0:
        if is_new:
            _recall_children(tree, depth)
            is_new = False
            work = work - size * (size - depth) * (size - depth + 4)
        if work <= 0 or found == len(costs):
            break
        here = 0
        for location in range(size):
            here = location if peek(tree.bounds, (depth, location)) < peek(tree.bounds, (depth, here)) else here
        if tree.bounds[depth, here] > tree.limit[0] or tree.bounds[depth, here] == np.inf:
            depth -= 1
            tree.is_taken[tree.at[max(depth, 0)]] = 0
            continue
        tree.bounds[depth, here] = np.inf
        tree.at[depth] = here
        cost = tree.cost[depth] + tree.linear[depth, depth, here]
        tree.cost[depth + 1] = cost
        if depth + 1 < len(tree.flows):
            _place(tree, depth, here)
            depth = depth + 1
            is_new = True
            continue
        for i in range(len(tree.flows)):
            layouts[found, i] = tree.at[i]
        costs[found] = cost
        found = found + 1
        if narrowing:
            tree.limit[0] = cost - abs(cost) * 1e-13 - 1e-300
    tree.depth[0] = depth
    return found
