"""The audit: a verdict on each published cost of an instance, and what that verdict rests on."""

from collections.abc import Sequence
from typing import NamedTuple

from dflp.data.catalogue import Published, paper_rows, published, rival_costs
from dflp.problem.kinds import problem_of
from dflp.problem.result import Cost
from dflp.report.tables import Row
from dflp.validation.campaign import Entry

# These bounds rule out plans by searching through them, which leaves nothing for a reader to check.
_EXHAUSTIVE = ("dp", "mip", "static", "shifted-flows", "two-period", "three-period", "shortlists")


class Evidence(NamedTuple):
    """Our best cost, and our best bound with its method. `certified` is what a checked certificate proves."""

    best: Cost | None
    bound: Cost | None
    bound_method: str | None
    certified: Cost | None = None


class _Claim(NamedTuple):
    source: str
    method: str | None
    cost: Cost


def audit_rows(entry: Entry, evidence: Evidence) -> list[Row]:
    """Every table takes its verdicts from these rows, so that a cost has only one."""
    if entry.instance is None:
        return []
    tolerance = problem_of(entry.instance).tolerance
    rows = []
    for claim in _claims(entry.problem or ""):
        outcome = "other data" if entry.other_data else verdict(claim.cost, evidence.best, evidence.bound, tolerance)
        grounds = _grounds(outcome, claim.cost, evidence)
        if outcome == "open" and (known := published().get(entry.published_as)):
            outcome, grounds = _by_the_catalogue(claim.cost, known, tolerance)
        rows.append(
            {
                "instance": entry.name,
                "source": claim.source,
                "method": claim.method,
                "published": claim.cost,
                "our_best": evidence.best,
                "lower_bound": evidence.bound,
                "verdict": outcome,
                "rests_on": grounds,
            }
        )
    return rows


def verdict(claim: Cost, best: Cost | None, bound: Cost | None, tolerance: float = 0) -> str:
    """A hall's published cost is rounded, and may come from a solver with tolerances."""
    slack = tolerance * claim
    if best is not None and best - claim <= slack:
        return "reproduced" if claim - best <= slack else "beaten"
    return "ruled out" if bound is not None and bound - claim > slack else "open"


def _by_the_catalogue(claim: Cost, known: Published, tolerance: float) -> tuple[str, str | None]:
    """The verdict and its grounds, for a cost that the campaign's own plans and bounds leave open."""
    if known.best_known is not None and known.best_known - claim <= tolerance * claim:
        return "not reached", "the catalogue's best known cost"
    if known.standing == "proven":
        return "ruled out", f"the catalogue's proof: {known.proof}"
    return "open", None


def verdict_on(audit: Sequence[Row], entry: Entry, cost: Cost) -> str:
    return next(str(row["verdict"]) for row in audit if (row["instance"], row["published"]) == (entry.name, cost))


def _grounds(outcome: str, claim: Cost, evidence: Evidence) -> str | None:
    if outcome in ("reproduced", "beaten"):
        return "our plan"
    if outcome != "ruled out":
        return None
    if evidence.certified is not None and evidence.certified > claim:
        return "a certificate"
    if evidence.bound_method == "semidefinite":
        return "our semidefinite bound; dflp bound --certificate makes its certificate"
    kind = "exhaustive search" if evidence.bound_method in _EXHAUSTIVE else "bound"
    return f"our own {kind} ({evidence.bound_method})"


def _claims(name: str) -> list[_Claim]:
    claims = []
    if paper := paper_rows().get(name):
        doubt = " (uncertain in the scan)" if paper.is_uncertain else ""
        rivals = rival_costs(name)
        claims.append(_Claim(f"the paper's tabu search{doubt}", "TS-NM", paper.paper_cost))
        best_other = rivals.pop(paper.best_other, None)
        claims.append(_Claim(f"the paper's best other method{doubt}", best_other, paper.best_other))
        claims += [_Claim("a further method in the paper", method, cost) for cost, method in rivals.items()]
    if (known := published().get(name)) and known.cost_in_our_terms is not None:
        legs = ", plus the legs to the aisle" * bool(known.legs)
        claims.append(_Claim(f"catalogue: {known.standing}{legs}", None, known.cost_in_our_terms))
    return claims
