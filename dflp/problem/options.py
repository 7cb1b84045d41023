"""The settings of single methods. Each is checked when it is made."""

from dataclasses import dataclass
from typing import Any

from dflp.problem import checks
from dflp.problem.errors import InputError, brief

FORMULATIONS = ("auto", "rlt", "compact")


@dataclass(frozen=True, kw_only=True)
class TabuOptions:
    """The paper's five parameters and two switches. None takes a default that scales with the instance."""

    tenure_min: float | None = None  # LB
    tenure_max: float | None = None  # UB
    alpha: float | None = None  # percent
    beta: float | None = None  # percent
    penalty_weight: float | None = None  # a
    penalty: bool = True
    dynamic_tenure: bool = True

    def __post_init__(self) -> None:
        for key in ("tenure_min", "tenure_max", "alpha", "beta", "penalty_weight"):
            if (value := getattr(self, key)) is not None and checks.amount(key, value) > 1e8 and "tenure" in key:
                raise InputError(f"{key} must be at most 100,000,000")
        for low, high in (("tenure_min", "tenure_max"), ("alpha", "beta")):
            if None not in (pair := (getattr(self, low), getattr(self, high))) and pair[0] > pair[1]:
                raise InputError(f"{low} ({pair[0]}) must not exceed {high} ({pair[1]})")


@dataclass(frozen=True, kw_only=True)
class DpOptions:
    """`candidates` makes the dynamic program a heuristic: a count for each period, or the layouts themselves."""

    candidates: Any = None

    def __post_init__(self) -> None:
        if self.candidates is not None and not checks.is_table(self.candidates):
            checks.whole_number("candidates", self.candidates, 1, 1000)


@dataclass(frozen=True, kw_only=True)
class MipOptions:
    formulation: str = "auto"
    warm_start: bool = False  # run the hybrid search first, and hand its plan to HiGHS

    def __post_init__(self) -> None:
        if self.formulation not in FORMULATIONS:
            raise InputError(f"formulation must be one of {', '.join(FORMULATIONS)}, not {brief(self.formulation)}")
