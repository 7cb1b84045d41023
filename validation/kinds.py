"""What the studies do differently on each kind of floor."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from dflp.data.generators import small_hall, small_instance
from dflp.models.sizes import fits_dp
from dflp.problem.kinds import ByKind, EitherInstance
from dflp.problem.result import Cost
from dflp.solving.methods import BOUND
from dflp.validation import reductions
from dflp.validation.halls import reductions as hall_reductions
from dflp.validation.halls.enumeration import best_at_whole_coordinates
from dflp.validation.halls.reference import HallReference
from dflp.validation.reductions import Changes
from dflp.validation.reference import Reference, optimum_if_tiny


class Pricer(Protocol):
    def price(self, plan: Sequence[Any]) -> Cost | None:
        """The plan's cost, or None if it breaks a rule."""


@dataclass(frozen=True, kw_only=True)
class Studying:
    """Each function takes an instance of its own kind."""

    # These methods run where the user names none.
    usual_checks: tuple[str, ...]
    usual_comparison: tuple[str, ...]

    # Checks.
    exact_methods: tuple[str, ...]
    stand_ins: Mapping[str, str]  # These replace the methods that are not exact on this floor.
    reference: Callable[[Any], Pricer]
    enumerated_optimum: Callable[[Any], Cost | None]
    # This gives the cost of a plan that a search must match, where no optimum can be proven.
    cost_to_match: Callable[[Any], Cost | None] = lambda _instance: None
    only_bounds_can_prove: Callable[[Any], bool]  # This tells whether the exact methods have no chance.
    bound_needs_a_plan: bool  # This tells whether the bound is checked beside an exact method's plan.
    trial_instance: Callable[[int], EitherInstance]  # This makes a small instance from a seed, before a campaign.

    # Shrinking.
    rules: tuple[str, ...]
    floor_words: Callable[[Any], str]
    reductions: Callable[[Any], Iterator[Changes]]
    reduced: Callable[[Any, Changes], EitherInstance]


STUDYING = ByKind(
    locations=Studying(
        usual_checks=("dp", "mip", BOUND, "tabu", "hybrid"),
        usual_comparison=("tabu", "hybrid", "dp", "mip"),
        exact_methods=("dp", "mip"),
        stand_ins={},
        reference=Reference,
        enumerated_optimum=optimum_if_tiny,
        only_bounds_can_prove=lambda instance: not fits_dp(instance),
        bound_needs_a_plan=False,
        trial_instance=lambda seed: small_instance(seed, (3, 5), plain=True),
        rules=reductions.RULES,
        floor_words=lambda instance: f"M={instance.n_locations}",
        reductions=reductions.reductions,
        reduced=reductions.reduced,
    ),
    hall=Studying(
        usual_checks=("mip", BOUND, "hybrid"),
        usual_comparison=("hybrid", "dp-heuristic", "mip"),
        exact_methods=("mip",),
        stand_ins={"dp": "mip"},
        reference=HallReference,
        enumerated_optimum=lambda _instance: None,
        cost_to_match=best_at_whole_coordinates,
        only_bounds_can_prove=lambda instance: instance.aisle_width is not None,
        bound_needs_a_plan=True,
        trial_instance=lambda seed: small_hall(seed, (2, 3), plain=True),
        rules=hall_reductions.RULES,
        floor_words=lambda _instance: "in a hall",
        reductions=hall_reductions.reductions,
        reduced=hall_reductions.reduced,
    ),
)
