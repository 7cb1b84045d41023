"""The size of a hall's MIP, which is known before it is built."""

from dflp.models.sizes import INSTEAD
from dflp.problem.errors import TooLargeError, UnsuitedError
from dflp.problem.halls.instance import HallInstance, rules_of

# Pyomo would take too long to build a model with more pairs.
MAX_HALL_PAIRS = 10_000
# HiGHS may prove a plan in the usual time up to this many pairs, which is 9 departments in one period.
_PROOF_PAIRS = 36


def hall_pairs(instance: HallInstance) -> int:
    """The pairs that must not overlap, over all periods. The model has four binaries for each."""
    present = (instance.areas > 0).sum(axis=1)
    rules = rules_of(instance)
    on_pillars = (rules.is_machine & rules.is_present).sum() * len(rules.pillars)
    return int((present * (present - 1) // 2 + present * len(instance.hall.blocks)).sum() + on_pillars)


def is_provable(instance: HallInstance) -> bool:
    return instance.aisle_width is None and hall_pairs(instance) <= _PROOF_PAIRS


def check_hall_model_size(instance: HallInstance, formulation: str) -> None:
    if instance.aisle_width is not None:
        raise UnsuitedError(
            "the MIP measures between centres, and this hall's distances are driven along aisles; use the method "
            "auto, which gives a plan and a bound, or leave the aisle width out"
        )
    if formulation != "auto":
        raise UnsuitedError(f"the formulation {formulation} is for equal locations; a hall has one model, so use auto")
    if (count := hall_pairs(instance)) > MAX_HALL_PAIRS:
        raise TooLargeError(
            f"the model is too large: {count:,} pairs must not overlap, and the limit is {MAX_HALL_PAIRS:,}. "
            f"{INSTEAD.capitalize()}"
        )
