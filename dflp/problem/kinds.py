"""The two kinds of floor, for code that takes either: equal locations, and a hall."""

from typing import Any, TypeAlias

from dflp.problem.equal_areas import EqualAreas
from dflp.problem.instance import Instance
from dflp.problem.plant import require_instance
from dflp.problem.rectangles.instance import HallInstance
from dflp.problem.rectangles.unequal_areas import UnequalAreas
from dflp.problem.result import Costs

EitherInstance: TypeAlias = Instance | HallInstance
EitherProblem: TypeAlias = EqualAreas | UnequalAreas


def problem_of(instance: EitherInstance) -> EitherProblem:
    require_instance(instance)
    return UnequalAreas(instance) if isinstance(instance, HallInstance) else EqualAreas(instance)


def evaluate(instance: EitherInstance, layouts: Any) -> Costs:
    """Check a plan against the instance's rules, and price it. It is T x N locations, or in a hall T x N rectangles.

    Handling is the sum over t, i and k of flows[t][i][k] times the distance from i to k.
    Rearrangement is the sum of the move costs of the departments whose location or rectangle changes.

    >>> plant = Instance(flows=[[[0, 5], [1, 0]]] * 2, floor="1x3", move_costs=2)
    >>> costs = evaluate(plant, [[0, 2], [0, 1]])
    >>> costs.handling_cost, costs.rearrangement_cost, costs.cost
    (18, 2, 20)
    >>> hall = HallInstance(flows=[[[0, 5], [1, 0]]], hall="6x4", areas=[16, 8])
    >>> evaluate(hall, [[[0, 0, 4, 4], [4, 0, 2, 4]]]).cost
    18.0
    """
    return problem_of(instance).checked(layouts)[1]
