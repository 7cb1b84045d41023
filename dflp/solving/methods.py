"""The table of methods. `solve` and the studies learn what a method is from its record here."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from dflp.plugins.files import named_function, names_a_function
from dflp.plugins.function import OwnFunction
from dflp.plugins.runs import run_function
from dflp.problem.errors import UnsuitedError
from dflp.problem.kinds import ByKind, EitherInstance
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.running.run import Grace, Run
from dflp.solving import recipes
from dflp.solving.halls import recipes as hall_recipes
from dflp.solving.supervisor import PROOF_GRACE, SEARCH_GRACE

# A search has this time limit where no limit is given.
SEARCH_SECONDS = 10.0
# An exact method has this one.
PROOF_SECONDS = 300.0

# A name in the table, or a user's function. `str` gives the name of either.
Choice: TypeAlias = str | OwnFunction


class Recipe(NamedTuple):
    """How a method works on one kind of floor."""

    # This does the work, given a run and the options.
    run: Callable[[Run[Any], Any], None]
    # This may refuse an instance and the options beforehand, with TooLargeError or UnsuitedError.
    check: Callable[[Any, Any], object] = lambda _instance, _options: None


@dataclass(frozen=True)
class Method:
    name: str
    recipes: ByKind[Recipe | None]
    options: Any = None  # These are the defaults, and a caller's must be of their class.
    is_search: bool = True  # A search goes on until a limit ends it.
    is_exact: bool = False  # Given time, an exact method proves its plan.
    grace: Grace = SEARCH_GRACE
    variant_of: str | None = None  # A variant is for studies, and reports under its method's name.

    def recipe_for(self, instance: EitherInstance) -> Recipe:
        recipe = self.recipes.of(instance)
        if recipe is None:
            raise UnsuitedError(f"{self.name} swaps equal locations, and this is a hall; use the method hybrid or mip")
        return recipe

    def variant(self, name: str, options: Any, **changes: Any) -> "Method":
        return replace(self, name=name, options=options, variant_of=self.name, **changes)


_AUTO = Method("auto", ByKind(locations=Recipe(recipes.run_auto), hall=Recipe(hall_recipes.run_auto)))
_HYBRID = Method("hybrid", ByKind(locations=Recipe(recipes.run_hybrid), hall=Recipe(hall_recipes.run_hybrid)))
_TABU = Method("tabu", ByKind(locations=Recipe(recipes.run_tabu), hall=None), TabuOptions())
_DP = Method(
    "dp",
    ByKind(locations=Recipe(recipes.run_dp, recipes.check_dp), hall=Recipe(hall_recipes.run_dp, hall_recipes.check_dp)),
    DpOptions(),
    is_search=False,
    is_exact=True,
    grace=PROOF_GRACE,
)
_MIP = Method(
    "mip",
    ByKind(
        locations=Recipe(recipes.run_mip, recipes.check_mip), hall=Recipe(hall_recipes.run_mip, hall_recipes.check_mip)
    ),
    MipOptions(),
    is_search=False,
    is_exact=True,
    grace=PROOF_GRACE,
)
_VARIANTS = (
    _TABU.variant("tabu-no-penalty", TabuOptions(penalty=False)),
    _TABU.variant("tabu-fixed-tenure", TabuOptions(dynamic_tenure=False)),
    _TABU.variant("tabu-plain", TabuOptions(penalty=False, dynamic_tenure=False)),
    _DP.variant("dp-heuristic", DpOptions(candidates=50), is_exact=False),
    _MIP.variant("mip-rlt", MipOptions(formulation="rlt")),
    _MIP.variant("mip-compact", MipOptions(formulation="compact")),
)
METHODS = {method.name: method for method in (_AUTO, _HYBRID, _TABU, _DP, _MIP, *_VARIANTS)}


def record_of(choice: Choice) -> Method:
    if isinstance(choice, str):
        return METHODS[choice]
    recipe = Recipe(partial(run_function, choice))
    # The supervisor never gives up on a user's function, since `run_function` watches it by its own clock.
    return Method(choice.name, ByKind(locations=recipe, hall=recipe), grace=Grace(0, math.inf))


def own_function(given: object) -> OwnFunction | None:
    """The function that a user gives or names in this call, if it is one. Never pass text from a stored file."""
    if isinstance(given, OwnFunction):
        return given
    if callable(given):
        from dflp.plugins.callables import given_function  # This loads cloudpickle, which is slow.

        return given_function(given)
    return named_function(given) if isinstance(given, str) and names_a_function(given) else None
