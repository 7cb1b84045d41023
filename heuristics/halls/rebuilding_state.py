"""The arrays on which rebuilding works, and what one department costs in them.

Lengths are scaled to the hall's longer side, and costs to one department's share in one period. All figures have double
precision, so a plan is legal as it stands. Period -1 is today, and is kept in the last row.
"""

from typing import Any, NamedTuple

from dflp.heuristics.halls.distances import distance
from dflp.heuristics.halls.needs import Span
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import as_index, peek, poke
from dflp.problem.checks import Array

# Lengths that differ by no more than this are the same. It is far below the check's tolerance.
ROUNDING = 1e-10

# A gap in a given plan may be this much too narrow, as those of the LP are.
GAP_ROUNDING = 1e-8

# These index the last axis of `RebuildProblem.needs`. The area is 0 while a department is absent.
AREA = 0
MOST_ASPECT = 1
LEAST_SIDE = 2
# A room or a free space has its four edges, and then this field for the edge that the department must touch.
WALL = 4


class Edges(NamedTuple):
    """A rectangle. All four figures are 0 for a department that has no place."""

    left: Any
    bottom: Any
    right: Any
    top: Any


class RebuildProblem(NamedTuple):
    is_straight: bool
    usual_fee: float
    needs: Array  # [period, department, need]
    kinds: Array  # [department]
    free_until: Array  # [department]: the period from which it is fixed, or T
    may_keep_today: Array  # [period, department]
    urgencies: Array  # [department]: the logarithm of the share of its rooms that it takes
    rooms: Array  # [room, field]
    room_starts: Array  # [department]: its first room. The next entry ends its rooms.
    gaps: Array  # [department, department]
    kept_gaps: Array  # This is the same while both stand as today.
    flows: Array  # [period, department, department]
    partners: Array  # These are the departments with which each has any flow, one after the other.
    partner_starts: Array  # [department]
    fees: Array  # [period, department]: 0 where the department comes or goes
    rates: Array  # [period, department]: the cost of a move for each unit of length
    spending_limits: Array  # [period]


class RebuildState(NamedTuple):
    """A single figure that the kernel changes is an array of one entry."""

    edges: Array  # [period, department, edge]
    saved: Array  # This holds the same for the departments that a step has taken out.
    movable: Array  # These are the numbers of the departments that are not fixed throughout.
    ruined: Array  # These are the departments that a step takes out, in the order in which they return.
    ranks: Array  # These figures give that order.
    is_out: Array  # [department]
    spending: Array  # [period]
    cost: Array  # This is the change since the start.
    shortage: Array  # This measures the departments without a place, and the overspending. A legal plan has none.
    price: Array  # This is the cost of a unit of shortage.
    weights: Array  # [department]: its part in the shortage, which rises while it has no place
    best_edges: Array  # This is the cheapest legal plan since the start.
    best_cost: Array
    spaces: Array  # [space, field]
    pieces: Array  # This is room for the parts into which a rectangle cuts the spaces.
    pulls: Array  # [pull, field]: x, y and weight of each point that a department is drawn to
    random: Array


@inlined
def edges_in(table: Array, period: int, i: int) -> Edges:
    row = period if period >= 0 else len(table) - 1
    return Edges(peek(table, (row, i, 0)), peek(table, (row, i, 1)), peek(table, (row, i, 2)), peek(table, (row, i, 3)))


@inlined
def set_edges(table: Array, period: int, i: int, edges: Edges) -> None:
    for field in range(4):
        poke(table, (period, i, field), edges[field])


@inlined
def nowhere() -> Edges:
    return Edges(0.0, 0.0, 0.0, 0.0)


@inlined
def is_placed(edges: Edges) -> Any:
    return edges.right > edges.left


@inlined
def is_same(one: Edges, other: Edges) -> Any:
    return (one.left == other.left) & (one.bottom == other.bottom) & (one.right == other.right) & (one.top == other.top)


@inlined
def is_present(problem: RebuildProblem, period: int, i: int) -> Any:
    return peek(problem.needs, (period, i, AREA)) > 0


@inlined
def centre(edges: Edges) -> tuple[Any, Any]:
    return (edges.left + edges.right) / 2, (edges.bottom + edges.top) / 2


@inlined
def gap_between(one: Edges, other: Edges) -> Any:
    along_x = max(one.left - other.right, other.left - one.right)
    along_y = max(one.bottom - other.top, other.bottom - one.top)
    return max(along_x, along_y)


@inlined
def _way(problem: RebuildProblem, one: Edges, other: Edges) -> Any:
    x, y = centre(one)
    other_x, other_y = centre(other)
    return distance(problem.is_straight, x - other_x, y - other_y)


@inlined
def own_span(problem: RebuildProblem, i: int, span: Span) -> Span:
    """The part of a span in which the department is not fixed."""
    return Span(span.first, min(span.stop, as_index(peek(problem.free_until, (i,)))))


@inlined
def move_cost(problem: RebuildProblem, period: int, i: int, before: Edges, after: Edges) -> Any:
    if is_same(before, after) or not (is_placed(before) and is_placed(after)):
        return 0.0
    return peek(problem.fees, (period, i)) + peek(problem.rates, (period, i)) * _way(problem, before, after)


@inlined
def book(problem: RebuildProblem, state: RebuildState, i: int, span: Span, sign: float) -> None:
    """Add what a department costs in a span to the plan's cost and spending, or take it off."""
    if span.first >= span.stop:
        return
    cost = 0.0
    for period in range(span.first, min(span.stop + 1, len(problem.fees))):
        own = edges_in(state.edges, period, i)
        spent = move_cost(problem, period, i, edges_in(state.edges, period - 1, i), own)
        poke(state.spending, (period,), peek(state.spending, (period,)) + sign * spent)
        cost += spent
        if period < span.stop and is_placed(own):
            cost += _handling(problem, state, period, i, own)
    state.cost[0] += sign * cost


@inlined
def _handling(problem: RebuildProblem, state: RebuildState, period: int, i: int, own: Edges) -> Any:
    cost = 0.0
    for position in range(peek(problem.partner_starts, (i,)), peek(problem.partner_starts, (i + 1,))):
        k = peek(problem.partners, (position,))
        other = edges_in(state.edges, period, k)
        cost += peek(problem.flows, (period, i, k)) * _way(problem, own, other) * is_placed(other)
    return cost


@inlined
def overspent(problem: RebuildProblem, state: RebuildState, span: Span, into: float, out_of: float) -> Any:
    """The most by which the spending passes the budget so far, with two further moves at the ends of a span."""
    spent = 0.0
    most = 0.0
    for period in range(len(problem.fees)):
        spent += peek(state.spending, (period,)) + into * (period == span.first) + out_of * (period == span.stop)
        most = max(most, spent - peek(problem.spending_limits, (period,)))
    return most
