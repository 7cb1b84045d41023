"""What each part of the hybrid search gains, from pairs of runs with and without it.

Runs on sparse plants scatter by more than most parts gain. So each seed has a plant of its own, and each mean comes
with its standard error.
"""

import math
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from dflp.data.generators import KINDS, generate, with_features
from dflp.data.lookup import read
from dflp.heuristics.hybrid.schedule import Parts
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.report.tables import Rows
from dflp.validation.benchmarks.trials import Trial, cost_of, on_all_cores

# The search was tuned on other seeds than these. Every six in a row go through all sizes.
_SEEDS = range(900, 918)
# Each run has this many seconds.
_SECONDS = 1


def ablation(_docs: Path) -> Rows:
    families: dict[str, Callable[[int], Instance]] = {
        "dense": lambda seed: generate(*_size(seed), seed=seed),
        "cheap moves": lambda seed: generate(*_size(seed), move_cost=0.1, seed=seed),
        "sparse": lambda seed: generate(*_size(seed), kind="sparse", seed=seed),
        "lines": _line_plant,
        "budgeted": _budgeted_plant,
        "tai40a": lambda _: read("tai40a"),
    }
    parts = [part.name for part in fields(Parts)]
    rows: list[dict[str, Any]] = [{"search": f"no {part.replace('_', ' ')}"} for part in parts]
    for family, plant_of in families.items():
        for row, losses in zip(rows, _losses(plant_of, parts), strict=True):
            row[f"{family}_percent"] = mean_and_error(losses)
    return rows


def mean_and_error(values: Array) -> str:
    """The mean, and its standard error.

    >>> mean_and_error(np.array([1, 3]))
    '+2.000 ± 1.000'
    """
    error = values.std(ddof=1) / math.sqrt(len(values))
    return f"{values.mean():+.3f} ± {error:.3f}"


def _losses(plant_of: Callable[[int], Instance], parts: list[str]) -> Array:
    """By how many percent a run without a part costs more than the whole search, for each part and seed."""
    variants = [Parts(), *(Parts(**{part: False}) for part in parts)]
    plants = {seed: plant_of(seed) for seed in _SEEDS}
    trials = [Trial(plant, variant, _SECONDS, seed) for seed, plant in plants.items() for variant in variants]
    whole, *ablated = np.reshape(on_all_cores(cost_of, trials), (len(plants), len(variants))).T
    return np.asarray(100 * (np.array(ablated) / whole - 1))


def _size(seed: int) -> tuple[int, int]:
    departments = (30, 40, 50)[seed % 3]
    periods = (5, 10)[seed % 2]
    return departments, periods


def _line_plant(seed: int) -> Instance:
    departments = (100, 200, 300)[seed % 3]
    plant: Instance = generate(departments, 4, kind="lines", strays=0.1, seed=seed)
    return plant


def _budgeted_plant(seed: int) -> Instance:
    plant = generate(*_size(seed), kind=KINDS[seed // 2 % 2], move_cost=0.5, seed=seed)
    return with_features(plant, {"budget", "initial"}, seed)
