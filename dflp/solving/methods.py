"""The table of methods. `solve` and the studies learn what a method is from its record here."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from dflp.models.sizes import check_dp_size, check_hall_model_size, choose_formulation
from dflp.own.files import named_function, names_a_function
from dflp.own.function import OwnFunction
from dflp.own.runs import run_function
from dflp.problem.errors import UnsuitedError
from dflp.problem.kinds import EitherInstance
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.problem.rectangles.instance import HallInstance
from dflp.running.run import Grace, Run
from dflp.solving import hall_recipes
from dflp.solving.recipes import run_auto, run_dp, run_hybrid, run_mip, run_tabu
from dflp.solving.supervisor import PROOF_GRACE, SEARCH_GRACE

SEARCH_SECONDS = 10.0
PROOF_SECONDS = 300.0  # the time limits where none is given

Choice: TypeAlias = str | OwnFunction  # a name in the table, or a user's function; `str` gives the name of either
Function: TypeAlias = Callable[[Run[Any], Any], None]  # of a run and the options


@dataclass(frozen=True)
class Method:
    name: str
    function: Function
    options: Any = None  # the default ones; a caller's must be of their class
    is_search: bool = True  # it goes on until a limit ends it
    is_exact: bool = False  # given time, it proves its plan
    grace: Grace = SEARCH_GRACE
    in_halls: Function | None = None  # where departments have unequal areas
    check_size: Callable[[Any, Any], object] = lambda _instance, _options: None  # raises TooLargeError or UnsuitedError
    variant_of: str | None = None  # a variant is for studies, and reports under its method's name

    def function_for(self, instance: EitherInstance) -> Function:
        if not isinstance(instance, HallInstance):
            return self.function
        if self.in_halls is None:
            raise UnsuitedError(f"{self.name} swaps equal locations, and this is a hall; use the method hybrid or mip")
        return self.in_halls

    def variant(self, name: str, options: Any, **changes: Any) -> "Method":
        return replace(self, name=name, options=options, variant_of=self.name, **changes)


def _check_dp(instance: EitherInstance, options: DpOptions) -> None:
    if options.candidates is not None:
        return
    if isinstance(instance, HallInstance):
        raise UnsuitedError(
            "the exact dynamic program lists every layout, and a hall has no end of them; use the method mip for a "
            "proof, or add --candidates 30 (dp-heuristic) for the path through good layouts"
        )
    check_dp_size(instance)


def _check_mip(instance: EitherInstance, options: MipOptions) -> None:
    if isinstance(instance, HallInstance):
        check_hall_model_size(instance, options.formulation)
    else:
        choose_formulation(instance, options.formulation)


_EXACT: dict[str, Any] = {"is_search": False, "is_exact": True, "grace": PROOF_GRACE}
_TABLE = (
    Method("auto", run_auto, in_halls=hall_recipes.run_auto),
    Method("hybrid", run_hybrid, in_halls=hall_recipes.run_hybrid),
    _tabu := Method("tabu", run_tabu, TabuOptions()),
    _dp := Method("dp", run_dp, DpOptions(), in_halls=hall_recipes.run_dp, check_size=_check_dp, **_EXACT),
    _mip := Method("mip", run_mip, MipOptions(), in_halls=hall_recipes.run_mip, check_size=_check_mip, **_EXACT),
    _tabu.variant("tabu-no-penalty", TabuOptions(penalty=False)),
    _tabu.variant("tabu-fixed-tenure", TabuOptions(dynamic_tenure=False)),
    _tabu.variant("tabu-plain", TabuOptions(penalty=False, dynamic_tenure=False)),
    _dp.variant("dp-heuristic", DpOptions(candidates=50), is_exact=False),
    _mip.variant("mip-rlt", MipOptions(formulation="rlt")),
    _mip.variant("mip-compact", MipOptions(formulation="compact")),
)
METHODS = {method.name: method for method in _TABLE}


def record_of(choice: Choice) -> Method:
    if isinstance(choice, str):
        return METHODS[choice]
    never_left = Grace(0, math.inf)  # run_function watches it, by the function's own clock
    function = partial(run_function, choice)
    return Method(choice.name, function, in_halls=function, grace=never_left)


def own_function(given: object) -> OwnFunction | None:
    """The function that a user gives or names in this call, if it is one. Never pass text from a stored file."""
    if isinstance(given, OwnFunction):
        return given
    if callable(given):
        from dflp.own.callables import given_function  # and cloudpickle, which other solves do not need

        return given_function(given)
    return named_function(given) if isinstance(given, str) and names_a_function(given) else None
