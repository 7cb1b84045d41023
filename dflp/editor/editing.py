"""The edits that both kinds of floor offer. Each gives a new draft, and leaves the old one as it is."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import msgspec
import numpy as np

from dflp.editor.draft import Draft
from dflp.problem.checks import Array
from dflp.problem.errors import InfeasibleError, InputError, brief
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.violations import Rule
from dflp.report.phrases import period_name
from dflp.report.scene import Area, State


class Fixture(msgspec.Struct, forbid_unknown_fields=True):
    """An obstacle, an aisle, a pillar or a zone. The page knows one by its state and its area."""

    state: State
    area: Area
    name: str = ""
    departments: list[int] = msgspec.field(default_factory=list)  # A zone is for these.
    label: str = ""  # This is what the drawing calls it.


class Guides(NamedTuple):
    """What helps a hand to hit a legal place. The rules themselves are only ever checked by the problem."""

    step: float = 0  # This is the usual step of the grid that rectangles snap to.
    gaps: tuple[float, ...] = ()  # A side also snaps to these distances from its neighbours.
    areas: tuple[float, ...] = ()  # Each department needs this area.


class Task(NamedTuple):
    """An instance of the periods from `first` on. The periods before stay as they are."""

    instance: EitherInstance
    first: int


class Editing(ABC):
    """The edits of one draft. Departments and periods are given by their numbers."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft

    @classmethod
    def first_plan(cls, instance: Any, layouts: Any = None) -> Array:
        """The user's layouts, or else today's, with a place for each department."""
        problem = problem_of(instance)
        return problem.first_plan() if layouts is None else problem.as_plan(layouts)

    # Places.

    @abstractmethod
    def placed(self, period: int, department: int, place: Any) -> Draft:
        """The department takes this place from this period on."""

    def guides(self, _period: int) -> Guides:
        return Guides()

    # Pins. Each becomes a rule of the plant, but for the late ones on equal cells, which only `task` adds.

    @property
    @abstractmethod
    def has_pin(self) -> Array:
        """N: whether a department is pinned in any period."""

    @property
    @abstractmethod
    def is_held(self) -> Array:
        """T x N: whether a department stands where its pin holds it."""

    def pinned(self, period: int, department: int) -> Draft:
        """The department keeps its place from this period on."""
        if self.has_pin[department]:
            raise InputError(f"{self._name(department)} is pinned already")
        settled = self._settled(period, department)
        try:
            _check_on_its_own(settled, period, department)
            pinned = self._with_pin(settled, period, department)
            type(self)(pinned).task()
        except InfeasibleError as error:
            raise InfeasibleError(f"{self._name(department)} cannot be pinned there: {error}") from None
        return pinned

    @abstractmethod
    def _settled(self, period: int, department: int) -> Draft:
        """A draft in which the department keeps this period's place to the end."""

    @abstractmethod
    def _with_pin(self, settled: Draft, period: int, department: int) -> Draft:
        """Make a rule of the place that the department has in the settled draft."""

    @abstractmethod
    def unpinned(self, department: int) -> Draft: ...

    def task(self) -> Task:
        """What a solve is given. If the pins plainly cannot hold together, this raises the reason."""
        return Task(self.draft.instance, 0)

    def _refuse_held(self, period: int, departments: Any) -> None:
        for department in np.extract(self.is_held[period, departments], departments).tolist():
            raise InputError(f"{self._name(department)} is pinned; unpin it first")

    def _name(self, department: int) -> str:
        return brief(self.draft.instance.departments[department])

    # Fixtures.

    @property
    @abstractmethod
    def tools(self) -> list[State]:
        """The fixtures that can be drawn on this floor."""

    @abstractmethod
    def fixtures(self) -> list[Fixture]: ...

    def rebuilt(self, old: Fixture | None, new: Fixture | None) -> Draft:
        """Take one fixture away and add another. Either may be None."""
        for fixture in (each for each in (old, new) if each is not None and each.state not in self.tools):
            raise InputError(f"this floor has nothing to change of the kind '{fixture.state}'")
        if old is not None and new is not None and old.state != new.state:
            raise InputError("a fixture keeps its kind; remove it, and draw another")
        if old is not None and old not in self.fixtures():
            raise InputError("that part of the floor has been changed meanwhile")
        if new is not None and new.state == State.ZONE and not new.departments:
            raise InputError("a zone needs a department that must stay within it; select one first")
        return self._rebuilt(old, new)

    @abstractmethod
    def _rebuilt(self, old: Fixture | None, new: Fixture | None) -> Draft: ...


def _check_on_its_own(draft: Draft, period: int, department: int) -> None:
    """A pin overrides the limits on a department's shape and place, so it must not hide that one is broken.

    What concerns other departments is left to the solve, which can move them.
    """
    instance = draft.instance
    for violation in draft.violations:
        is_its_own = violation.departments == (instance.departments[department],)
        if is_its_own and violation.period >= period and violation.rule not in (Rule.LANDLOCKED, Rule.BUDGET):
            raise InfeasibleError(f"in {period_name(instance, violation.period)}, {violation.sentence}")
