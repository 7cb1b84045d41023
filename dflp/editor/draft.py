"""One state of the editor: the plant with the user's changes, and a plan that may break its rules."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import msgspec

from dflp.problem.base import LayoutProblem
from dflp.problem.checks import Array
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Cost
from dflp.problem.violations import Violation
from dflp.report.accounts import Accounts
from dflp.report.kinds import REPORTING
from dflp.report.scene import Site

# This covers the present plant, the one before it, and two that are being compared.
_REMEMBERED_PLANTS = 4


class Changes(msgspec.Struct, omit_defaults=True):
    """What the user has changed in the plant. It is far smaller than the plant, so each step stores it whole."""

    arguments: dict[str, Any] = msgspec.field(default_factory=dict)  # These are for the instance's `replace`.
    # On equal cells, a pin takes the place of a department's zone. This has the names of that zone's locations.
    zones_before_pins: dict[str, list[str]] = msgspec.field(default_factory=dict)
    # Equal cells have no rule for a pin that begins after the first period. This has the first period of each such.
    late_pins: dict[str, int] = msgspec.field(default_factory=dict)


def variants_of(opened: EitherInstance) -> Callable[[str], EitherInstance]:
    """A function from the JSON text of some changes to the plant that has them."""

    @lru_cache(maxsize=_REMEMBERED_PLANTS)
    def replaced(arguments: bytes) -> EitherInstance:
        return opened.replace(**msgspec.json.decode(arguments))

    def variant(changes: str) -> EitherInstance:
        """Only the arguments make a plant, so a change to the other parts builds none."""
        arguments = msgspec.json.decode(changes, type=Changes).arguments
        return replaced(msgspec.json.encode(arguments)) if arguments else opened

    return variant


@dataclass(frozen=True, eq=False)
class Draft:
    variant: Callable[[str], EitherInstance]
    changes_text: str
    plan: Array

    @cached_property
    def instance(self) -> EitherInstance:
        return self.variant(self.changes_text)

    @property
    def changes(self) -> Changes:
        return msgspec.json.decode(self.changes_text, type=Changes)

    @cached_property
    def problem(self) -> LayoutProblem[Any]:
        return problem_of(self.instance)

    @property
    def layouts(self) -> Any:
        return self.problem.as_layouts(self.plan)

    @cached_property
    def site(self) -> Site:
        return REPORTING.of(self.instance).site(self.instance)

    @cached_property
    def violations(self) -> list[Violation]:
        return list(self.problem.violations(self.plan))

    @cached_property
    def cost(self) -> Cost:
        """What `dflp evaluate` gives, with any closeness ratings in it."""
        return self.problem.costs(self.plan).cost

    @cached_property
    def accounts(self) -> Accounts:
        """Without a layout of today, their savings mean nothing."""
        today = self.instance.initial_layout
        return Accounts(self.instance, self.plan, self.plan[0] if today is None else today, is_an_idea=True)

    def with_plan(self, plan: Array) -> "Draft":
        return replace(self, plan=plan)

    def with_plant(self, **arguments: Any) -> "Draft":
        """Change some of the instance's arguments. If no such plant can be made, this raises the reason."""
        return self.with_changes(arguments=self.changes.arguments | arguments)

    def with_changes(self, **parts: Any) -> "Draft":
        text = msgspec.json.encode(msgspec.structs.replace(self.changes, **parts)).decode()
        self.variant(text)
        return replace(self, changes_text=text)
