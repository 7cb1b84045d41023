"""Decides which of a stored result's claims still count. The file may have been edited, or made by a faulty release."""

from dataclasses import replace

from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.proofs import warn_of, without_proof
from dflp.problem.result import Result
from dflp.solving.kinds import SOLVING


def with_claims_checked(instance: EitherInstance, result: Result, place: object) -> Result:
    """The result, less the claims that nothing supports. Each of those gives a warning, which names `place`."""
    if result.lower_bound is not None:
        result = SOLVING.of(instance).with_a_sound_bound(instance, result, str(place))
    is_proven = problem_of(instance).judge(result.cost, {"stored": result.lower_bound}).is_optimal
    if result.status != "optimal" or (result.bound_method and is_proven):
        return result
    warn_of(["the file says optimal, but holds no bound that proves it"], str(place))
    return replace(result, status="feasible") if result.bound_method else without_proof(result)
