"""Methods side by side on one instance."""

from collections.abc import Sequence
from typing import Any

from dflp.methods import SEARCH_SECONDS
from dflp.problem.errors import TooLargeError
from dflp.problem.instance import Instance
from dflp.problem.result import Interrupted, Result, relative_gap
from dflp.validation.variants import is_exact, solve_variant

_COLUMNS = (
    "instance",
    "method",
    "status",
    "cost",
    "lower_bound",
    "gap_percent",
    "gap_to",
    "reference",
    "seconds",
    "note",
)


def compare(instance: Instance, methods: Sequence[str], **limits: Any) -> list[dict[str, Any]]:
    """A row for each method.

    Its gap is to the best that any of them proved, or else found. Ctrl-C ends the rows early.
    """
    results: dict[str, Result] = {}
    rows = {method: dict.fromkeys(_COLUMNS) | {"instance": instance.name, "method": method} for method in methods}
    for method in methods:
        try:
            has_limit = limits.get("time_limit") is not None or not is_exact(method)
            results[method] = solve_variant(
                instance, method, **(limits if has_limit else limits | {"time_limit": SEARCH_SECONDS})
            )
        except Interrupted as interruption:
            results[method] = interruption.result
            rows = {name: row for name, row in rows.items() if name in results or row["status"]}
            break
        except TooLargeError as error:
            rows[method] |= {"status": "refused", "note": str(error)}
    best = min((result.cost for result in results.values()), default=0)
    bound = max((result.lower_bound for result in results.values() if result.lower_bound), default=None)
    if any(result.status == "optimal" for result in results.values()) or (bound is not None and bound >= best):
        reference, kind = best, "proven optimum"
    else:
        reference, kind = (best, "best found") if bound is None else (bound, "lower bound")
    for method, result in results.items():
        figures = {key: getattr(result, key) for key in ("status", "cost", "lower_bound", "seconds")}
        rows[method] |= figures | {
            "gap_percent": 100 * relative_gap(result.cost, reference),
            "gap_to": kind,
            "reference": reference,
        }
    return list(rows.values())
