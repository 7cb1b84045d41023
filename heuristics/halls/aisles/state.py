"""The arrays that annealing with aisles adds to those of overlap_state.py, in the same units.

An *aisle* here is a box in which the vehicle's centre is free to move. Most have no thickness, and are lines. The
hall's given aisles come first and never change; the others are the search's *own*. One network serves all periods.
A *bay* is an own aisle that is cut off from the longest one. Neighbours can hand loads over there.
"""

from typing import Any, NamedTuple, TypeAlias

from dflp.heuristics.halls.overlap_state import OverlapProblem, OverlapState
from dflp.kernels.compiler import inlined
from dflp.kernels.lanes import peek
from dflp.problem.checks import Array

# This length stands for no way, since no hall is nearly so long. An unused aisle lies at this x and y.
FAR = 1000.0

# These index the fields of `AisleState.doors`.
ENTRY_X = 0
ENTRY_Y = 1
LEG = 2

# These index `AisleState.counts`.
AISLES = 0  # No aisle from this number on is in use.
JUNCTIONS = 1


class Aisle(NamedTuple):
    left: Any
    bottom: Any
    right: Any
    top: Any


class AisleStage(NamedTuple):
    """The schedule's figures at one progress. schedule.py explains them."""

    leniency: Any
    longest_detour: Any
    aisle_fee: Any
    row_share: Any
    bay_share: Any
    aisle_share: Any
    is_frozen: bool


class AisleProblem(NamedTuple):
    stage: AisleStage
    given: int  # This is the number of given aisles.
    half_width: Any  # This is half the vehicle's width.
    setback: Any  # A department may stand this far back from its aisle, since no other would fit in between.
    usual_side: Any
    length_fee: Any  # An own aisle costs this much for each unit of its length.
    centres_reach: Array  # [axis]: the greatest coordinate of the vehicle's centre
    barriers: Array  # [field, obstacle or pillar], with the fields of `Box`
    stiffness: Array  # [department]: a factor on the lowest price of its fault
    barrier_stiffness: Any  # This is the same for the obstacles and pillars.
    hopes: Array  # [period, department]: about the most that one step can save on its detours


class AisleState(NamedTuple):
    """A department's *fault* is the area by which it stands on aisles, and a like figure for how far it misses all."""

    aisles: Array  # [edge, aisle]
    cut_off: Array  # [aisle]: 0 if it is connected to the longest aisle, and else FAR
    counts: Array
    junctions: Array  # [axis, junction]
    ways: Array  # [junction, junction]: the length of the drive
    junctions_on: Array  # [aisle, place in its list]
    junction_counts: Array  # [aisle]
    doors: Array  # [period, field, aisle, department]: where it enters the aisle, and how far that is; or FAR
    door_bits: Array  # [period, department]: a bit for each aisle on which it has a door
    centres: Array  # [period, axis, department]: where it stood when its doors were found
    reach: Array  # [period, junction, department]: the way from its centre to the junction
    faults: Array  # [period, department]
    prices: Array  # [period, department]: the cost of a unit of its fault
    barrier_price: Array  # This is the cost of a unit of area that own aisles share with obstacles and pillars.
    draft: Array  # [field, department]: the boxes that a step proposes
    movers: Array  # These are the departments that the draft changes.
    mover_count: Array
    chain: Array  # These are the departments that follow a change in their row.
    fronts: Array  # These are their new front edges.
    undo: Array  # [edge, aisle]: the network before a step
    clear_aisles: Array  # This network goes with `OverlapState.clear_boxes`.
    scratch: Array  # [field, aisle or junction]


# This is all that a step works on.
Plant: TypeAlias = tuple[OverlapProblem, AisleProblem, OverlapState, AisleState]


@inlined
def aisle_at(network: AisleState, number: int) -> Aisle:
    return aisle_in(network.aisles, number)


@inlined
def aisle_in(aisles: Array, number: int) -> Aisle:
    return Aisle(
        peek(aisles, (0, number)),
        peek(aisles, (1, number)),
        peek(aisles, (2, number)),
        peek(aisles, (3, number)),
    )


@inlined
def is_in_use(network: AisleState, number: int) -> Any:
    return peek(network.aisles, (0, number)) < FAR
