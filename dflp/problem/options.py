"""The settings of single methods. Each is checked when it is made."""

from dataclasses import dataclass
from typing import Any

from dflp.problem import checks
from dflp.problem.errors import InputError, brief

# The linearizations of the paper's model, and the choice between them by size.
FORMULATIONS = ("auto", "rlt", "compact")
# The tabu search adds a tenure to its count of iterations, and the sum must not overflow.
_MOST_TENURE = 100_000_000
# With this factor, the default tenure of the largest instance is still below that.
_MOST_FACTOR = 1_000


@dataclass(frozen=True, kw_only=True)
class TabuOptions:
    """The five parameters of the paper's tabu search, two switches, and three factors on the defaults.

    None takes a default that scales with the instance, so the factors let one setting suit instances of any size.
    docs/methods.md gives the rule for the tenure, and the defaults.

    Parameters
    ----------
    tenure_min
        LB, the shortest time for which a swap is tabu, in iterations.
    tenure_max
        UB, the tenure after a gain of `alpha` or more.
    alpha
        The gain of one swap, in percent, from which the tenure is UB.
    beta
        The gain, in percent, from which the tenure is 2 N T.
    penalty_weight
        The paper's a: the penalty on a swap that does not improve, for each time that it was taken.
    penalty
        Whether frequent swaps are penalized.
    dynamic_tenure
        Whether the tenure follows the gains. If not, it stays midway between LB and UB.
    tenure_factor
        This multiplies the defaults of LB and UB.
    gain_factor
        This multiplies the defaults of `alpha` and `beta`.
    penalty_factor
        This multiplies the default of `penalty_weight`.

    Raises
    ------
    InputError
        If a figure is negative or not finite, or a lower limit exceeds its upper one.
    """

    tenure_min: float | None = None
    tenure_max: float | None = None
    alpha: float | None = None
    beta: float | None = None
    penalty_weight: float | None = None
    penalty: bool = True
    dynamic_tenure: bool = True
    tenure_factor: float = 1
    gain_factor: float = 1
    penalty_factor: float = 1

    def __post_init__(self) -> None:
        for key in ("tenure_factor", "gain_factor", "penalty_factor"):
            if checks.amount(key, getattr(self, key)) > _MOST_FACTOR:
                raise InputError(f"{key} must be at most {_MOST_FACTOR:,}")
        for key in ("tenure_min", "tenure_max", "alpha", "beta", "penalty_weight"):
            value = getattr(self, key)
            if value is not None and checks.amount(key, value) > _MOST_TENURE and "tenure" in key:
                raise InputError(f"{key} must be at most {_MOST_TENURE:,}")
        for low_key, high_key in (("tenure_min", "tenure_max"), ("alpha", "beta")):
            low = getattr(self, low_key)
            high = getattr(self, high_key)
            if low is not None and high is not None and low > high:
                raise InputError(f"{low_key} ({low}) must not exceed {high_key} ({high})")


@dataclass(frozen=True, kw_only=True)
class DpOptions:
    """The options of the dynamic program.

    Parameters
    ----------
    candidates
        None lets it consider every layout, which is exact. A count from 1 to 1,000 makes it a heuristic over that many
        good layouts for each period. A list of layouts makes it choose among those.

    Raises
    ------
    InputError
        If `candidates` is neither a list nor such a count.
    """

    candidates: Any = None

    def __post_init__(self) -> None:
        if self.candidates is not None and not checks.is_table(self.candidates):
            checks.whole_number("candidates", self.candidates, 1, 1000)


@dataclass(frozen=True, kw_only=True)
class MipOptions:
    """The options of the mixed-integer program.

    Parameters
    ----------
    formulation
        The linearization: 'rlt' is tight but large, 'compact' is small but weak, and 'auto' picks by size and time. A
        hall has one model, and takes only 'auto'.
    warm_start
        Whether a short hybrid search runs first, and hands its plan to HiGHS.

    Raises
    ------
    InputError
        If the formulation is unknown.
    """

    formulation: str = "auto"
    warm_start: bool = False

    def __post_init__(self) -> None:
        if self.formulation not in FORMULATIONS:
            raise InputError(f"formulation must be one of {', '.join(FORMULATIONS)}, not {brief(self.formulation)}")
