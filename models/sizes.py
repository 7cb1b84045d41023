"""Estimates the size of each exact model before it is built, and refuses those that are too large."""

import math

import numpy as np

from dflp.problem.errors import TooLargeError, UnsuitedError
from dflp.problem.instance import Instance, allowed_mask, has_flat_moves, separation_of
from dflp.problem.kinds import EitherInstance
from dflp.problem.rectangles.instance import HallInstance

MAX_LAYOUTS = 4_000_000
MAX_LAYOUT_PERIODS = 50_000_000
MAX_COEFFICIENTS = 3_000_000
MAX_HALL_PAIRS = 10_000
# RLT wins wherever HiGHS gets through its first relaxation in time.
_RLT_ALWAYS = 50_000
_RLT_PER_SECOND = 3000
_RLT_AT_MOST = 400_000  # coefficients
_INSTEAD = "use --method hybrid for a plan and dflp bound for its gap"
PROOF_LOCATIONS = 16
PROOF_CELLS = 24  # up to which the bounds may prove a plan: on any floor, and on a grid
PROOF_PAIRS = 36  # and up to which HiGHS may prove one in a hall


def layout_count(instance: Instance) -> int:
    """The number of layouts; under restrictions, a figure that it does not exceed."""
    if not instance.allowed:
        return math.perm(instance.n_locations, instance.n_departments)
    choices = [int("".join("01"[cell] for cell in row), 2) for row in allowed_mask(instance).tolist()]
    choices.sort(key=int.bit_count)
    return math.prod(
        own.bit_count() - sum(earlier | own == own for earlier in choices[:position])
        for position, own in enumerate(choices)
    )


def _most_layouts(instance: Instance) -> int:
    return min(MAX_LAYOUTS, MAX_LAYOUT_PERIODS // max(instance.n_periods, instance.n_departments))


def fits_dp(instance: Instance) -> bool:
    return layout_count(instance) <= _most_layouts(instance)


def check_dp_size(instance: Instance) -> None:
    if not fits_dp(instance):
        count = layout_count(instance)
        most = _most_layouts(instance)
        shown = f"{count:,}" if count < 10**12 else f"about 10^{math.log10(count):.0f}"
        raise TooLargeError(
            f"the exact dynamic program is too large: {shown} layouts a period, and the limit is {most:,}. "
            f"Add --candidates 50 for its heuristic mode, or {_INSTEAD}"
        )


def coefficient_count(instance: Instance, formulation: str) -> int:
    """Roughly how many nonzero coefficients a formulation has."""
    n = instance.n_departments
    m = instance.n_locations
    periods = instance.n_periods
    handling = {"quadratic": (n * m) ** 2, "rlt": 5 * n * (n - 1) * m * (m - 1) // 2, "compact": n * m * (n + m + 5)}
    moves = 4 * n * m if has_flat_moves(instance) and formulation != "quadratic" else 3 * n * m * m
    budget_rows = 0 if instance.budget is None else periods * moves // 6
    return periods * (handling[formulation] + moves + budget_rows + _apart_coefficients(instance) + 2 * n * m)


def _apart_coefficients(instance: Instance) -> int:
    if not instance.apart:
        return 0
    _, needs, grades = separation_of(instance)
    too_close = np.searchsorted(np.sort(grades, axis=None), needs[needs > 0])
    return int((too_close + 2 * len(grades)).sum())


def choose_formulation(instance: Instance, wanted: str, seconds: float = math.inf) -> str:
    if wanted == "auto":
        most = min(max(_RLT_PER_SECOND * seconds, _RLT_ALWAYS), _RLT_AT_MOST)
        wanted = "rlt" if coefficient_count(instance, "rlt") <= most else "compact"
    if (count := coefficient_count(instance, wanted)) > MAX_COEFFICIENTS:
        fits = coefficient_count(instance, "compact") <= MAX_COEFFICIENTS
        advice = f"Use --formulation compact, or {_INSTEAD}" if fits else _INSTEAD.capitalize()
        raise TooLargeError(
            f"the {wanted} model is too large: about {count:,} coefficients, "
            f"and the limit is {MAX_COEFFICIENTS:,}. {advice}"
        )
    return wanted


def hall_pairs(instance: HallInstance) -> int:
    """Those that must not overlap, over all periods. The model of a hall has four binaries for each."""
    present = (instance.areas > 0).sum(axis=1)
    return int((present * (present - 1) // 2 + present * len(instance.hall.obstacles)).sum())


def check_hall_model_size(instance: HallInstance, formulation: str) -> None:
    if formulation != "auto":
        raise UnsuitedError(f"the formulation {formulation} is for equal locations; a hall has one model, so use auto")
    if (count := hall_pairs(instance)) > MAX_HALL_PAIRS:
        raise TooLargeError(
            f"the model is too large: {count:,} pairs must not overlap, and the limit is {MAX_HALL_PAIRS:,}. "
            f"{_INSTEAD.capitalize()}"
        )


def is_provable(instance: EitherInstance) -> bool:
    """Whether it is worth looking for a proof where no method has given one."""
    if isinstance(instance, HallInstance):
        return hall_pairs(instance) <= PROOF_PAIRS
    return instance.n_locations <= PROOF_LOCATIONS
