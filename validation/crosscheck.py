"""Holds the exact methods against each other and against enumeration, and the heuristics against all three."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from dflp.plugins.function import OwnFunction
from dflp.problem.errors import FailedRunError, InfeasibleError, TimeLimitError, TooLargeError, UnsuitedError
from dflp.problem.kinds import EitherInstance, problem_of
from dflp.problem.result import Cost, Result, relative_excess, why_unproven
from dflp.solving.kinds import SOLVING
from dflp.solving.methods import BOUND, Choice, record_of
from dflp.solving.solver import prove_bound
from dflp.validation.kinds import STUDYING, Pricer
from dflp.validation.variants import solve_variant


@dataclass(frozen=True)
class Protocol:
    methods: tuple[Choice, ...] = STUDYING.locations.usual_checks
    runs: int = 5
    search_seconds: float = 0.2  # Each run of a heuristic gets this long.
    proof_seconds: float = 60
    max_gap: float | None = None  # A search that misses the optimum by more percent than this fails.
    seed: int = 0

    def suited_to(self, instance: EitherInstance) -> "Protocol":
        """The protocol with the methods that this instance's floor has."""
        studying = STUDYING.of(instance)
        methods = studying.usual_checks if self.methods == Protocol.methods else self.methods
        suited = (studying.stand_ins.get(method, method) if isinstance(method, str) else method for method in methods)
        return replace(self, methods=tuple(dict.fromkeys(suited)))

    def named(self, name: str | None) -> Choice:
        return next(method for method in self.methods if str(method) == name)

    def solvers(self, *, exact: bool) -> list[Choice]:
        return [method for method in self.methods if method != BOUND and record_of(method).is_exact == exact]


@dataclass(frozen=True)
class Attempt:
    """A heuristic's best of its runs, against a proven optimum."""

    method: str
    gap: float | None  # This is in percent, and None if a run failed.
    seconds_to_optimum: float | None  # This is the mean over the runs that reached it.


@dataclass(frozen=True)
class Fault:
    method: str | None  # This is None where no single method is to blame.
    words: str
    kind: str = ""  # This is the same wherever the same fault shows.
    error: FailedRunError | None = None


@dataclass
class Check:
    instance: EitherInstance
    optimum: Cost | None = None
    enumerated: Cost | None = None  # With aisles, this is the least cost at whole coordinates. It is no optimum.
    proofs: dict[str, Cost] = field(default_factory=dict)
    attempts: list[Attempt] = field(default_factory=list)
    costs: dict[str, Cost] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    saved: Path | None = None
    shrunk: dict[str, Path] = field(default_factory=dict)  # These are the shrunk instances, by method.

    @property
    def failures(self) -> list[str]:
        return [fault.words for fault in self.faults]

    def blame(self, method: str | None, words: str, kind: str = "") -> None:
        self.faults.append(Fault(method, words, kind))

    @property
    def cost_to_match(self) -> Cost | None:
        return self.enumerated if self.optimum is None else self.optimum

    @property
    def verdict(self) -> str:
        """Without a cost to match, no search has been held against anything."""
        if self.failures:
            return "failed"
        return "inconclusive" if self.cost_to_match is None else "passed"

    def is_below(self, cost: Cost, other: Cost) -> bool:
        tolerance = problem_of(self.instance).tolerance
        return cost < (other - tolerance * abs(other) if tolerance else other)


def check_instance(instance: EitherInstance, protocol: Protocol) -> Check:
    check = Check(instance)
    protocol = protocol.suited_to(instance)
    studying = STUDYING.of(instance)
    if (enumerated := studying.enumerated_optimum(instance)) is not None:
        check.proofs["enumeration"] = enumerated
    check.enumerated = studying.cost_to_match(instance)
    bounds = _run_proofs(check, protocol)
    check.optimum = next(iter(check.proofs.values()), None)
    searches = _run_searches(check, protocol)
    if check.optimum is None:
        _meet_bounds_with_plans(check, bounds, searches)
    _compare_proofs(check)
    for method, result in searches.items():
        _score(check, method, result, protocol.max_gap)
    _check_claims(check, studying.reference(instance), bounds | searches)
    check.costs = {method: result.cost for method, result in (bounds | searches).items()}
    return check


def _run_proofs(check: Check, protocol: Protocol) -> dict[str, Result]:
    instance = check.instance
    seconds = protocol.proof_seconds
    results: dict[str, Result] = {}
    studying = STUDYING.of(instance)
    only_bounds_can_prove = studying.only_bounds_can_prove(instance)
    for choice in protocol.solvers(exact=True):
        method = str(choice)
        if only_bounds_can_prove and protocol.methods == studying.usual_checks:
            # The MIP would only use up its time, or refuse.
            break
        solve = partial(solve_variant, instance, choice, threads=1, seed=protocol.seed, time_limit=seconds)
        if result := _attempt(check, method, solve):
            results[method] = result
            if result.status != "optimal":
                reason = why_unproven(result).replace(";", " has", 1) or f" proved no optimum in {seconds:g} s"
                check.notes.append(method + reason)
    is_wanted = BOUND in protocol.methods or (only_bounds_can_prove and SOLVING.of(instance).is_provable(instance))
    if is_wanted and studying.bound_needs_a_plan and results:
        results[BOUND] = prove_bound(instance, seconds, 1, may_solve=False, start=next(iter(results.values())))
    elif is_wanted and (result := _attempt(check, BOUND, partial(prove_bound, instance, seconds, None))):
        results[BOUND] = result
        # On a small instance the dynamic program answers, and the bounds for large ones would go unchecked.
        name = "bound without dp"
        solve = partial(prove_bound, instance, seconds, 1, may_solve=False)
        if result.bound_method == "dp" and (result := _attempt(check, name, solve)):
            results[name] = result
    check.proofs |= {method: result.cost for method, result in results.items() if result.status == "optimal"}
    return results


def _run_searches(check: Check, protocol: Protocol) -> dict[str, Result]:
    results = {}
    for method in protocol.solvers(exact=False):
        is_search = record_of(method).is_search
        runs = protocol.runs if is_search else 1
        seconds = protocol.search_seconds if is_search else protocol.proof_seconds
        # A user's function runs to its end, since it may yet fail after its best plan.
        target = None if isinstance(method, OwnFunction) else _target(check)
        limits = {"seed": protocol.seed, "time_limit": seconds, "runs": runs, "target": target}
        if result := _attempt(check, str(method), partial(solve_variant, check.instance, method, threads=1, **limits)):
            results[str(method)] = result
    return results


def _attempt(check: Check, method: str, solve: Callable[[], Result]) -> Result | None:
    try:
        return solve()
    except TooLargeError:
        check.notes.append(f"too large for {method}")
    except UnsuitedError as error:
        check.notes.append(str(error))
    except InfeasibleError as error:
        has_a_plan = bool(check.proofs) or check.enumerated is not None
        if problem_of(check.instance).always_has_a_plan or (has_a_plan and not isinstance(error, TimeLimitError)):
            check.blame(method, f"{method} finds no plan: {error}")
        elif has_a_plan:
            check.attempts.append(Attempt(method, None, None))
            check.blame(method, f"{method} finds no plan in its time, though there is one", "miss")
        else:
            check.notes.append(f"{method} finds no plan: {error}")
    except FailedRunError as error:
        check.faults.append(Fault(method, str(error), error.kind, error))
        check.attempts.append(Attempt(method, None, None))
    return None


def _meet_bounds_with_plans(check: Check, bounds: dict[str, Result], searches: dict[str, Result]) -> None:
    """A bound that has no plan of its own to meet is a proof once a search's plan meets it."""
    best = min((result.cost for result in (bounds | searches).values()), default=math.inf)
    proof = problem_of(check.instance).judge(best, {method: result.lower_bound for method, result in bounds.items()})
    if proof.is_optimal and proof.method:
        check.optimum = best
        check.proofs[proof.method] = check.optimum


def _target(check: Check) -> Cost | None:
    """Stopping at the optimum saves time, and gives the time that it took to get there."""
    tolerance = problem_of(check.instance).tolerance
    cost = check.cost_to_match
    return cost if cost is None or not tolerance else cost * (1 + tolerance / 10)


def _compare_proofs(check: Check) -> None:
    if not check.proofs and check.enumerated is None:
        check.notes.append("inconclusive: no optimum was proven, so only prices and bounds were checked")
    elif check.proofs and check.is_below(min(check.proofs.values()), max(check.proofs.values())):
        claims = ", ".join(f"{name} {cost}" for name, cost in check.proofs.items())
        check.blame(None, f"the exact methods disagree: {claims}")


def _score(check: Check, method: str, result: Result, max_gap: float | None) -> None:
    if (optimum := check.cost_to_match) is None:
        return
    gap = 100 * relative_excess(result.cost, optimum) if check.is_below(optimum, result.cost) else 0.0
    times = [run.seconds_to_best for run in result.runs if not check.is_below(optimum, run.cost)]
    check.attempts.append(Attempt(method, gap, statistics.fmean(times) if times else None))
    goal = "the best cost at whole coordinates," if check.optimum is None else "the optimum"
    words = f"{method} misses {goal} {optimum} by {gap:.3g} %, with {result.cost}"
    if max_gap is not None and gap > max_gap:
        check.blame(method, words, "miss")
    elif gap:
        check.notes.append(words)


def _check_claims(check: Check, reference: Pricer, results: dict[str, Result]) -> None:
    prices = {method: reference.price(result.layouts) for method, result in results.items()}
    costs = [*prices.values(), check.proofs.get("enumeration"), check.enumerated]
    reachable = min((cost for cost in costs if cost is not None), default=math.inf)
    for method, result in results.items():
        if (price := prices[method]) is None:
            check.blame(method, f"{method} returns a plan that breaks a rule")
        elif check.is_below(price, result.cost) or check.is_below(result.cost, price):
            check.blame(method, f"{method} reports {result.cost} for a plan that costs {price}")
        if check.optimum is not None and check.is_below(result.cost, check.optimum):
            check.blame(None, f"{method} reports {result.cost}, below the proven optimum {check.optimum}")
        for words in result.contradictions:
            check.blame(None, words)
        for words in result.setbacks:
            if "code" in result.settings:
                # A user's function has only lost time.
                check.notes.append(words)
            else:
                check.blame(method, words)
    claims = {method: result.lower_bound for method, result in results.items()}
    for words in problem_of(check.instance).judge(reachable, claims).contradictions.values():
        check.blame(None, words)
