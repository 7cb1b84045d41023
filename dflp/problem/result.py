"""What a solve returns."""

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

Cost: TypeAlias = int | float

# Characters that could steer a terminal, turn a line around, or make a workbook unreadable.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

Status = Literal["optimal", "feasible", "interrupted"]
# The fields of a result that its `settings` hold too, with the type that they have there. Stored files keep them
# among the settings, and programs for earlier releases look for them there.
IN_SETTINGS = {
    "no_proof": str,
    "contradictions": list,
    "setbacks": list,
    "own_constraints": bool,
    "never_moving": list,
}


@dataclass(frozen=True)
class Costs:
    """What a plan costs, in all and by period. Costs are integers if all the instance's figures are whole.

    Attributes
    ----------
    cost
        The sum of the next two.
    handling_cost
        The flows times their distances.
    rearrangement_cost
        What the moves cost.
    handling_by_period, rearrangement_by_period
        The same two for each period. A move counts in the period at whose start it is made.
    """

    cost: Cost
    handling_cost: Cost
    rearrangement_cost: Cost
    handling_by_period: tuple[Cost, ...]
    rearrangement_by_period: tuple[Cost, ...]


def summed_costs(handling: Sequence[Cost], rearrangement: Sequence[Cost]) -> Costs:
    """A plan's costs, from those of its periods."""
    return Costs(
        cost=sum(handling) + sum(rearrangement),
        handling_cost=sum(handling),
        rearrangement_cost=sum(rearrangement),
        handling_by_period=tuple(handling),
        rearrangement_by_period=tuple(rearrangement),
    )


@dataclass(frozen=True)
class RunSummary:
    """One run of a solve: its seed, its best cost, its effort, and when it found that cost."""

    seed: int
    cost: Cost
    iterations: int
    seconds: float
    seconds_to_best: float


@dataclass(frozen=True)
class Result:
    """The best plan of all the runs of a solve, and what is proven about it.

    Attributes
    ----------
    method
        The method that found the plan.
    status
        'optimal' if a bound proves the plan, 'interrupted' after Ctrl-C, and else 'feasible'.
    cost, handling_cost, rearrangement_cost
        The plan's costs, recomputed from `layouts`.
    layouts
        For each period, each department's location. In a hall it has a rectangle [x, y, width, height], or None.
    lower_bound, bound_method
        A cost that no plan goes below, and the method that proved it. Both are None if there is no bound.
    seed
        The seed of the first run.
    iterations, seconds
        The effort, summed over the runs.
    runs
        For each run, its `seed`, `cost`, `iterations`, `seconds` and `seconds_to_best`.
    history
        The best run's seconds and cost at its improvements. A long history is thinned.
    settings
        What a rerun needs. It also repeats those of the last five attributes that are set.
    fingerprint
        A digest of the instance's figures and rules, which ties the proof to them.
    versions
        The versions of dflp, Python and the main packages.
    no_proof
        Why an exact method ran to its end without a proof, or None.
    contradictions
        A sentence for each bound that a plan disproved, and that was dropped.
    setbacks
        A sentence for each part of the work that failed, such as a proof that ran out of memory.
    own_constraints
        Whether the status and the bound speak only of the plans that meet constraints added to the model.
    never_moving
        The best layout that the search found to keep in all periods, or None if it looked for none.
    """

    method: str
    status: Status
    cost: Cost
    handling_cost: Cost
    rearrangement_cost: Cost
    layouts: list[list[Any]] = field(repr=False)
    lower_bound: Cost | None
    seed: int
    iterations: int
    seconds: float
    bound_method: str | None = None
    runs: tuple[RunSummary, ...] = field(default=(), repr=False)
    history: tuple[tuple[float, Cost], ...] = field(default=(), repr=False)
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    fingerprint: str = field(default="", repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)
    no_proof: str | None = field(default=None, repr=False, kw_only=True)
    contradictions: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    setbacks: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    own_constraints: bool = field(default=False, repr=False, kw_only=True)
    never_moving: list[Any] | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        """Make the fields and their copies in `settings` agree. To clear one, leave it out of both."""
        for name, stored_type in IN_SETTINGS.items():
            stored = self.settings.get(name)
            if value := getattr(self, name):
                object.__setattr__(self, "settings", self.settings | {name: stored_type(value)})
            elif isinstance(stored, stored_type):
                is_sentences = name in ("contradictions", "setbacks")
                object.__setattr__(self, name, tuple(map(str, self.settings[name])) if is_sentences else stored)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from an earlier release has those fields only in its settings."""
        vars(self).update(state)
        self.__post_init__()

    @property
    def gap(self) -> float | None:
        """The proven gap, which is (cost - lower bound) / cost. It is None without a bound."""
        return None if self.lower_bound is None else relative_gap(self.cost, self.lower_bound)

    @property
    def mean_cost(self) -> float:
        """The mean of the runs' costs."""
        return statistics.fmean([run.cost for run in self.runs] or [self.cost])

    @property
    def worst_cost(self) -> Cost:
        """The highest of the runs' costs."""
        return max((run.cost for run in self.runs), default=self.cost)

    @property
    def mean_seconds(self) -> float:
        """The mean time of a run."""
        return self.seconds / max(len(self.runs), 1)

    def __str__(self) -> str:
        proof = "" if self.gap is None or self.status == "optimal" else f", proven gap {self.gap:.2%}"
        return (
            f"cost {money(self.cost)} (handling {money(self.handling_cost)}, rearrangement "
            f"{money(self.rearrangement_cost)}); {self.status}{proof}{why_unproven(self)}; "
            f"{self.method}, {self.seconds:.2f} s"
        )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. Left uncaught, it stops the program as any KeyboardInterrupt does.

    Parameters
    ----------
    result
        The best plan so far, with the status 'interrupted'. It is kept as the attribute `result`.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def why_unproven(result: Result) -> str:
    """A clause for an exact method that ran to its end without a proof. For any other result it is empty."""
    return f"; no proof, as {printable(result.no_proof)}" if result.no_proof else ""


def without_static_layout(result: Result) -> Result:
    """For a result whose instance has changed, so that its `never_moving` is no longer the best."""
    settings = {key: value for key, value in result.settings.items() if key != "never_moving"}
    return replace(result, settings=settings, never_moving=None)


def relative_gap(cost: Cost, reference: Cost) -> float:
    return (cost - reference) / cost if cost else 0.0


def relative_excess(cost: Cost, reference: Cost) -> float:
    """How far a cost lies above a reference, as a share of the reference. Any cost lies 100 % above 0."""
    return (cost - reference) / (reference or cost or 1)


def printable(text: str) -> str:
    """A user's text with control characters spelt out, so that none reaches a terminal, a sheet or a page."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def money(value: Cost) -> str:
    """A cost for people to read."""
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.4g}"
