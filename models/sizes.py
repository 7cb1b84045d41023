"""Estimates the size of each exact model before it is built, and refuses those that are too large."""

import math

import numpy as np

from dflp.problem.errors import TooLargeError
from dflp.problem.instance import Instance, allowed_mask, has_flat_moves, separation_of
from dflp.problem.limits import check_limit

# The exact dynamic program lists every layout. This many is a little over 10!, so ten departments just fit.
MAX_LAYOUTS = 4_000_000
# It also keeps a figure for each layout and period, or for each layout and department.
MAX_LAYOUT_PERIODS = 50_000_000
# Pyomo would take too long, and too much memory, to build a model with more coefficients.
MAX_COEFFICIENTS = 3_000_000

# The RLT model wins wherever HiGHS gets through its first relaxation in time. Up to this many coefficients it does.
_RLT_ALWAYS = 50_000
# Each second of the time limit allows this many coefficients.
_RLT_PER_SECOND = 3000
# Beyond this many, the compact model is taken whatever the time.
_RLT_AT_MOST = 400_000

# The bounds may prove a plan on any floor of up to this many locations.
PROOF_LOCATIONS = 16
# On a rectilinear grid they may do so up to this many cells.
PROOF_CELLS = 24
# With more locations than this, branching never lifts the bound of its root.
BRANCHING_LOCATIONS = 60
# With more locations than this, not even one period's semidefinite relaxation fits its memory.
_RELAXATION_LOCATIONS = 120
# The checker of certificates uses no mirrors. Its matrices have 67 million entries at this many locations.
_CERTIFICATE_LOCATIONS = 64

# This ends every refusal of a model that is too large.
INSTEAD = "use --method hybrid for a plan and dflp bound for its gap"


def layout_count(instance: Instance) -> int:
    """The number of layouts. Under restrictions, this is an upper bound on it."""
    if not instance.allowed:
        return math.perm(instance.n_locations, instance.n_departments)
    # Each department's allowed locations are the bits of one integer, and those with the fewest come first.
    choices = [int("".join("01"[cell] for cell in row), 2) for row in allowed_mask(instance).tolist()]
    choices.sort(key=int.bit_count)
    count = 1
    for position, choice in enumerate(choices):
        # An earlier department that may stand only within these locations has surely taken one of them.
        taken = sum(earlier | choice == choice for earlier in choices[:position])
        count *= choice.bit_count() - taken
    return count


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
            f"Add --candidates 50 for its heuristic mode, or {INSTEAD}"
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
        advice = f"Use --formulation compact, or {INSTEAD}" if fits else INSTEAD.capitalize()
        raise TooLargeError(
            f"the {wanted} model is too large: about {count:,} coefficients, "
            f"and the limit is {MAX_COEFFICIENTS:,}. {advice}"
        )
    return wanted


def check_certificate_size(instance: Instance) -> None:
    check_limit("locations for a certificate", instance.n_locations, _CERTIFICATE_LOCATIONS)


def is_relaxable(instance: Instance) -> bool:
    return instance.n_locations <= _RELAXATION_LOCATIONS


def is_provable(instance: Instance) -> bool:
    return instance.n_locations <= PROOF_LOCATIONS
