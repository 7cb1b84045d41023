"""The table of methods. `solve` and the studies learn what a method is from its record here."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from dflp.plugins.function import OwnFunction
from dflp.plugins.runs import run_function
from dflp.problem.errors import UnsuitedError
from dflp.problem.kinds import ByKind, EitherInstance
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.running.run import Grace, Run
from dflp.solving import recipes
from dflp.solving.halls import recipes as hall_recipes
from dflp.solving.halls.finishing import with_round_figures
from dflp.solving.supervisor import PROOF_GRACE, SEARCH_GRACE

# A search has this time limit where no limit is given.
SEARCH_SECONDS = 10.0
# An exact method has this one.
PROOF_SECONDS = 300.0

# In a study this name stands where a method's would, and means the lower bounds.
BOUND = "bound"


@dataclass(frozen=True, eq=False)
class Tuned:
    """A method of the table with arguments, or under a label."""

    name: str
    target: str  # This is its name in the table.
    arguments: Mapping[str, Any]
    options: Any  # These are its defaults, changed by the arguments.

    def __str__(self) -> str:
        return self.name


# A name in the table, a method with arguments, or a user's function. `str` gives the name of each.
Choice: TypeAlias = str | Tuned | OwnFunction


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
    variant_of: str | None = None  # A variant has other options, and runs under its method's name.

    def recipe_for(self, instance: EitherInstance) -> Recipe:
        recipe = self.recipes.of(instance)
        if recipe is None:
            raise UnsuitedError(f"{self.name} swaps equal locations, and this is a hall; use the method hybrid or mip")
        return recipe

    @property
    def engine(self) -> str:
        return self.variant_of or self.name

    def variant(self, name: str, options: Any) -> "Method":
        # Over some candidates alone, the dynamic program is a heuristic.
        is_exact = METHODS[self.engine].is_exact and getattr(options, "candidates", None) is None
        return replace(self, name=name, options=options, is_exact=is_exact, variant_of=self.engine)


_AUTO = Method(
    "auto", ByKind(locations=Recipe(recipes.run_auto), hall=Recipe(with_round_figures(hall_recipes.run_auto)))
)
_HYBRID = Method(
    "hybrid", ByKind(locations=Recipe(recipes.run_hybrid), hall=Recipe(with_round_figures(hall_recipes.run_hybrid)))
)
_TABU = Method("tabu", ByKind(locations=Recipe(recipes.run_tabu), hall=None), TabuOptions())
_DP = Method(
    "dp",
    ByKind(
        locations=Recipe(recipes.run_dp, recipes.check_dp),
        hall=Recipe(with_round_figures(hall_recipes.run_dp), hall_recipes.check_dp),
    ),
    DpOptions(),
    is_search=False,
    is_exact=True,
    grace=PROOF_GRACE,
)
_MIP = Method(
    "mip",
    ByKind(
        locations=Recipe(recipes.run_mip, recipes.check_mip),
        hall=Recipe(with_round_figures(hall_recipes.run_mip), hall_recipes.check_mip),
    ),
    MipOptions(),
    is_search=False,
    is_exact=True,
    grace=PROOF_GRACE,
)
METHODS = {method.name: method for method in (_AUTO, _HYBRID, _TABU, _DP, _MIP)}
_VARIANTS = (
    _TABU.variant("tabu-no-penalty", TabuOptions(penalty=False)),
    _TABU.variant("tabu-fixed-tenure", TabuOptions(dynamic_tenure=False)),
    _TABU.variant("tabu-plain", TabuOptions(penalty=False, dynamic_tenure=False)),
    _DP.variant("dp-heuristic", DpOptions(candidates=50)),
    _MIP.variant("mip-rlt", MipOptions(formulation="rlt")),
    _MIP.variant("mip-compact", MipOptions(formulation="compact")),
)
METHODS |= {method.name: method for method in _VARIANTS}


def record_of(choice: Choice) -> Method:
    if isinstance(choice, str):
        return METHODS[choice]
    if isinstance(choice, Tuned):
        return METHODS[choice.target].variant(choice.name, choice.options)
    recipe = Recipe(partial(run_function, choice))
    # The supervisor never gives up on a user's function, since `run_function` watches it by its own clock.
    return Method(choice.name, ByKind(locations=recipe, hall=recipe), grace=Grace(0, math.inf))
