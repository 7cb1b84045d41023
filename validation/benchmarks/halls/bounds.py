"""The bounds in a hall: whether their raw claims hold, and which gaps they leave."""

import json
from pathlib import Path

from dflp.data.catalogue import sets
from dflp.data.halls.planted import planted_hall
from dflp.data.lookup import read
from dflp.models.halls.packing_bound import packing_bound
from dflp.problem.kinds import evaluate
from dflp.problem.result import relative_gap
from dflp.report.tables import Rows
from dflp.validation.benchmarks.trials import on_all_cores
from dflp.validation.halls import raw_bounds

# The bounds and their tests were written on lower seeds.
_SEEDS = range(100_000, 105_000)
# Of every three halls, the first is small enough for HiGHS.
_SIZES = ((2, 4), (5, 12), (13, 60))
# A search from the planted plan gets this many iterations, to find a cheaper plan that a bound must also respect.
_ITERATIONS = 50
# The MIP gets this long on each small hall.
_MIP_SECONDS = 3


def raw_claims(_docs: Path) -> Rows:
    claims = [claim for of_one_hall in on_all_cores(_claims_on, _SEEDS) for claim in of_one_hall]
    rows = []
    for bound in dict.fromkeys(claim.bound for claim in claims):
        shares = [claim.share for claim in claims if claim.bound == bound]
        rows.append(
            {
                "bound": bound,
                "halls": len(shares),
                "above a plan": sum(share > 1 for share in shares),
                "within 1 % of a plan": sum(0.99 < share <= 1 for share in shares),
                "highest share": f"{max(shares):.9f}",
            }
        )
    return rows


def _claims_on(seed: int) -> list[raw_bounds.Claim]:
    sizes = _SIZES[seed % len(_SIZES)]
    mip_seconds = _MIP_SECONDS if sizes == _SIZES[0] else 0
    return raw_bounds.raw_claims(planted_hall(seed, sizes), iterations=_ITERATIONS, mip_seconds=mip_seconds)


def published_gaps(docs: Path) -> Rows:
    """The bounds against our best layouts, which lie beside the docs in data/plans."""
    rows = []
    for name in sets()["halls"]:
        plant = read(name)
        best = json.loads((docs.parent / f"data/plans/{name}.json").read_text(encoding="utf-8"))
        cost = evaluate(plant, best["layouts"]).cost
        bound = packing_bound(plant)
        rows.append(
            {"instance": name, "packing bound": f"{bound:,.2f}", "gap_percent": 100 * relative_gap(cost, bound)}
        )
    return rows
