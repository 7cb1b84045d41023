"""Methods side by side on one instance."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dflp.problem.errors import FailedRunError, TooLargeError
from dflp.problem.instance import Instance
from dflp.problem.proofs import claim_of, contradictions_in, judge, warn_of, without_proof
from dflp.problem.result import Interrupted, Result, relative_gap, why_unproven
from dflp.solving.methods import SEARCH_SECONDS, Choice, record_of
from dflp.validation.checking import Tell
from dflp.validation.failures import FAILURES_FOLDER, instance_path, save_cause, save_instance
from dflp.validation.variants import chosen_methods, solve_variant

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


def compare_all(
    instances: Sequence[Instance], methods: Any, failures: Path, tell: Tell, **limits: Any
) -> list[dict[str, Any]]:
    """Ctrl-C ends the rows early, and the last one says so."""
    rows: list[dict[str, Any]] = []
    with chosen_methods("tabu,hybrid,dp,mip" if methods is None else methods) as chosen:
        for number, instance in enumerate(instances):
            tell(number / len(instances), instance.name)
            rows += compare(instance, chosen, failures, **limits)
            if rows[-1]["status"] == "interrupted":
                break
    return rows


def compare(
    instance: Instance, methods: Sequence[Choice], failures: Path = Path(FAILURES_FOLDER), **limits: Any
) -> list[dict[str, Any]]:
    """A row for each method. Its gap is to the best that any of them proved, or else found."""
    results: dict[str, Result] = {}
    rows: dict[str, dict[str, Any]] = {}
    for method in methods:
        name = str(method)
        row = rows[name] = dict.fromkeys(_COLUMNS) | {"instance": instance.name, "method": name}
        try:
            needs_limit = limits.get("time_limit") is None and record_of(method).is_exact
            own_limits = limits | {"time_limit": SEARCH_SECONDS} if needs_limit else limits
            results[name] = solve_variant(instance, method, **own_limits)
        except KeyboardInterrupt as interruption:
            row["status"] = "interrupted"
            results |= {name: interruption.result} if isinstance(interruption, Interrupted) else {}
            break
        except TooLargeError as error:
            row |= {"status": "refused", "note": str(error)}
        except FailedRunError as error:
            save_cause(path := save_instance(instance_path(failures, instance), instance), name, error)
            row |= {"status": "failed", "note": f"{error}. The instance is saved as {path}"}
    for name, figures in _figures(instance, results).items():
        rows[name] |= figures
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
