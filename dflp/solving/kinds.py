"""What solving does differently on each kind of floor, apart from the methods themselves."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dflp.models import sizes
from dflp.models.halls import sizes as hall_sizes
from dflp.problem.kinds import ByKind
from dflp.problem.result import Result
from dflp.running.run import Run
from dflp.solving import recipes
from dflp.solving.halls import recipes as hall_recipes
from dflp.solving.halls.stored_bounds import with_a_sound_bound
from dflp.solving.resuming import resume


@dataclass(frozen=True, kw_only=True)
class Solving:
    """Each function takes a run or an instance of its own kind."""

    # This raises the run's bounds, as `bound` does.
    run_bound: Callable[..., None]
    # This tells whether it is worth looking for a proof where no method has given one.
    is_provable: Callable[[Any], bool]
    # This tells whether some seconds of bounding may give a gap that says something.
    is_worth_bounding: Callable[[Any], bool]
    # This ties a run to a checkpoint.
    resume: Callable[[Run[Any], object], None]
    # This refuses an instance for which there can be no certificate.
    check_certificate: Callable[[Any], None]
    # This words the error for a run without a plan, from what ended the run and what would let it go on.
    without_a_plan: Callable[[Run[Any], str, str], str]
    # This names the method for a solve of a second or less.
    brief_method: Callable[[Any], str]
    # This gives the start for a solve under a budget, from layouts that spend no more, or from None.
    start_within_budget: Callable[[Any, Any], Any]
    # This builds the Pyomo model of a formulation.
    build_model: Callable[[Any, str], Any]
    # This replaces a stored bound that a faulty release may have made too high, and warns of that at a place.
    with_a_sound_bound: Callable[[Any, Result, str], Result] = lambda _instance, result, _place: result


SOLVING = ByKind(
    locations=Solving(
        run_bound=recipes.run_bound,
        is_provable=sizes.is_provable,
        is_worth_bounding=sizes.is_relaxable,
        resume=resume,
        check_certificate=sizes.check_certificate_size,
        without_a_plan=recipes.without_a_plan,
        brief_method=recipes.brief_method,
        start_within_budget=recipes.start_within_budget,
        build_model=recipes.build_model,
    ),
    hall=Solving(
        run_bound=hall_recipes.run_bound,
        is_provable=hall_sizes.is_provable,
        is_worth_bounding=hall_sizes.is_provable,
        resume=hall_recipes.refuse_checkpoint,
        check_certificate=hall_recipes.refuse_certificate,
        without_a_plan=hall_recipes.without_a_plan,
        brief_method=lambda _instance: "hybrid",
        start_within_budget=lambda _instance, layouts: layouts,
        build_model=hall_recipes.build_model,
        with_a_sound_bound=with_a_sound_bound,
    ),
)
