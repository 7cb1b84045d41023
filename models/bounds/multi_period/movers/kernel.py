"""Works off nodes of the tree of movers. This is statement 7 of docs/bounds.md.

A *node* holds the pairs in which its stayers stay and its movers move. The other departments are undecided. Its *slack*
is the limit less its movers' cheapest moves and both sides' cheapest chains.

A node's tables depend on its stayers alone. So it makes one undecided department after another a mover, and each time
leaves a child in which that one stays. It stops when so little slack is left that it can list its pairs quickly.
"""

from typing import Any, NamedTuple

import numpy as np

from dflp.kernels.compiler import Kernel, inlined
from dflp.kernels.lanes import as_index
from dflp.kernels.references import by_reference
from dflp.models.bounds.multi_period.movers.anchors import Anchors, Divisions, list_anchors
from dflp.models.bounds.multi_period.movers.partners import Partners, find_partners
from dflp.models.bounds.multi_period.movers.tables import Tables, fill_tables, least_handling, shift_weights
from dflp.models.bounds.multi_period.transitions import AFTER, BEFORE
from dflp.problem.checks import Array

# The kernel returns after about this many steps, so that the clock can be looked at.
_STEPS_AT_ONCE = 300_000
# A listing counts as quick if its partners took at most this many times the steps of its tables and anchors.
_BALANCE = 1.0
# A listing is given up for more branching once its partners take this many times those steps.
_PATIENCE = 8.0
# The tilt moves towards the side that took fewer steps, by up to this share of the slack.
_TILT_STEP = 0.02
# After a quick listing near the quick slack, that grows by this factor.
_BOLDER = 1.03
# After a slow listing below it, it shrinks by this factor.
_WARIER = 0.95
# This is the fixed part of the margin for single precision. Statement 8 derives it.
ROUNDING = 2.0**-14

# These index the two sets of a node.
_STAYERS = 0
_MOVERS = 1


class Memory(NamedTuple):
    """One thread's arrays."""

    tables: Tables
    divisions: Divisions
    anchors: Anchors
    partners: Partners
    anchor_steps: Array  # [side]: the last listing's steps for tables and anchors
    partner_steps: Array  # [side]: its steps for partners


class Branching(NamedTuple):
    """One transition's tree. Costs are scaled as in the tables."""

    order: Array  # These are the departments that pay for any move, in the order in which they are decided.
    least_moves: Array  # [department]
    share: float  # The side before gets this share of the shifted weights, of the slack and of the fees.
    start: Array  # This is each department's cell before, if that is given.
    pivot: int  # Of two mirror images, the one with this department on the left is listed.
    tilt: Array  # [1]: the slack that the side before gets beyond its share
    quick_slack: Array  # [1]: the slack under which a listing has proved quick
    most_steps: int  # A side's anchors may take this many steps, and their partners as many again.


class Batch(NamedTuple):
    nodes: Array  # [node, set]
    limit: float
    most_moves: float  # No pair below the limit can pay for dearer moves.
    children: Array  # [child, set]
    child_count: Array  # [1]
    last_slack: Array  # [1]


@Kernel
def work_off(state: Memory, branching: Branching, nodes: Batch) -> int:
    """Work for a while, and return how many nodes are done. That is none if the first is too hard."""
    memory, tree, batch = by_reference((state, branching, nodes))
    done = 0
    steps = 0
    memory.partners.found[0] = 0
    while done < len(batch.nodes) and steps < _STEPS_AT_ONCE:
        children_before = batch.child_count[0]
        taken = _work_off(memory, tree, batch, batch.nodes[done, _STAYERS], batch.nodes[done, _MOVERS])
        if taken < 0:
            batch.child_count[0] = children_before
            break
        done += 1
        steps += taken
    return done


@inlined
def _work_off(memory: Memory, tree: Branching, batch: Batch, stayers: int, movers: int) -> int:
    """Work off one node. Return the steps that it took, or -1 if it is too hard even with everyone decided."""
    sets = memory.tables.cuts.shape[2]
    steps = as_index(sets // 4)
    stayers, undecided, paid = _open(memory, tree, batch, stayers, movers)
    movable = (sets - 1) & ~stayers
    chains = _cheapest_chains(memory.tables, movable, tree.share)

    position = 0
    while paid <= batch.most_moves and paid + chains <= batch.limit:
        slack = batch.limit - paid - chains
        batch.last_slack[0] = slack
        if not undecided or slack < tree.quick_slack[0]:
            memory.partners.movers[0] = movers
            is_done = _list_pairs(memory, tree, movable, slack, _PATIENCE if undecided else np.inf)
            steps += _learn(memory, tree, slack, is_done)
            if is_done or not undecided:
                return steps if is_done else -1

        while (stayers | movers) >> tree.order[position] & 1:
            position += 1
        department = tree.order[position]
        _add_child(batch, stayers | 1 << department, movers)
        movers |= 1 << department
        undecided -= 1
        paid += tree.least_moves[department]
        memory.partners.fees[department] = 0
    return steps


@inlined
def _open(memory: Memory, tree: Branching, batch: Batch, stayers: int, movers: int) -> tuple[int, int, float]:
    """Make a stayer of everyone who cannot afford to move, and note the fees of those who are left undecided.

    Return the stayers, the count of the undecided, and the sum of the movers' cheapest moves.
    """
    paid = 0.0
    undecided = 0
    fees = memory.partners.fees
    for i in range(len(tree.least_moves)):
        fees[i] = 0
        paid += tree.least_moves[i] * (movers >> i & 1)
    for i in tree.order:
        if not movers >> i & 1 and paid + tree.least_moves[i] > batch.most_moves:
            stayers |= 1 << i
        is_decided = (stayers | movers) >> i & 1
        fees[i] = 0 if is_decided else tree.least_moves[i]
        undecided += not is_decided
    return stayers, undecided, paid


@inlined
def _cheapest_chains(tables: Tables, movable: int, share: float) -> Any:
    """Fill the node's tables, and return the bound that they give on the handling of both sides."""
    shift_weights(tables, movable, share)
    least = 0.0
    for side in range(2):
        for axis in range(2):
            fill_tables(tables, side, axis)
            least += tables.chains[side, axis, 0]
    return least


@inlined
def _add_child(batch: Batch, stayers: int, movers: int) -> None:
    child = batch.child_count[0]
    batch.children[child, _STAYERS] = stayers
    batch.children[child, _MOVERS] = movers
    batch.child_count[0] = child + 1


@inlined
def _list_pairs(memory: Memory, tree: Branching, movable: int, slack: float, patience: float) -> bool:
    """List the node's pairs. However the slack is parted, each pair is found from one of its sides.

    Return False, and drop the finds, if they are too many.
    """
    found_before = memory.partners.found[0]
    part_before = min(max(tree.share * slack + tree.tilt[0], 0), slack)
    for side in range(2):
        # Filling a side's tables counts as about this many steps.
        memory.anchor_steps[side] = memory.tables.cuts.shape[2] // 16 + 50
        memory.partner_steps[side] = 0
    is_done = True
    for side in range(1 if len(tree.start) else 2):
        part = part_before if side == BEFORE else slack - part_before
        is_done = is_done and _list_side(memory, tree, side, movable, part, slack, patience)
    if not is_done:
        memory.partners.found[0] = found_before
    return is_done


@inlined
def _list_side(
    memory: Memory, tree: Branching, side: int, movable: int, part: float, slack: float, patience: float
) -> bool:
    """List the pairs whose layout on this side, with its share of the fees, keeps within this part of the slack.

    Return False if the steps or the memory ran out.
    """
    tables = memory.tables
    anchors = memory.anchors
    has_start = len(tree.start) > 0
    least = least_handling(tables, side)
    for_both_sides = slack + least + least_handling(tables, 1 - side)

    tables.steps[0] = tree.most_steps
    count = 1
    anchors.costs[0] = 0
    for department in range(len(tree.start)):
        anchors.cells[0, department] = tree.start[department]
    if not has_start:
        count = list_anchors(tables, memory.divisions, anchors, side, np.float32(least + part), tree.pivot)
    memory.anchor_steps[side] += tree.most_steps - tables.steps[0]

    allowed = np.int64(min(patience * (memory.anchor_steps[BEFORE] + memory.anchor_steps[AFTER]), tree.most_steps))
    tables.steps[0] = allowed
    share = tree.share if side == BEFORE else 1 - tree.share
    is_done = count >= 0
    anchor = 0
    while is_done and anchor < count:
        cost = anchors.costs[anchor]
        limit = np.float32(for_both_sides - cost)
        for_fees = np.float32(slack if has_start else ROUNDING + (least + part - cost) / share)
        is_done = find_partners(tables, memory.partners, anchors.cells[anchor], 1 - side, movable, limit, for_fees)
        anchor += 1
    memory.partner_steps[side] = allowed - tables.steps[0]
    return is_done


@inlined
def _learn(memory: Memory, tree: Branching, slack: float, is_done: bool) -> Any:
    """Even out the effort between the sides, and between anchors and partners. Return all the listing's steps.

    This steers only the effort, so threads may well overwrite each other.
    """
    for_anchors = memory.anchor_steps
    for_partners = memory.partner_steps
    before = for_anchors[BEFORE] + for_partners[BEFORE]
    after = for_anchors[AFTER] + for_partners[AFTER]
    tree.tilt[0] += _TILT_STEP * slack * (after - before) / (after + before)

    is_balanced = for_partners[BEFORE] + for_partners[AFTER] < _BALANCE * (for_anchors[BEFORE] + for_anchors[AFTER])
    is_quick = is_done and is_balanced
    if is_quick and slack > 0.8 * tree.quick_slack[0]:
        tree.quick_slack[0] *= _BOLDER
    elif not is_quick and slack < tree.quick_slack[0]:
        tree.quick_slack[0] *= _WARIER
    return before + after
