"""The table of methods. `solve` and the studies learn what a method is from its record here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from dflp.models.sizes import check_dp_size, choose_formulation
from dflp.problem.instance import Instance
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.running.run import Run
from dflp.solving.recipes import run_auto, run_dp, run_hybrid, run_mip, run_tabu

SEARCH_SECONDS, PROOF_SECONDS = 10.0, 300.0  # the time limits where none is given


@dataclass(frozen=True)
class Method:
    name: str
    function: Callable[[Run[Any], Any], None]  # of a run and the options
    options: Any = None  # the default ones; a caller's must be of their class
    is_search: bool = True  # it goes on until a limit ends it
    is_exact: bool = False  # given time, it proves its plan
    problems: tuple[type, ...] = (Instance,)  # the kinds of instance that it takes
    check_size: Callable[[Any, Any], object] = lambda _instance, _options: None  # raises TooLargeError
    variant_of: str | None = None  # a variant is for studies, and reports under its method's name

    def variant(self, name: str, options: Any, **changes: Any) -> "Method":
        return replace(self, name=name, options=options, variant_of=self.name, **changes)


def _check_dp(instance: Instance, options: DpOptions) -> None:
    if options.candidates is None:
        check_dp_size(instance)


def _check_mip(instance: Instance, options: MipOptions) -> None:
    choose_formulation(instance, options.formulation)


_TABLE = (
    Method("auto", run_auto),
    Method("hybrid", run_hybrid),
    _tabu := Method("tabu", run_tabu, TabuOptions()),
    _dp := Method("dp", run_dp, DpOptions(), is_search=False, is_exact=True, check_size=_check_dp),
    _mip := Method("mip", run_mip, MipOptions(), is_search=False, is_exact=True, check_size=_check_mip),
    _tabu.variant("tabu-no-penalty", TabuOptions(penalty=False)),
    _tabu.variant("tabu-fixed-tenure", TabuOptions(dynamic_tenure=False)),
    _tabu.variant("tabu-plain", TabuOptions(penalty=False, dynamic_tenure=False)),
    _dp.variant("dp-heuristic", DpOptions(candidates=50), is_exact=False),
    _mip.variant("mip-rlt", MipOptions(formulation="rlt")),
    _mip.variant("mip-compact", MipOptions(formulation="compact")),
)
METHODS = {method.name: method for method in _TABLE}
