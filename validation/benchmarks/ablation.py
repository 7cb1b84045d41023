"""What each part of the hybrid search gains, from pairs of runs with and without it.

Runs on sparse plants scatter by more than most parts gain. So each seed has a plant of its own, and each mean comes
with its standard error.
"""

import math
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dflp.data.generators import KINDS, generate, with_features
from dflp.data.lookup import read
from dflp.heuristics.hybrid.schedule import Parts
from dflp.problem.checks import Array
from dflp.problem.instance import Instance
from dflp.report.tables import Rows
from dflp.validation.benchmarks.trials import Trial, cost_of, on_all_cores

# The search was tuned on lower seeds than this. Every six in a row go through all sizes.
_FIRST_SEED = 7002


class _Family(NamedTuple):
    """The runs behind one column of a table."""

    name: str
    plant_of: Callable[[int], Instance]
    n_seeds: int = 18
    seconds: float = 1


def ablation(_docs: Path) -> Rows:
    """Every part on every family, in short runs."""
    families = [
        _Family("dense", lambda seed: generate(*_size(seed), seed=seed)),
        _Family("cheap moves", lambda seed: generate(*_size(seed), move_cost=0.1, seed=seed)),
        _Family("sparse", _sparse_plant),
        _Family("lines", _line_plant),
        _Family("budgeted", _budgeted_plant),
        _Family("tai40a", lambda _: read("tai40a")),
    ]
    return _table([part.name for part in fields(Parts)], families)


def small_gains(_docs: Path) -> Rows:
    """The parts that `ablation` cannot tell from its noise, on more seeds and in longer runs."""
    families = [
        _Family("lines, 1 s", _line_plant, n_seeds=96),
        _Family("sparse, 1 s", _sparse_plant, n_seeds=144),
        _Family("sparse, 10 s", _sparse_plant, n_seeds=48, seconds=10),
    ]
    return _table(["move_weights", "regrowth", "crossover"], families)


def mean_and_error(values: Array) -> str:
    """The mean, and its standard error.

    >>> mean_and_error(np.array([1, 3]))
    '+2.000 ± 1.000'
    """
    error = values.std(ddof=1) / math.sqrt(len(values))
    return f"{values.mean():+.3f} ± {error:.3f}"


def _table(parts: list[str], families: list[_Family]) -> Rows:
    rows: list[dict[str, Any]] = [{"search": f"no {part.replace('_', ' ')}"} for part in parts]
    for family in families:
        for row, losses in zip(rows, _losses(family, parts), strict=True):
            row[f"{family.name}_percent"] = mean_and_error(losses)
    return rows


def _losses(family: _Family, parts: list[str]) -> Array:
    """By how many percent a run without a part costs more than the whole search, for each part and seed."""
    variants = [Parts(), *(Parts(**{part: False}) for part in parts)]
    trials = []
    for seed in range(_FIRST_SEED, _FIRST_SEED + family.n_seeds):
        plant = family.plant_of(seed)
        trials += [Trial(plant, variant, family.seconds, seed) for variant in variants]
    costs = np.reshape(on_all_cores(cost_of, trials), (family.n_seeds, len(variants)))
    whole, *ablated = costs.T
    return np.asarray(100 * (np.array(ablated) / whole - 1))


def _size(seed: int) -> tuple[int, int]:
    departments = (30, 40, 50)[seed % 3]
    periods = (5, 10)[seed % 2]
    return departments, periods


def _sparse_plant(seed: int) -> Instance:
    plant: Instance = generate(*_size(seed), kind="sparse", seed=seed)
    return plant


def _line_plant(seed: int) -> Instance:
    departments = (100, 200, 300)[seed % 3]
    plant: Instance = generate(departments, 4, kind="lines", strays=0.1, seed=seed)
    return plant


def _budgeted_plant(seed: int) -> Instance:
    plant = generate(*_size(seed), kind=KINDS[seed // 2 % 2], move_cost=0.5, seed=seed)
    return with_features(plant, {"budget", "initial"}, seed)
