"""Methods side by side on one instance."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dflp.problem import checks
from dflp.problem.errors import (
    FailedRunError,
    InfeasibleError,
    InputError,
    TimeLimitError,
    TooLargeError,
    UnsuitedError,
    cause_of,
)
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.proofs import warn_of, without_proof
from dflp.problem.result import Interrupted, Result, relative_excess, relative_gap, why_unproven
from dflp.running.setbacks import surviving
from dflp.solving.kinds import SOLVING
from dflp.solving.methods import BOUND, SEARCH_SECONDS, Choice, record_of
from dflp.solving.solver import prove_bound
from dflp.validation.checking import Tell
from dflp.validation.failures import FAILURES_FOLDER, instance_path, save_cause, save_instance
from dflp.validation.kinds import STUDYING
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
    "proven_gap_percent",
    "above_best_percent",
)


def compare_all(
    instances: Sequence[EitherInstance], methods: Any, failures: Path, tell: Tell, proof_time: float, **limits: Any
) -> list[dict[str, Any]]:
    """Ctrl-C ends the rows early, and the last one says so."""
    proof_time = checks.amount("proof_time", proof_time)
    rows: list[dict[str, Any]] = []
    with chosen_methods("hybrid" if methods is None else methods) as chosen:
        for number, instance in enumerate(instances):
            tell(number / len(instances), instance.name)
            usual = STUDYING.of(instance).usual_comparison
            rows += compare(instance, usual if methods is None else chosen, failures, proof_time, **limits)
            if rows[-1]["status"] == "interrupted":
                break
    return rows


def compare(
    instance: EitherInstance,
    methods: Sequence[Choice],
    failures: Path = Path(FAILURES_FOLDER),
    proof_time: float = 0,
    **limits: Any,
) -> list[dict[str, Any]]:
    """A row for each method. Its gap is to the best that was proven, or else found."""
    results: dict[str, Result] = {}
    rows: dict[str, dict[str, Any]] = {}
    for method in methods:
        name = str(method)
        row = dict.fromkeys(_COLUMNS) | {"instance": instance.name, "method": name}
        rows[name] = row
        try:
            needs_limit = limits.get("time_limit") is None and record_of(method).is_exact
            its_limits = limits | {"time_limit": SEARCH_SECONDS} if needs_limit else limits
            results[name] = solve_variant(instance, method, **its_limits)
        except KeyboardInterrupt as interruption:
            row["status"] = "interrupted"
            results |= {name: interruption.result} if isinstance(interruption, Interrupted) else {}
            break
        except (TooLargeError, UnsuitedError) as error:
            row |= {"status": "refused", "note": str(error)}
        except TimeLimitError as error:
            row |= {"status": "no plan", "note": str(error)}
        except FailedRunError as error:
            save_cause(path := save_instance(instance_path(failures, instance), instance), method, error)
            row |= {"status": "failed", "note": f"{error}. The instance is saved as {path}"}
        except (InputError, InfeasibleError):
            raise
        except Exception as error:
            # The other methods' plans still stand.
            row |= {"status": "failed", "note": cause_of(error)}
    is_interrupted = row["status"] == "interrupted"
    proven = None
    try:
        with surviving("the proof", but=()):
            proven = None if is_interrupted else _proof(instance, results, proof_time, limits.get("threads"))
    except KeyboardInterrupt:
        is_interrupted = True
    for name, figures in _figures(instance, results, proven).items():
        rows[name] |= figures
    row["status"] = "interrupted" if is_interrupted else row["status"]
    return list(rows.values())


def _proof(instance: EitherInstance, results: dict[str, Result], seconds: float, threads: int | None) -> Result | None:
    if not (results and seconds and SOLVING.of(instance).is_worth_bounding(instance)):
        return None
    best = min(results.values(), key=lambda result: result.cost)
    known = problem_of(instance).judge(best.cost, {method: result.lower_bound for method, result in results.items()})
    if known.is_optimal or known.contradictions or any(result.contradictions for result in results.values()):
        # After a false claim, no further proof is sought.
        return None
    return prove_bound(instance, seconds, threads, start=best)


def _figures(instance: EitherInstance, results: dict[str, Result], proven: Result | None) -> dict[str, dict[str, Any]]:
    """One method's plan may disprove another's bound, which then counts for nothing."""
    heard = results | ({BOUND: proven} if proven else {})
    best = min((result.cost for result in heard.values()), default=0)
    proof = problem_of(instance).judge(best, {method: result.lower_bound for method, result in heard.items()})
    warn_of(proof.contradictions.values(), instance.name)
    # Among methods that have no bounds, gaps to the best plan say more. The proven gap then stands beside those.
    bound = best if proof.is_optimal else proof.lower_bound
    is_to_bound = bool(bound) and any(result.lower_bound for result in results.values())
    reference = bound if bound and is_to_bound else best
    kind = "proven optimum" if proof.is_optimal else "lower bound" if is_to_bound else "best found"
    rows = {}
    for method, claimed in results.items():
        result = without_proof(claimed) if method in proof.contradictions else claimed
        notes = [*result.contradictions, proof.contradictions.get(method), why_unproven(result).removeprefix("; ")]
        notes += result.setbacks
        rows[method] = {key: getattr(result, key) for key in ("status", "cost", "lower_bound", "seconds")} | {
            "gap_percent": 100 * relative_gap(result.cost, reference),
            "gap_to": kind,
            "reference": reference,
            "note": "; ".join(filter(None, notes)) or None,
            "proven_gap_percent": None if bound is None else 100 * relative_gap(result.cost, bound),
            "above_best_percent": 100 * relative_excess(result.cost, best),
        }
    return rows
