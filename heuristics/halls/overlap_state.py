"""The arrays on which annealing with overlap works.

Lengths are scaled to the hall's longer side, and costs to one department's share in one period. An *obstacle* here is a
pillar, or a block that the rooms leave out. They are numbered after the departments. Period -1 is today, and is kept in
the last row.
"""

from typing import Any, NamedTuple

from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import peek
from dflp.problem.checks import Array

# A box with this half side, or a pair with this gap, never overlaps.
NOWHERE = -10.0

# These index the fields of `OverlapState.boxes`, in the order of `Box`.
X = 0
Y = 1
HALF_WIDTH = 2
HALF_HEIGHT = 3

# These index the last axis of `OverlapProblem.needs`. The area is 0 while a department is absent.
QUARTER_AREA = 0
MOST_ASPECT = 1
LEAST_HALF_SIDE = 2


class Box(NamedTuple):
    """A rectangle by its centre, in single precision."""

    x: Any
    y: Any
    half_width: Any
    half_height: Any


class Stage(NamedTuple):
    """The schedule's figures at one progress, in single precision. schedule.py explains them."""

    temperature: Any
    lowest_price: Any
    leeway: Any
    most_overlap: Any


class OverlapProblem(NamedTuple):
    is_straight: bool
    has_move_costs: bool
    has_kept_gaps: bool
    overlap_tolerance: float
    needs: Array  # [period, department, need]
    kinds: Array  # [department]
    free_until: Array  # [department]: the period from which it is fixed, or T
    rooms: Array  # [department, field, room]: four edges, and for each edge 1 if the department must touch it
    room_counts: Array  # [department]
    may_keep_today: Array  # [period, department]
    flows: Array  # [period, department, department]
    partners: Array  # [department, draw]: other departments, each as often as its flow suggests
    gaps: Array  # [department, department or obstacle]
    kept_gaps: Array  # This is the same while both stand as today, as an obstacle always does.
    stiffness: Array  # [department, department or obstacle]: a factor on the pair's lowest price
    fees: Array  # [period, department]: 0 where the department comes or goes
    rates: Array  # [period, department]: the cost of a move for each unit of length
    spending_limits: Array  # [period]


class OverlapState(NamedTuple):
    """A single figure that the kernel changes is an array of one entry."""

    boxes: Array  # [period, field, department or obstacle]
    prices: Array  # [period, department, department or obstacle]: the cost of a unit of overlap
    movable: Array  # These are the numbers of the departments that are not fixed throughout.
    spending: Array  # [period]
    budget_price: Array  # This is the penalty for a unit of overspending.
    undo: Array  # [turn, period, field]: the boxes that a step has replaced
    strictness: Array  # This factor on the lowest price rises while the plan as a whole overlaps too much.
    countdown: Array  # The prices adapt after this many more steps.
    interval: Array  # They then adapt again after this many.
    clear_boxes: Array  # This is the cheapest plan seen that keeps the budget and the overlap tolerance.
    clear_cost: Array
    random: Array


@inlined
def box_of(state: OverlapState, period: int, i: int) -> Box:
    boxes = state.boxes
    row = period if period >= 0 else len(boxes) - 1
    return Box(
        peek(boxes, (row, X, i)),
        peek(boxes, (row, Y, i)),
        peek(boxes, (row, HALF_WIDTH, i)),
        peek(boxes, (row, HALF_HEIGHT, i)),
    )


@inlined
def is_same(one: Box, other: Box) -> Any:
    has_same_centre = (one.x == other.x) & (one.y == other.y)
    return has_same_centre & (one.half_width == other.half_width) & (one.half_height == other.half_height)


@inlined
def is_present(problem: OverlapProblem, period: int, i: int) -> Any:
    return peek(problem.needs, (period, i, QUARTER_AREA)) > 0
