"""Checks a list of instances: tells each failure at once, saves it, shrinks it, and sums up."""

import logging
import statistics
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from dflp.plugins.function import OwnFunction
from dflp.problem.kinds import EitherInstance
from dflp.problem.result import printable, relative_excess, relative_gap
from dflp.report.tables import Row
from dflp.validation.crosscheck import Check, Fault, Protocol, check_instance
from dflp.validation.failures import instance_path, save_cause, save_instance
from dflp.validation.shrinking import outline, shrink

# A function that tells of progress takes the share that is done, and a few words.
Tell = Callable[[float, str], None]

# Shrinking one instance gets this many seconds.
_SHRINKING_SECONDS = 15
# It also gets the time of this many runs.
_SHRINKING_RUNS = 10
# For each method, instances are shrunk for at most this many kinds of fault.
_MOST_SHRUNK = 3
_log = logging.getLogger("dflp")


def run_checks(instances: Sequence[EitherInstance], protocol: Protocol, folder: Path, tell: Tell) -> list[Check]:
    checks = []
    for number, instance in enumerate(instances):
        tell(number / len(instances), f"Validating {instance.name}")
        checks.append(check := check_instance(instance, protocol))
        for note in check.notes:
            _log.info(printable(f"{instance.name}: {note}"))
        if check.faults:
            check.saved = save_instance(instance_path(folder, instance), instance)
            for fault in check.faults:
                _log.warning(printable(f"{instance.name}: FAILED: {fault.words}"))
                _save_cause(check.saved, fault, protocol)
            _log.warning(printable(f"Saved the instance as {check.saved}"))
    return checks


def _save_cause(path: Path, fault: Fault, protocol: Protocol) -> None:
    if fault.error:
        save_cause(path, protocol.named(fault.method), fault.error)


def shrink_failures(checks: Sequence[Check], protocol: Protocol, folder: Path, tell: Tell) -> None:
    """Shrink the first instance on which each kind of fault shows in a user's function."""
    for method in (method for method in protocol.methods if isinstance(method, OwnFunction)):
        firsts: dict[str, tuple[Check, Fault]] = {}
        for check in checks:
            for fault in (fault for fault in check.faults if fault.method == method.name and fault.kind):
                firsts.setdefault(fault.kind, (check, fault))
        for check, fault in list(firsts.values())[:_MOST_SHRUNK]:
            tell(1, f"Shrinking {check.instance.name}")
            _shrink(check, fault, _narrowed(protocol, method, fault), folder)


def _narrowed(protocol: Protocol, method: OwnFunction, fault: Fault) -> Protocol:
    """A failed run needs only its seed to show again. A miss needs the optimum too."""
    if fault.error:
        return replace(protocol, methods=(method,), seed=fault.error.seed, runs=1, max_gap=None)
    return replace(protocol, methods=("dp", method))


def _shrink(check: Check, fault: Fault, protocol: Protocol, folder: Path) -> None:
    latest = fault

    def still_fails(candidate: EitherInstance) -> bool:
        nonlocal latest
        again = [each for each in check_instance(candidate, protocol).faults if each.kind == fault.kind]
        latest = again[0] if again else latest
        return bool(again)

    small = shrink(check.instance, still_fails, _SHRINKING_SECONDS + _SHRINKING_RUNS * protocol.search_seconds)
    if small is not check.instance:
        path = instance_path(folder, small).with_suffix(".shrunk.json")
        check.shrunk[str(fault.method)] = save_instance(path, small.replace(name=f"{small.name} (shrunk)".strip()))
        _save_cause(path, latest, protocol)
        _log.warning(printable(f"{check.instance.name} shrinks to {outline(small)}, in {path}: {latest.words}"))


def has_passed(checks: Sequence[Check], protocol: Protocol) -> bool:
    """An inconclusive instance is let through only if no gap was asked for, and another one was proven."""
    verdicts = {check.verdict for check in checks}
    return verdicts == {"passed"} or (verdicts == {"passed", "inconclusive"} and protocol.max_gap is None)


def method_rows(check: Check, protocol: Protocol) -> list[Row]:
    """A fault that is no single method's, such as two proofs that disagree, fails every row."""
    rows = []
    attempts = {attempt.method: attempt for attempt in check.attempts}
    for method in map(str, protocol.suited_to(check.instance).methods):
        causes = [fault.words for fault in check.faults if fault.method in (method, None)]
        attempt = attempts.get(method)
        is_judged = check.cost_to_match is not None and method in check.costs
        rows.append(
            {
                "instance": check.instance.name,
                "method": method,
                "verdict": "failed" if causes else "passed" if is_judged else "inconclusive",
                "cost": check.costs.get(method),
                "optimum": check.optimum,
                "gap_percent": attempt.gap if attempt else None,
                "seconds_to_optimum": attempt.seconds_to_optimum if attempt else None,
                "cause": "; ".join(causes) or None,
                "saved": str(check.saved) if causes else None,
                "shrunk": str(check.shrunk[method]) if method in check.shrunk else None,
                **_shared_gaps(check, method),
            }
        )
    return rows


def _shared_gaps(check: Check, method: str) -> Row:
    """The two measures that the other studies have too. Here the optimum is both the best cost and the bound."""
    cost = check.costs.get(method)
    if cost is None or check.optimum is None:
        return {"proven_gap_percent": None, "above_best_percent": None}
    reference = check.optimum if check.is_below(check.optimum, cost) else cost
    return {
        "proven_gap_percent": 100 * relative_gap(cost, reference),
        "above_best_percent": 100 * relative_excess(cost, reference),
    }


def instance_row(check: Check) -> Row:
    keys = ("verdict", "optimum", "enumerated", "proofs", "failures", "notes")
    files = {"saved": check.saved and str(check.saved), "shrunk": list(map(str, check.shrunk.values()))}
    return {"instance": check.instance.name} | {key: getattr(check, key) for key in keys} | files


def heuristic_summary(checks: Sequence[Check]) -> list[Row]:
    """A failed run has no gap, so a method that has one has no mean."""
    rows = []
    attempts = [attempt for check in checks for attempt in check.attempts]
    for method in dict.fromkeys(attempt.method for attempt in attempts):
        its_attempts = [attempt for attempt in attempts if attempt.method == method]
        times = [attempt.seconds_to_optimum for attempt in its_attempts if attempt.seconds_to_optimum is not None]
        gaps = [attempt.gap for attempt in its_attempts if attempt.gap is not None]
        failed = len(its_attempts) - len(gaps)
        rows.append(
            {
                "method": method,
                "instances": len(its_attempts),
                "hits": gaps.count(0),
                "hit_rate_percent": 100 * gaps.count(0) / len(its_attempts),
                "mean_gap_percent": None if failed else statistics.fmean(gaps),
                "worst_gap_percent": None if failed else max(gaps),
                "mean_seconds_to_optimum": statistics.fmean(times) if times else None,
                "failed": failed,
            }
        )
    return rows
