"""Tests between a campaign's methods: Friedman's over all, and Wilcoxon's for each pair, with Holm's correction."""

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
# Scores are compared to this many digits, since equal plans may differ in the order of their sums.
_DIGITS = 12
# With fewer blocks that differ, the chi-squared distribution is too rough a stand-in for that of Friedman's statistic.
_FEWEST_BLOCKS = 6


def paired_tests(runs: Sequence[Row]) -> list[Row]:
    return [row for unit, scores in _scores_by_unit(runs).items() for row in _family(unit, scores)]


def friedman_tests(runs: Sequence[Row]) -> list[Row]:
    """Whether three methods or more differ at all."""
    return [_friedman_test(unit, scores) for unit, scores in _scores_by_unit(runs).items() if len(scores) >= 3]


def mean_ranks(runs: Sequence[Row]) -> list[Row]:
    """The ranks behind Friedman's test. Equal costs share their mean rank."""
    rows: dict[str, Row] = {}
    for unit, scores in _scores_by_unit(runs).items():
        if len(scores) >= 3 and len(ranks := _ranks_in_blocks(scores)):
            for method, rank in zip(scores, ranks.mean(axis=0).tolist(), strict=True):
                rows.setdefault(method, {"method": method})[f"mean_rank_by_{unit}"] = rank
    return list(rows.values())


def _ranks_in_blocks(scores: Scores) -> Any:
    """Blocks x methods. A block is a run or an instance that every method has."""
    from scipy.stats import rankdata

    blocks = [key for key in next(iter(scores.values())) if all(key in own for own in scores.values())]
    table = np.reshape([own[key] for key in blocks for own in scores.values()], (len(blocks), len(scores)))
    return rankdata(table.round(_DIGITS), axis=1)


def _friedman_test(unit: str, scores: Scores) -> Row:
    from scipy.stats import friedmanchisquare

    ranks = _ranks_in_blocks(scores)
    differing = int((ranks != ranks[:, :1]).any(axis=1).sum())
    left_out = len({key for own in scores.values() for key in own}) - len(ranks)
    row = {"paired_by": unit, "blocks": len(ranks), "left_out": left_out, "chi_squared": None, "p": None}
    if len(ranks) >= _FEWEST_BLOCKS and not differing:
        return row | {"verdict": f"equal in every {unit}"}
    if differing < _FEWEST_BLOCKS:
        return row | {"verdict": f"too few {unit}s differ to tell: it takes {_FEWEST_BLOCKS}"}
    statistic, p = map(float, friedmanchisquare(*ranks.T))
    verdict = "the methods differ" if p <= LEVEL else "no difference shown"
    return row | {"chi_squared": statistic, "p": p, "verdict": verdict}


def _scores_by_unit(runs: Sequence[Row]) -> dict[str, Scores]:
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
    return {"run": by_run, "instance": by_instance}


def _score(cost: float | None, best: float) -> float:
    """Relative, so that no instance counts more for the size of its figures."""
    return _FAILED if cost is None else (cost - best) / cost if cost else 0.0


def _family(unit: str, scores: Scores) -> list[Row]:
    differences = {
        (one, other): np.round(
            [score - scores[other][key] for key, score in scores[one].items() if key in scores[other]], _DIGITS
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
            "effect_size": effect,
            "verdict": f"{one if effect > 0 else other} is better"
            if corrected_p <= LEVEL
            else _doubt(unit, pairs, len(tests)),
        }
        for ((one, other), pairs), (p, effect), corrected_p in zip(differences.items(), tests, corrected, strict=True)
    ]


def _signed_rank_test(differences: Any) -> tuple[float, float]:
    """The two-sided p-value, and the rank-biserial correlation. That is above 0 if the negative differences prevail."""
    if not len(differences):
        return 1.0, 0.0
    from scipy.stats import rankdata

    # Equal magnitudes share their mean rank, which may be a half. In these units all ranks are whole.
    ranks = np.rint(2 * rankdata(abs(differences))).astype(np.int64)
    ranks //= np.gcd.reduce(ranks)
    negative = int(ranks[differences < 0].sum())
    positive = int(ranks[differences > 0].sum())
    p = min(2 * _chance_of_at_most(min(negative, positive), ranks), 1.0)
    return p, (negative - positive) / (negative + positive)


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
