"""The questions that every problem answers, so that solving, saving and the studies need not know its floor."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from dflp.problem.checks import Array
from dflp.problem.moving import turns_of
from dflp.problem.plant import Plant, refuse_violations
from dflp.problem.proofs import Proof, best_proof
from dflp.problem.result import Cost, Costs
from dflp.problem.violations import Violation

AnyPlant = TypeVar("AnyPlant", bound=Plant)


@dataclass(frozen=True)
class Move:
    """One department changes its place at the start of a period."""

    number: int  # Moves are counted from 1, through the whole plan.
    period: int
    department: int
    origin: Any
    destination: Any
    cost: Cost
    # The department is taken outside just before the move of this number, and waits there until its own.
    waits_from: int | None = None


class LayoutProblem(ABC, Generic[AnyPlant]):
    """An instance, with all that follows from its kind of floor.

    A *place* is where one department stands: a location's number, or a rectangle. A *layout* has a place for each
    department, and a *plan* is an array with a layout for each period. *Layouts* are a plan as users give and get it.
    """

    # Whether an instance that passed its checks is sure to have a legal plan.
    always_has_a_plan: ClassVar[bool]

    def __init__(self, instance: AnyPlant) -> None:
        self.instance = instance

    # The form of a plan.

    @abstractmethod
    def as_plan(self, layouts: Any) -> Array:
        """Turn a user's layouts into an array. A wrong form raises InputError, and the rules are not checked."""

    def as_plan_quickly(self, layouts: Any) -> Array:
        """The same for a function that yields thousands of plans. What it leaves unchecked, `costs_of` checks."""
        return self.as_plan(layouts)

    @abstractmethod
    def as_layouts(self, plan: Array) -> Any:
        """Turn a plan into the lists that users get."""

    @property
    @abstractmethod
    def is_present(self) -> Array:
        """T x N: whether a department takes a place in a period."""

    @abstractmethod
    def first_plan(self) -> Array:
        """A plan that takes no search. It is legal if the problem always has a plan."""

    @abstractmethod
    def kept_throughout(self, layout: Any, plan: Array) -> tuple[Array, Array]:
        """A user's layout as an array, and the plan that keeps it in all periods.

        A department that the layout lacks stands where `plan` first puts it.
        """

    # Rules.

    @abstractmethod
    def violations(self, plan: Array) -> Iterator[Violation]:
        """Each rule that the plan breaks. They are found one by one, so asking only for the first is cheap."""

    @abstractmethod
    def layout_violations(self, period: int, layout: Array) -> Iterator[Violation]:
        """Each rule that one layout would break in a period, among the departments that are present then."""

    def checked(self, layouts: Any) -> tuple[Array, Costs]:
        """A user's layouts as a plan, and its costs. If it breaks a rule, InfeasibleError lists the violations."""
        plan = self.as_plan(layouts)
        refuse_violations(self.instance, self.violations(plan))
        return plan, self.costs(plan)

    def as_saved(self, layouts: Any) -> Array:
        """A user's legal layouts as the plan that goes into a sheet or a CAD drawing."""
        plan, _ = self.checked(layouts)
        return plan

    def as_printed(self, layouts: Any) -> Array:
        """The same plan for people to read. Typed in as it is printed, it passes `evaluate`."""
        return self.as_saved(layouts)

    @abstractmethod
    def priced(self, plan: Array) -> tuple[Array, Costs] | None:
        """A checked copy of a method's plan, and its costs. None means that the plan is to be passed over."""

    # Costs.

    @abstractmethod
    def costs(self, plan: Array) -> Costs:
        """What a plan costs, whether or not it keeps the rules."""

    def costs_of(self, plans: Array) -> list[Cost]:
        """The costs of many plans. The first that breaks a rule raises the error that `checked` gives."""
        return [costs.cost for _, costs in map(self.checked, plans)]

    @property
    @abstractmethod
    def has_whole_costs(self) -> bool:
        """Whether every plan costs a whole number."""

    @abstractmethod
    def distances(self, layout: Array) -> Array:
        """N x N: the distance from each department to each. It is 0 where one of the two is absent."""

    @abstractmethod
    def gaps(self, plan: Array, one: int, other: int) -> Array:
        """How far apart two departments are, as the rule `apart` measures it, in each period that has both."""

    @abstractmethod
    def gap_beyond_neighbours(self) -> Cost:
        """A distance for `apart` that keeps two departments from being neighbours."""

    # Moves.

    @abstractmethod
    def previous_layouts(self, plan: Array) -> Array:
        """The layout just before each period."""

    @abstractmethod
    def has_moved(self, plan: Array) -> Array:
        """T x N: whether a department moves at the start of a period."""

    @abstractmethod
    def move_costs(self, plan: Array) -> Array:
        """T x N: what each department pays to move at the start of each period."""

    @property
    @abstractmethod
    def has_free_moves(self) -> bool:
        """Whether no move costs anything."""

    @abstractmethod
    def least_spending(self) -> Cost:
        """What the moves that the rules force come to, in the measure of `spending`."""

    def count_moves(self, plan: Array) -> int:
        return int(self.has_moved(plan).sum())

    def spending(self, plan: Array) -> Cost:
        """What a plan's moves cost, or their number where moves are free."""
        spent: Cost = self.count_moves(plan) if self.has_free_moves else self.move_costs(plan).sum().item()
        return spent

    def moves(self, plan: Array) -> list[Move]:
        """The plan's moves, in an order that can be carried out. Departments that leave go first, and new ones last."""
        before = self.previous_layouts(plan)
        costs = self.move_costs(plan)
        moves: list[Move] = []
        for t, has_moved in enumerate(self.has_moved(plan)):
            movers = np.flatnonzero(has_moved)
            first = len(moves) + 1
            turns = turns_of(self._overlaps(plan[t, movers], before[t, movers]), self._bulks(before[t, movers]))
            for number, (mover, waits_from) in enumerate(turns, first):
                i = int(movers[mover])
                waits_from = None if waits_from is None else first + waits_from
                moves.append(Move(number, t, i, before[t, i], plan[t, i], costs[t, i].item(), waits_from))
        return moves

    @abstractmethod
    def _overlaps(self, ones: Array, others: Array) -> Array:
        """For each of the first places, whether it overlaps each of the others."""

    def _bulks(self, places: Array) -> Array:
        """How much room the department in each of these places takes."""
        return np.ones(len(places))

    @abstractmethod
    def static_instance(self) -> AnyPlant:
        """All periods as one, whose layout is kept throughout. It raises InfeasibleError if no layout can last."""

    # Bounds.

    @property
    @abstractmethod
    def tolerance(self) -> float:
        """The share of a cost by which a bound may fall short of it, and still prove it optimal."""

    def rounded_up(self, bound: Cost) -> Cost:
        """Raise a bound to the next cost that a plan can have."""
        return float(bound)

    def judge(self, cost: Cost, bounds: Mapping[str, Cost | None]) -> Proof:
        """What the bounds of several methods prove about a plan of this cost."""
        return best_proof(cost, bounds, self.tolerance)

    # Words.

    @abstractmethod
    def place_name(self, place: Any) -> str:
        """A place, for people to read."""

    @abstractmethod
    def floor_words(self) -> str:
        """The floor, as it stands in the sentence that tells what was read."""
