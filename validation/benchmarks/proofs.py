"""Benchmarks of the exact methods and the bounds."""

from pathlib import Path
from typing import Any

from dflp.data.catalogue import paper_rows, published
from dflp.data.lookup import read
from dflp.problem.errors import TooLargeError
from dflp.problem.result import relative_gap
from dflp.report.tables import Rows
from dflp.solving.solver import bound
from dflp.validation.benchmarks.published import FIFTEENS, SIXES, THIRTIES
from dflp.validation.benchmarks.trials import on_all_cores
from dflp.validation.variants import solve_variant

_EXACT = ("dp", "mip-rlt", "mip-compact")


def exact(_docs: Path) -> Rows:
    names = (*SIXES, "gen-dense-n6-t10-s0", "gen-dense-n8-t3-s0", "conway", "gen-dense-n10-t3-s0", "bc-p17")
    outcomes = iter(on_all_cores(_proof, [(name, method) for name in names for method in _EXACT]))
    return [{"instance": name} | {method: next(outcomes) for method in _EXACT} for name in names]


def _proof(arguments: tuple[str, str]) -> str:
    try:
        result = solve_variant(read(arguments[0]), arguments[1], time_limit=20, threads=1)
    except TooLargeError:
        return "refused"
    if result.status == "optimal":
        return f"{result.seconds:.2f} s"
    return "no bound" if result.gap is None else f"gap {result.gap:.1%}"


def bounds(_docs: Path) -> Rows:
    return [_bound_row((name, 60, None)) for name in (*FIFTEENS, *THIRTIES)]


def long_bounds(_docs: Path) -> Rows:
    return on_all_cores(_bound_row, [(name, 600, 1) for name in FIFTEENS])


def _bound_row(arguments: tuple[str, float, int | None]) -> dict[str, Any]:
    name, seconds, threads = arguments
    found = bound(read(name), time_limit=seconds, threads=threads)
    best = published()[name].cost or 0
    paper = paper_rows().get(name)
    return {
        "instance": name,
        "best cost": best,
        "bound": found.lower_bound,
        "method": found.method,
        "proven gap_percent": 100 * relative_gap(best, found.lower_bound),
        "seconds": found.seconds,
        "the paper's cost": paper and paper.paper_cost,
    }
