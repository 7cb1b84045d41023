"""The two kinds of floor: equal locations, and a hall. Only this module asks which kind an instance has."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from dflp.problem.base import LayoutProblem
from dflp.problem.equal_areas import EqualAreas
from dflp.problem.halls.instance import HallInstance
from dflp.problem.halls.problem import HallProblem
from dflp.problem.instance import Instance
from dflp.problem.plant import require_instance
from dflp.problem.result import Costs

T = TypeVar("T")

EitherInstance: TypeAlias = Instance | HallInstance


@dataclass(frozen=True, kw_only=True)
class ByKind(Generic[T]):
    """A table with an entry for each kind of floor. A layer with code of its own for each kind has one such table."""

    locations: T
    hall: T

    def of(self, instance: EitherInstance) -> T:
        """The entry for this instance's kind."""
        return self.hall if isinstance(instance, HallInstance) else self.locations

    def among(self, instances: Iterable[EitherInstance]) -> list[T]:
        """The entries for the kinds that these instances have."""
        found = [self.of(instance) for instance in instances]
        return [entry for entry in (self.locations, self.hall) if entry in found]


_PROBLEMS = ByKind[Callable[[Any], LayoutProblem[Any]]](locations=EqualAreas, hall=HallProblem)


def problem_of(instance: EitherInstance) -> LayoutProblem[Any]:
    require_instance(instance)
    return _PROBLEMS.of(instance)(instance)


def evaluate(instance: EitherInstance, layouts: Any) -> Costs:
    """Check a plan against the instance's rules, and price it.

    Handling is the sum over t, i and k of flows[t][i][k] times the distance from i to k in period t.
    Rearrangement is the sum of the move costs of the departments whose location or rectangle changes.

    Parameters
    ----------
    instance
        An `Instance` or a `HallInstance`.
    layouts
        For each period, each department's location, counted from 0. In a hall, each department has a rectangle
        [x, y, width, height], or None while it is absent. A table with labels is read by its labels.

    Returns
    -------
    Costs
        The plan's costs, in all and by period.

    Raises
    ------
    InputError
        If `layouts` has the wrong form.
    InfeasibleError
        If the plan breaks a rule. The error's `violations` list all that it breaks.

    Examples
    --------
    >>> plant = Instance(flows=[[[0, 5], [1, 0]]] * 2, floor="1x3", move_costs=2)
    >>> costs = evaluate(plant, [[0, 2], [0, 1]])
    >>> costs.handling_cost, costs.rearrangement_cost, costs.cost
    (18, 2, 20)
    >>> hall = HallInstance(flows=[[[0, 5], [1, 0]]], hall="6x4", areas=[16, 8])
    >>> evaluate(hall, [[[0, 0, 4, 4], [4, 0, 2, 4]]]).cost
    18.0
    """
    _, costs = problem_of(instance).checked(layouts)
    return costs
