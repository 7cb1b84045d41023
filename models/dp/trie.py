"""Finds, among millions of priced layouts, the cheapest to move from to a given one.

The layouts form a trie by department. A branch is skipped when its cheapest layout, plus the moves
that its prefix already forces, cannot beat the best so far.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import Kernel, inlined
from dflp.problem.checks import Array


class Trie(NamedTuple):
    """Nodes in depth-first order. A prefix that only one layout has ends in a leaf."""

    layouts: Array  # K x N, distinct and in lexicographic order
    row: Array  # [node]: its first layout
    depth: Array  # [node]: the department that it places
    location: Array  # [node]
    skip: Array  # [node]: the node after its subtree
    least: Array  # [node]: the least cost in its subtree


class Moves(NamedTuple):
    costs: Array  # [department, to, from]
    least: Array  # [department]: its cheapest move


class _Walk(NamedTuple):
    owner: Array  # [location]: the department that stands there in the target, or -1
    taken_at: Array  # [location]: the depth at which a path last took it
    path: Array  # [depth]: the location that the present path takes
    paid: Array  # [depth]
    hits: Array  # These are rows of the trie's layouts.


def make_moves(matrices: Array) -> Moves:
    """Pack N x M x M move costs, which are indexed by department, origin and destination."""
    size = matrices.shape[1]
    least = matrices[:, ~np.eye(size, dtype=bool)].min(axis=1) if size > 1 else matrices[:, 0, 0]
    return Moves(np.ascontiguousarray(matrices.transpose(0, 2, 1)), np.ascontiguousarray(least))


def make_trie(layouts: Array, costs: Array) -> Trie:
    # This is the length of the prefix that each row shares with the one before.
    shared = np.zeros(len(layouts) + 1, dtype=np.int16)
    shared[1:-1] = (layouts[1:] != layouts[:-1]).argmax(axis=1)
    nodes = len(layouts) + int(np.maximum(np.diff(shared), 0).sum())
    trie = Trie(layouts, *(np.zeros(nodes, dtype) for dtype in (np.int32, np.int16, np.int16, np.int32, costs.dtype)))
    _fill(trie, costs, shared, np.zeros(layouts.shape[1], dtype=np.int64))
    return trie


@Kernel
def _fill(trie: Trie, costs: Array, shared: Array, open_nodes: Array) -> None:
    node = 0
    for row in range(len(costs)):
        leaf_depth = max(shared[row], shared[row + 1])
        for depth in range(shared[row]):
            trie.least[open_nodes[depth]] = min(trie.least[open_nodes[depth]], costs[row])
        for depth in range(shared[row], leaf_depth + 1):
            trie.row[node] = row
            trie.depth[node] = depth
            trie.least[node] = costs[row]
            trie.location[node] = trie.layouts[row, depth]
            open_nodes[depth] = node
            node += 1
        for depth in range(shared[row + 1], leaf_depth + 1):
            trie.skip[open_nodes[depth]] = node


@inlined
def _cheapest_source(trie: Trie, moves: Moves, target: Array, best: Any, walk: _Walk) -> tuple[Any, int]:
    """The least cost below `best`, and its row.

    If the walk has room for hits, it notes every row below `best` instead, and returns their count as the row.
    """
    owner = walk.owner
    taken_at = walk.taken_at
    path = walk.path
    paid = walk.paid
    for location in range(len(owner)):
        owner[location] = -1
    for department in range(len(target)):
        owner[target[department]] = department
    node = 0
    found = 0 if len(walk.hits) else -1
    while node < len(trie.skip):
        depth = trie.depth[node]
        location = trie.location[node]
        cost = paid[depth]
        wanted = target[depth]
        if location != wanted:
            cost += moves.costs[depth, wanted, location]
            if owner[location] > depth:
                # A later department has lost its place, so its move is charged now.
                cost += moves.least[owner[location]]
            if taken_at[wanted] < depth and path[taken_at[wanted]] == wanted:
                cost -= moves.least[depth]
        if cost + trie.least[node] >= best:
            node = trie.skip[node]
            continue
        if trie.skip[node] > node + 1:
            paid[depth + 1] = cost
            path[depth] = location
            taken_at[location] = depth
        else:
            cost = trie.least[node]
            for department in range(len(target)):
                cost += moves.costs[department, target[department], trie.layouts[trie.row[node], department]]
            if cost < best and len(walk.hits):
                walk.hits[found] = trie.row[node]
                found += 1
            elif cost < best:
                best = cost
                found = trie.row[node]
        node += 1
    return best, found


@Kernel
def _search(trie: Trie, moves: Moves, targets: Array, costs: Array, sources: Array, walk: _Walk) -> None:
    for index in range(len(targets)):
        costs[index], sources[index] = _cheapest_source(trie, moves, targets[index], costs[index], walk)


def cheapest_sources(trie: Trie, moves: Moves, targets: Array, limits: Array) -> tuple[Array, Array]:
    """For each target, the least of a layout's cost plus the moves from it, and its row; -1 unless below the limit."""
    costs = limits.astype(trie.least.dtype)
    sources = np.zeros(len(targets), dtype=np.int64)
    _search(trie, moves, np.ascontiguousarray(targets, dtype=np.int16), costs, sources, _new_walk(trie, moves, 0))
    return costs, sources


def sources_within(trie: Trie, moves: Moves, targets: Array, limits: Array) -> Iterator[tuple[int, Array]]:
    """For each target that has any: its index, and the rows from which it costs less than its limit."""
    walk = _new_walk(trie, moves, len(trie.layouts))
    counts = np.zeros(1, dtype=np.int64)
    targets = np.ascontiguousarray(targets, dtype=np.int16)
    limits = limits.astype(walk.paid.dtype)
    _, cheapest = cheapest_sources(trie, moves, targets, limits)
    for index in np.flatnonzero(cheapest >= 0).tolist():
        _search(trie, moves, targets[index : index + 1], limits[index : index + 1], counts, walk)
        yield index, walk.hits[: counts[0]].copy()


def _new_walk(trie: Trie, moves: Moves, hits: int) -> _Walk:
    departments, size = moves.costs.shape[:2]
    dtype = trie.least.dtype
    owner, taken_at, path = np.zeros((3, size), dtype=np.int64)
    return _Walk(owner, taken_at, path, np.zeros(departments + 1, dtype), np.empty(hits, dtype=np.int64))
