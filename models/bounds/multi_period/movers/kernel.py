"""Works off nodes of the tree of movers.

A *node* holds the pairs in which its stayers stay and its movers move; the other departments are undecided. Its tables
depend on the stayers alone. So it makes one undecided department after another a mover, each time leaving a child in
which that one stays, until so little slack is left that it can list its pairs quickly.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import as_index
from dflp.kernels.references import by_reference
from dflp.models.bounds.multi_period.movers.anchors import Anchors, Divisions, list_anchors
from dflp.models.bounds.multi_period.movers.partners import Partners, find_partners
from dflp.models.bounds.multi_period.movers.tables import Tables, fill_tables, shift_weights
from dflp.problem.checks import Array

_STEPS_AT_ONCE = 300_000
_BALANCE = 1.0
_PATIENCE = 8.0  # steps for partners over all other steps: as wanted, and as borne
ROUNDING = 2e-5  # of single floats: the sums of weights stay within 1, and only dear moves make more


class Memory(NamedTuple):
    tables: Tables
    divisions: Divisions
    anchors: Anchors
    partners: Partners
    effort: Array  # [side, 2]: the last listing's steps for tables and anchors, and for partners


class Branching(NamedTuple):
    """One transition's tree. Costs are scaled as the tables."""

    order: Array  # the departments that pay for any move, as they are decided
    least_moves: Array  # [department]
    share: float  # of the shifted weights and of the slack, for the side before
    start: Array  # each department's cell before, if that is given
    pivot: int  # see `list_anchors`
    tilt: Array  # [1]: slack that the side before gets beyond its share
    quick_slack: Array  # [1]: under which a listing has proved quick
    most_steps: int  # for a side's anchors, and again for their partners


class Batch(NamedTuple):
    nodes: Array  # [node, 2]: the stayers and the movers
    limit: float
    most_moves: float  # that any pair below the limit can pay for
    children: Array
    outcome: Array  # [2]: the count of children, and the last slack


@inlined
def _list_side(
    memory: Memory, tree: Branching, side: int, movable: int, slacks: tuple[float, float], patience: float
) -> bool:
    """The pairs whose anchor on this side keeps within its part of the slack, even with its share of the fees.

    The slacks are this side's part and the whole. False if steps or memory ran out.
    """
    tables = memory.tables
    anchors = memory.anchors
    effort = memory.effort
    has_start = len(tree.start) > 0
    least = tables.chains[side, 0, 0] + tables.chains[side, 1, 0]
    room = slacks[1] + least + tables.chains[1 - side, 0, 0] + tables.chains[1 - side, 1, 0]
    tables.steps[0] = tree.most_steps
    count = 1
    anchors.costs[0] = 0
    for department in range(len(tree.start)):
        anchors.cells[0, department] = tree.start[department]
    if not has_start:
        count = list_anchors(tables, memory.divisions, anchors, side, np.float32(least + slacks[0]), tree.pivot)
    effort[side, 0] += tree.most_steps - tables.steps[0]
    tables.steps[0] = allowed = np.int64(min(patience * (effort[0, 0] + effort[1, 0]), tree.most_steps))
    is_done = count >= 0
    anchor = 0
    while is_done and anchor < count:
        cost = anchors.costs[anchor]
        for_fees = slacks[1] if has_start else ROUNDING + (least + slacks[0] - cost) / abs(side - tree.share)
        limits = np.float32(room - cost), np.float32(for_fees)
        is_done = find_partners(tables, memory.partners, anchors.cells[anchor], 1 - side, movable, limits[0], limits[1])
        anchor += 1
    effort[side, 1] = allowed - tables.steps[0]
    return is_done


@inlined
def _list_pairs(memory: Memory, tree: Branching, movable: int, slack: float, patience: float) -> bool:
    """However the slack is parted, every pair is found from one of its sides. False if they are too many."""
    found = memory.partners.found[0]
    effort = memory.effort
    is_done = True
    before = min(max(tree.share * slack + tree.tilt[0], 0), slack)
    for side in range(2):
        effort[side, 0] = memory.tables.cuts.shape[2] // 16 + 50
        effort[side, 1] = 0
    for side in range(1 if len(tree.start) else 2):
        own = slack - before if side else before
        is_done = is_done and _list_side(memory, tree, side, movable, (own, slack), patience)
    memory.partners.found[0] = memory.partners.found[0] if is_done else found
    return is_done


@inlined
def _cheapest_chains(tables: Tables, movable: int, share: float) -> Any:
    shift_weights(tables, movable, share)
    least = 0.0
    for side in range(2):
        for axis in range(2):
            fill_tables(tables, side, axis)
            least += tables.chains[side, axis, 0]
    return least


@inlined
def _open(memory: Memory, tree: Branching, batch: Batch, stayers: int, movers: int) -> tuple[int, int, float]:
    """The stayers, with all who cannot afford to move; how many are undecided; and the movers' least moves."""
    paid = 0.0
    undecided = 0
    fees = memory.partners.fees
    for i in range(len(tree.least_moves)):
        fees[i] = 0
        paid += tree.least_moves[i] * (movers >> i & 1)
    for i in tree.order:
        if not movers >> i & 1 and paid + tree.least_moves[i] > batch.most_moves:
            stayers |= 1 << i
        fees[i] = 0 if (stayers | movers) >> i & 1 else tree.least_moves[i]
        undecided += not (stayers | movers) >> i & 1
    return stayers, undecided, paid


@inlined
def _learn(tree: Branching, effort: Array, slack: float, is_done: bool) -> int:
    """Even the effort out between the sides, and between anchors and partners. Returns all the steps.

    It steers only the effort, so threads may well overwrite each other.
    """
    before = effort[0, 0] + effort[0, 1]
    after = effort[1, 0] + effort[1, 1]
    tree.tilt[0] += 0.02 * slack * (after - before) / (after + before)
    is_quick = is_done and effort[0, 1] + effort[1, 1] < _BALANCE * (effort[0, 0] + effort[1, 0])
    if is_quick and slack > 0.8 * tree.quick_slack[0]:
        tree.quick_slack[0] *= 1.03
    elif not is_quick and slack < tree.quick_slack[0]:
        tree.quick_slack[0] *= 0.95
    return before + after  # type: ignore[no-any-return]


@inlined
def _work_off(memory: Memory, tree: Branching, batch: Batch, stayers: int, movers: int) -> int:
    """Returns the steps that it took, or -1 if it is too hard even with everyone decided."""
    tables = memory.tables
    position = 0
    steps = as_index(memory.tables.cuts.shape[2] // 4)
    stayers, undecided, paid = _open(memory, tree, batch, stayers, movers)
    movable = (tables.cuts.shape[2] - 1) & ~stayers
    chains = _cheapest_chains(tables, movable, tree.share)
    while paid <= batch.most_moves and paid + chains <= batch.limit:
        slack = batch.outcome[1] = batch.limit - paid - chains
        if not undecided or slack < tree.quick_slack[0]:
            memory.partners.movers[0] = movers
            is_done = _list_pairs(memory, tree, movable, slack, _PATIENCE if undecided else np.inf)
            steps += _learn(tree, memory.effort, slack, is_done)
            if is_done or not undecided:
                return steps if is_done else -1
        while (stayers | movers) >> tree.order[position] & 1:
            position += 1
        i = tree.order[position]
        child = np.int64(batch.outcome[0])
        batch.children[child, 0] = stayers | 1 << i
        batch.children[child, 1] = movers
        batch.outcome[0] = child + 1
        movers = movers | 1 << i
        undecided = undecided - 1
        paid = paid + tree.least_moves[i]
        memory.partners.fees[i] = 0
    return steps


@Kernel
def work_off(state: Memory, branching: Branching, nodes: Batch) -> int:
    """Work for a while, and return how many nodes are done: none if the first is too hard."""
    memory, tree, batch = by_reference((state, branching, nodes))
    done = 0
    steps = 0
    memory.partners.found[0] = 0
    while done < len(batch.nodes) and steps < _STEPS_AT_ONCE:
        children = batch.outcome[0]
        taken = _work_off(memory, tree, batch, batch.nodes[done, 0], batch.nodes[done, 1])
        if taken < 0:
            batch.outcome[0] = children
            break
        done = done + 1
        steps = steps + taken
    return done
