"""What a solve returns."""

import re
import statistics
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

Cost: TypeAlias = int | float

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

Status = Literal["optimal", "feasible", "interrupted"]


@dataclass(frozen=True)
class Costs:
    """What a plan costs, in all and by period."""

    cost: Cost
    handling_cost: Cost
    rearrangement_cost: Cost
    handling_by_period: tuple[Cost, ...]
    rearrangement_by_period: tuple[Cost, ...]


@dataclass(frozen=True)
class RunSummary:
    seed: int
    cost: Cost
    iterations: int
    seconds: float
    seconds_to_best: float


@dataclass(frozen=True)
class Result:
    """The best plan of all runs. `iterations` and `seconds` are summed over the runs."""

    method: str
    status: Status
    cost: Cost
    handling_cost: Cost
    rearrangement_cost: Cost
    layouts: list[list[Any]] = field(repr=False)  # T x N locations; in a hall, rectangles or None
    lower_bound: Cost | None
    seed: int
    iterations: int
    seconds: float
    bound_method: str | None = None
    runs: tuple[RunSummary, ...] = field(default=(), repr=False)
    history: tuple[tuple[float, Cost], ...] = field(default=(), repr=False)  # the best run's seconds and cost
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    fingerprint: str = field(default="", repr=False)
    versions: dict[str, str] = field(default_factory=dict, repr=False)

    @property
    def gap(self) -> float | None:
        """(cost - lower bound) / cost, or None without a bound."""
        return None if self.lower_bound is None else relative_gap(self.cost, self.lower_bound)

    @property
    def mean_cost(self) -> float:
        return statistics.fmean([run.cost for run in self.runs] or [self.cost])

    @property
    def worst_cost(self) -> Cost:
        return max((run.cost for run in self.runs), default=self.cost)

    @property
    def mean_seconds(self) -> float:
        return self.seconds / max(len(self.runs), 1)

    def __str__(self) -> str:
        proof = "" if self.gap is None or self.status == "optimal" else f", proven gap {self.gap:.2%}"
        return (
            f"cost {money(self.cost)} (handling {money(self.handling_cost)}, rearrangement "
            f"{money(self.rearrangement_cost)}); {self.status}{proof}{why_unproven(self)}; "
            f"{self.method}, {self.seconds:.2f} s"
        )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. `result` holds the best plan so far; left uncaught, it stops the program as usual."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


def why_unproven(result: Result) -> str:
    """A clause for an exact method that ran to its end without a proof, or nothing."""
    reason = result.settings.get("no_proof")
    return f"; no proof, as {printable(str(reason))}" if reason else ""


def relative_gap(cost: Cost, reference: Cost) -> float:
    return (cost - reference) / cost if cost else 0.0


def printable(text: str) -> str:
    """A user's text with control characters spelt out, so that none reaches a terminal, a sheet or a page."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def money(value: Cost) -> str:
    """A cost for people to read."""
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.2f}" if abs(value) >= 1 or value == 0 else f"{value:.4g}"
