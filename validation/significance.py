"""Paired tests between a campaign's methods: Wilcoxon's signed-rank test, with Holm's correction."""

import math
import statistics
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from dflp.report.tables import Row

# Scores are kept by method, and then by what is paired.
Scores = Mapping[str, Mapping[Hashable, float]]

# A difference is significant below this p-value.
LEVEL = 0.05
# Pairs that differ. The exact test's work grows with their cube, and 2 to their power must fit a float.
_MOST_FOR_EXACT = 1000
# A failed run gets this score, which is above that of any plan.
_FAILED = 2.0


def paired_tests(runs: Sequence[Row]) -> list[Row]:
    """Pairs of runs speak of these instances. Only pairs of instances speak of others like them."""
    by_run: dict[str, dict[Hashable, float]] = defaultdict(dict)
    of_instance: dict[str, dict[Hashable, list[float]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        score = _score(run["cost"], run["best_found"])
        by_run[run["method"]][run["instance"], run["seed"]] = score
        of_instance[run["method"]][run["instance"]].append(score)
    by_instance = {
        method: {name: statistics.fmean(scores) for name, scores in by_name.items()}
        for method, by_name in of_instance.items()
    }
    return [*_family("run", by_run), *_family("instance", by_instance)]


def _score(cost: float | None, best: float) -> float:
    """Relative, so that no instance counts more for the size of its figures."""
    return _FAILED if cost is None else (cost - best) / cost if cost else 0.0


def _family(unit: str, scores: Scores) -> list[Row]:
    differences = {
        (one, other): np.round(
            [score - scores[other][key] for key, score in scores[one].items() if key in scores[other]], 12
        )
        for one, other in combinations(scores, 2)
    }
    tests = [_signed_rank_test(pairs[pairs != 0]) for pairs in differences.values()]
    corrected = holm([p for p, _ in tests])
    return [
        {
            "method": one,
            "against": other,
            "paired_by": unit,
            "pairs": len(pairs),
            "wins": int((pairs < 0).sum()),
            "ties": int((pairs == 0).sum()),
            "losses": int((pairs > 0).sum()),
            "p": p,
            "corrected_p": corrected_p,
            "verdict": f"{one if is_lower else other} is better"
            if corrected_p <= LEVEL
            else _doubt(unit, pairs, len(tests)),
        }
        for ((one, other), pairs), (p, is_lower), corrected_p in zip(differences.items(), tests, corrected, strict=True)
    ]


def _signed_rank_test(differences: Any) -> tuple[float, bool]:
    """The two-sided p-value, and whether the negative differences outrank the others."""
    if len(differences) < 2:
        return 1.0, False
    from scipy.stats import rankdata

    # Equal magnitudes share their mean rank, which may be a half. In these units all ranks are whole.
    ranks = np.rint(2 * rankdata(abs(differences))).astype(np.int64)
    ranks //= np.gcd.reduce(ranks)
    negative = int(ranks[differences < 0].sum())
    positive = int(ranks[differences > 0].sum())
    return min(2 * _chance_of_at_most(min(negative, positive), ranks), 1.0), negative > positive


def _chance_of_at_most(rank_sum: int, ranks: Any) -> float:
    """That the ranks add up to no more, if each counts with a chance of one half. SciPy's is not exact with ties."""
    if len(ranks) > _MOST_FOR_EXACT:
        spread = math.sqrt(np.square(ranks, dtype=float).sum()) / 2
        return statistics.NormalDist(ranks.sum() / 2, spread).cdf(rank_sum + 0.5)
    # This counts the ways to reach each sum with the ranks so far.
    ways = np.zeros(rank_sum + 1)
    ways[0] = 1
    for rank in ranks[ranks <= rank_sum].tolist():
        ways[rank:] = ways[rank:] + ways[: len(ways) - rank]
    return float(ways.sum() * 0.5 ** len(ranks))


def holm(p_values: Sequence[float]) -> list[float]:
    """Corrected so that the chance of any false finding among them is at most the level.

    >>> holm([0.04, 0.01, 0.03])
    [0.06, 0.03, 0.06]
    """
    corrected = [1.0] * len(p_values)
    highest = 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = min(max(highest, (len(p_values) - rank) * p_values[index]), 1.0)
        corrected[index] = highest
    return corrected


def _doubt(unit: str, pairs: Any, comparisons: int) -> str:
    """Even if one method wins all of n pairs, p is 2 / 2^n."""
    needed = math.ceil(math.log2(2 * comparisons / LEVEL))
    if len(pairs) < needed:
        return f"too few {unit}s to tell: it takes {needed}"
    if not pairs.any():
        return "equal in every pair"
    if np.count_nonzero(pairs) < needed:
        return f"too few {unit}s differ to tell: it takes {needed}"
    return "no difference shown"
