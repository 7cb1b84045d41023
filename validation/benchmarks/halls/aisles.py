"""Benchmarks with driven distances: generated plants, the published double rows, and large halls."""

from pathlib import Path

from dflp.data.catalogue import published, sets
from dflp.data.lookup import read
from dflp.report.tables import Rows
from dflp.solving.solver import solve
from dflp.validation.benchmarks.halls.searches import SEED, large_hall, spread
from dflp.validation.benchmarks.trials import on_all_cores, percent_above

# Each plant gets this many runs.
_RUNS = 3
_PLANTS = (
    "n12-t3-fill0.8-aisles3-rules",
    "n32-t3-fill0.8-aisles3-rules",
    "n12-t1-fill0.8-aisles3",
    "n32-t1-fill0.8-aisles3",
)
_LARGE = ("sparse-n100-t5-fill0.8-aisles3", "dense-n100-t5-fill0.8-aisles3-rules", "sparse-n200-t5-fill0.8-aisles3")


def plants(_docs: Path) -> Rows:
    names = [*(f"gen-sparse-{name}-s{SEED + number}" for number, name in enumerate(_PLANTS)), "example-aisles"]
    return [spread(read(name), 10, _RUNS) for name in names]


def double_rows(_docs: Path) -> Rows:
    """The legs to the aisle are taken off our costs, so that they compare with the published ones."""
    rows = []
    for name in sets()["double-rows"]:
        listed = published()[name]
        cost = solve(read(name), time_limit=20, seed=SEED, threads=2).cost - (listed.legs or 0)
        rows.append(
            {"instance": name, "N": listed.departments, "published cost": f"{listed.cost:,}"}
            | {"our cost": f"{cost:,.1f}", "above_percent": percent_above(cost, listed.cost)}
        )
    return rows


def large(_docs: Path) -> Rows:
    """Each plant has a process of its own, so that the peak memory is its own."""
    names = [f"gen-{name}-s{SEED + number}" for number, name in enumerate(_LARGE)]
    return [row for name in names for row in on_all_cores(large_hall, [name])]
