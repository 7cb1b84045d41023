"""Checks the bound of a hall's stored result, which one faulty release could make too high."""

import math
from dataclasses import replace

from dflp.models.halls.packing_bound import packing_bound
from dflp.problem.halls.instance import HallInstance, rules_of
from dflp.problem.kinds import problem_of
from dflp.problem.proofs import HALL_TOLERANCE, PROOF_TOLERANCE, warn_of
from dflp.problem.result import Result, money

# Its packing bound could be too high, and its MIP's bound did not allow for the check's tolerance.
_FAULTY_RELEASE = "1.1.0"


def with_a_sound_bound(instance: HallInstance, result: Result, place: str) -> Result:
    """A bound that is in doubt gives way to the packing bound, which is quickly computed anew."""
    if not (doubt := _doubt(instance, result)):
        return result
    sound = replace(result, lower_bound=packing_bound(instance), bound_method="packing")
    advice = f"A valid bound is {money(sound.lower_bound or 0)}, in place of {money(result.lower_bound or 0)}."
    is_proven = problem_of(instance).judge(sound.cost, {"packing": sound.lower_bound}).is_optimal
    if result.status == "optimal" and not is_proven:
        sound = replace(sound, status="feasible")
        advice += " The plan is not proven optimal, and its search may have ended too soon, so make that run again."
    warn_of([doubt], place, advice)
    return sound


def _doubt(instance: HallInstance, result: Result) -> str | None:
    """Why the stored bound cannot be trusted, or None if it can."""
    stored = result.lower_bound or 0
    is_from_faulty_release = result.versions.get("dflp") == _FAULTY_RELEASE
    if result.bound_method == "mip" and is_from_faulty_release and _tolerance_counts(instance, result):
        return f"the MIP's bound of dflp {_FAULTY_RELEASE} can be too high where departments are this small or thin"
    if result.bound_method != "packing":
        return None
    sound = packing_bound(instance)
    if math.isclose(stored, sound, rel_tol=2 * PROOF_TOLERANCE):
        return None
    if is_from_faulty_release:
        return f"the packing bound of dflp {_FAULTY_RELEASE} can be too high"
    return "the stored packing bound is higher than the one computed anew" if stored > sound else None


def _tolerance_counts(instance: HallInstance, result: Result) -> bool:
    """An estimate of whether the tolerance is worth more than the half of 0.01 % which that release left open.

    A load saves about two tolerances at each border between departments that it crosses, and a move about three.
    """
    rules = rules_of(instance)
    least_side = rules.least_shapes.sides[rules.is_present].min(initial=math.inf)
    # So thin a department may slip into other arrangements.
    if instance.hall.length_tolerance > HALL_TOLERANCE * least_side:
        return True
    crossings = min((instance.n_departments - 1) * instance.flows.sum(dtype=float), result.cost / least_side)
    saving = instance.hall.length_tolerance * (2 * crossings + 3 * instance.move_costs_per_distance.sum(dtype=float))
    return bool(saving > HALL_TOLERANCE / 2 * result.cost)
