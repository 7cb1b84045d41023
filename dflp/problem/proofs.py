"""What bounds prove about a plan. Every bound that dflp reports has been held against the best plan here."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from dflp.problem.errors import ContradictionWarning
from dflp.problem.instance import Instance, is_integral
from dflp.problem.plant import Plant
from dflp.problem.result import Cost, Result

INFEASIBLE = math.inf  # as a bound: the claim that there is no plan
PROOF_TOLERANCE = 1e-9  # relative; for fractional data only
HALL_TOLERANCE = 1e-4  # relative; tangents only come near to an area


@dataclass(frozen=True)
class Proof:
    lower_bound: Cost | None
    method: str | None
    is_optimal: bool
    contradictions: dict[str, str]  # by method, in words


def tolerance_of(instance: Plant) -> float:
    """By what share of a cost a bound may miss it, and still prove it."""
    return HALL_TOLERANCE if not isinstance(instance, Instance) else 0 if is_integral(instance) else PROOF_TOLERANCE


def judge(instance: Plant, cost: Cost, bounds: Mapping[str, Cost | None]) -> Proof:
    """The best of the methods' bounds that a plan of this cost does not disprove; of equal ones, the first."""
    slack = 0 if cost == math.inf else tolerance_of(instance) * cost
    # In a hall a bound may fall short by the whole tolerance, but it may pass a plan only by rounding.
    rounding = min(slack, PROOF_TOLERANCE * cost)
    claims = {method: bound for method, bound in bounds.items() if bound is not None}
    disproved = {method: _words(method, bound, cost) for method, bound in claims.items() if bound > cost + rounding}
    method = max((method for method in claims if method not in disproved), key=claims.__getitem__, default=None)
    if method is None:
        return Proof(None, None, False, disproved)
    is_optimal = claims[method] >= cost - slack
    is_met = claims[method] >= cost - rounding  # else the bound shows what is left
    return Proof(cost if is_met else claims[method], method, is_optimal, disproved)


def _words(method: str, bound: Cost, cost: Cost) -> str:
    claim = "there is no plan" if bound == INFEASIBLE else f"no plan costs less than {bound}"
    return f"{method} claims that {claim}, but one costs {cost}"


def contradictions_in(result: Result) -> list[str]:
    """The claims that were dropped while the result was made."""
    recorded = result.settings.get("contradictions")
    return list(map(str, recorded)) if isinstance(recorded, list) else []


def without_proof(result: Result) -> Result:
    status = "feasible" if result.status == "optimal" else result.status
    return replace(result, status=status, lower_bound=None, bound_method=None)


def warn_of(contradictions: Iterable[str], place: str = "", advice: str = "") -> None:
    for words in contradictions:
        message = f"{place}{': ' if place else ''}{words}; the claim is dropped, and the plan kept"
        message += f". {advice}" if advice else ""
        warnings.warn(message, ContradictionWarning, stacklevel=4)
