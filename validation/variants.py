"""The methods that studies compare, by name: the five of `solve`, and some with a switch set."""

from collections.abc import Sequence
from typing import Any

from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.instance import Instance
from dflp.problem.options import DpOptions, MipOptions, TabuOptions
from dflp.problem.result import Result
from dflp.solving.solver import solve

BOUND = "bound"  # stands where a method's name would
VARIANTS: dict[str, tuple[str, TabuOptions | DpOptions | MipOptions | None]] = {
    **{method: (method, None) for method in ("auto", "hybrid", "tabu", "dp", "mip")},
    "tabu-no-penalty": ("tabu", TabuOptions(penalty=False)),
    "tabu-fixed-tenure": ("tabu", TabuOptions(dynamic_tenure=False)),
    "tabu-plain": ("tabu", TabuOptions(penalty=False, dynamic_tenure=False)),
    "dp-heuristic": ("dp", DpOptions(candidates=50)),
    "mip-rlt": ("mip", MipOptions(formulation="rlt")),
    "mip-compact": ("mip", MipOptions(formulation="compact")),
}


def checked_variants(names: Sequence[str], also: Sequence[str] = ()) -> tuple[str, ...]:
    """The names, each once. An entry may hold several, separated by commas."""
    flat = [name.strip() for entry in names for name in entry.split(",") if name.strip()]
    known = [*VARIANTS, *also]
    for name in flat or [""]:
        if name not in known:
            raise InputError(
                f"there is no method {brief(name)}; choose from {', '.join(known)}.{suggestion(name, known)}"
            )
    return tuple(dict.fromkeys(flat))


def is_exact(name: str) -> bool:
    return name == "dp" or name.startswith("mip")


def solve_variant(instance: Instance, name: str, **arguments: Any) -> Result:
    """An iteration limit is meant for the searches; HiGHS would take it for a limit on nodes."""
    method, options = VARIANTS[name]
    return solve(
        instance, method, options=options, **(arguments | {"iterations": None} if is_exact(name) else arguments)
    )
