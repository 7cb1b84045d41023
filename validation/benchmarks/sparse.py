"""Benchmarks of the default on sparse plants, against the tabu search, and of a new user's first run."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from dflp.data import catalogue
from dflp.data.generators import generate, hidden_plan
from dflp.data.lookup import read
from dflp.problem.cost import evaluate
from dflp.problem.instance import Instance
from dflp.problem.result import Cost
from dflp.report.tables import Rows
from dflp.solving.solver import solve
from dflp.validation.benchmarks.trials import Trial, cost_of, on_all_cores, peak_megabytes, percent_above

# The search was tuned on other seeds than these.
_SEEDS = range(100, 108)
# Each plant of production lines comes with its time limit.
_LINES = {
    "n100-t3": 10,
    "n225-t3-routes80": 10,
    "n300-t5-routes100": 10,
    "n306-t5-routes200": 10,
    "n100-t5-strays0.2": 10,
    "n192-t4-routes70-strays0.1": 10,
    "n300-t5-routes100-strays0.1": 10,
    "n300-t4-strays0.2": 10,
    "n200-t4-change0.1": 10,
    "n300-t5-strays0.1-change0.2": 10,
    "n1000-t5": 60,
    "n1000-t5-strays0.15": 60,
}


def lines(_docs: Path) -> Rows:
    """Each plant has a process of its own, so that the peak memory is its own."""
    jobs = [(f"gen-lines-{name}-s{100 + number}", limit) for number, (name, limit) in enumerate(_LINES.items())]
    return [row for job in jobs for row in on_all_cores(_line_plant, [job])]


def _line_plant(job: tuple[str, int]) -> dict[str, Any]:
    name, limit = job
    plant = read(name)
    result = solve(plant, time_limit=limit, seed=_SEEDS[0], threads=2)
    hidden = evaluate(plant, hidden_plan(plant))
    row = {"instance": plant.name, "above hidden_percent": percent_above(result.cost, hidden.cost)}
    return row | {"status": result.status, "limit": limit, "seconds": result.seconds, "peak MB": peak_megabytes()}


def _tabu_and_default(plants: list[Instance], targets: list[Cost | None]) -> Any:
    """The costs by plant, method and seed."""
    cases = product(zip(plants, targets, strict=True), (("tabu", 1), ("auto", 2)), _SEEDS)
    trials = [Trial(plant, *method, seed, target) for (plant, target), method, seed in cases]
    return np.reshape(on_all_cores(cost_of, trials), (len(plants), 2, -1))


def sparse(_docs: Path) -> Rows:
    sizes = product((20, 30, 40, 50, 60), (3, 5, 5, 10))
    plants = [generate(n, t, kind="sparse", seed=100 + number) for number, (n, t) in enumerate(sizes)]
    rows: list[dict[str, Any]] = []
    for plant, (tabu, default) in zip(plants, _tabu_and_default(plants, [None] * len(plants)), strict=True):
        longer = [solve(plant, time_limit=10, seed=seed, threads=2).cost for seed in _SEEDS[:3]]
        best = min(*tabu, *default, *longer)
        columns = {"tabu 1 s": tabu, "default 2 s": default, "default 10 s": longer}
        gaps = {f"{name}_percent": percent_above(costs, best) for name, costs in columns.items()}
        rows.append({"instance": plant.name, "best found": int(best)} | gaps)
    means = {key: statistics.mean(row[key] for row in rows) for key in rows[0] if key.endswith("_percent")}
    return [*rows, {"instance": "mean", "best found": None} | means]


def against_tabu(_docs: Path) -> Rows:
    """A run ends at the listed cost. Instances on which all runs of both reach it share a row."""
    listed = [entry for name in catalogue.sets()["published"] if (entry := catalogue.published()[name]).cost]
    costs = _tabu_and_default([read(entry.name) for entry in listed], [entry.cost for entry in listed])
    rows = [
        (entry.name, percent_above(tabu, entry.cost), percent_above(default, entry.cost))
        for entry, (tabu, default) in zip(listed, costs, strict=True)
    ]
    shown = [row for row in rows if any(row[1:])]
    shown.append((f"the other {len(rows) - len(shown)}", 0.0, 0.0))
    return [dict(zip(("instance", "tabu 1 s_percent", "default 2 s_percent"), row, strict=True)) for row in shown]


def first_run(_docs: Path) -> Rows:
    """The median of three whole commands, with an empty cache and then with a full one."""

    def seconds(arguments: str, cache: str) -> float:
        started = time.perf_counter()
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run(
            [sys.executable, "-m", "dflp", *arguments.split()], env=environment, capture_output=True, check=True
        )
        return time.perf_counter() - started

    def both(arguments: str) -> tuple[float, float]:
        with tempfile.TemporaryDirectory() as cache:
            first = seconds(arguments, cache)
            # A solve without a limit compiles whatever the first has left.
            seconds("solve example", cache)
            return first, seconds(arguments, cache)

    rows = []
    for command in ("solve example --time-limit 2", "solve example"):
        first, later = np.median([both(command) for _ in range(3)], axis=0).tolist()
        rows.append({"command": f"dflp {command}", "first seconds": first, "later seconds": later})
    return rows
