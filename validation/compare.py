"""Methods side by side on one instance."""

from collections.abc import Sequence
from typing import Any

from dflp.problem.errors import TooLargeError
from dflp.problem.instance import Instance
from dflp.problem.proofs import claim_of, contradictions_in, judge, warn_of, without_proof
from dflp.problem.result import Interrupted, Result, relative_gap, why_unproven
from dflp.solving.methods import METHODS, SEARCH_SECONDS
from dflp.validation.variants import solve_variant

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
            needs_limit = limits.get("time_limit") is None and METHODS[method].is_exact
            own_limits = limits | {"time_limit": SEARCH_SECONDS} if needs_limit else limits
            results[method] = solve_variant(instance, method, **own_limits)
        except Interrupted as interruption:
            results[method] = interruption.result
            rows = {name: row for name, row in rows.items() if name in results or row["status"]}
            break
        except TooLargeError as error:
            rows[method] |= {"status": "refused", "note": str(error)}
    for method, figures in _figures(instance, results).items():
        rows[method] |= figures
    return list(rows.values())


def _figures(instance: Instance, results: dict[str, Result]) -> dict[str, dict[str, Any]]:
    """One method's plan may disprove another's bound, which then counts for nothing."""
    best = min((result.cost for result in results.values()), default=0)
    proof = judge(instance, best, {method: claim_of(result) for method, result in results.items()})
    warn_of(proof.contradictions.values(), instance.name)
    reference = proof.lower_bound or best
    kind = "proven optimum" if proof.is_optimal else "lower bound" if proof.lower_bound else "best found"
    rows = {}
    for method, claimed in results.items():
        result = without_proof(claimed) if method in proof.contradictions else claimed
        notes = [*contradictions_in(result), proof.contradictions.get(method), why_unproven(result).removeprefix("; ")]
        rows[method] = {key: getattr(result, key) for key in ("status", "cost", "lower_bound", "seconds")} | {
            "gap_percent": 100 * relative_gap(result.cost, reference),
            "gap_to": kind,
            "reference": reference,
            "note": "; ".join(filter(None, notes)) or None,
        }
    return rows
