"""What bounds prove about a plan. Every bound that dflp reports has been held against the best plan here."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from dflp.problem.errors import ContradictionWarning
from dflp.problem.result import Cost, Result

# As a bound, this is the claim that there is no plan.
INFEASIBLE = math.inf
# Sums of fractional figures are rounded, so costs that differ by less than this share count as equal.
PROOF_TOLERANCE = 1e-9
# The model of a hall only approaches an area by tangents, so its proofs leave this share of a cost open.
HALL_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Proof:
    """The best bound that stands, and the claims that a plan has disproved."""

    lower_bound: Cost | None
    method: str | None
    is_optimal: bool
    contradictions: dict[str, str]  # A sentence for each method whose bound is false.


def best_proof(cost: Cost, bounds: Mapping[str, Cost | None], tolerance: float) -> Proof:
    """Find the highest bound that a plan of this cost does not disprove. Of equal bounds, the first counts.

    A bound may fall short of the cost by the whole tolerance, but it may pass the cost only by rounding.
    """
    slack = 0 if cost == math.inf else tolerance * cost
    rounding = min(slack, PROOF_TOLERANCE * cost)
    claims = {method: bound for method, bound in bounds.items() if bound is not None}
    disproved = {method: _words(method, bound, cost) for method, bound in claims.items() if bound > cost + rounding}
    method = max((method for method in claims if method not in disproved), key=claims.__getitem__, default=None)
    if method is None:
        return Proof(None, None, False, disproved)
    is_optimal = claims[method] >= cost - slack
    # A bound that meets the cost only within the tolerance is kept as it is, so that it shows what is left open.
    is_met = claims[method] >= cost - rounding
    return Proof(cost if is_met else claims[method], method, is_optimal, disproved)


def _words(method: str, bound: Cost, cost: Cost) -> str:
    claim = "there is no plan" if bound == INFEASIBLE else f"no plan costs less than {bound}"
    return f"{method} claims that {claim}, but one costs {cost}"


def without_proof(result: Result) -> Result:
    status = "feasible" if result.status == "optimal" else result.status
    return replace(result, status=status, lower_bound=None, bound_method=None)


def warn_of(contradictions: Iterable[str], place: str = "", advice: str = "") -> None:
    """Give a ContradictionWarning for each sentence."""
    prefix = f"{place}: " if place else ""
    suffix = f". {advice}" if advice else ""
    for words in contradictions:
        message = f"{prefix}{words}; the claim is dropped, and the plan kept{suffix}"
        warnings.warn(message, ContradictionWarning, stacklevel=4)
