"""The figures in docs/bounds.md: its worked example, and its margin for single precision."""

from itertools import permutations, product

import numpy as np
import pytest

import dflp
from dflp.models.bounds.multi_period.movers.packing import with_margin
from dflp.models.bounds.multi_period.paths import Paths
from dflp.models.bounds.multi_period.transitions import Decomposition, Pairs
from dflp.models.bounds.static.grid_kernels import fill_cuts

# By period, the flows B-C, A-C and A-B.
EXTRA = np.array([[1, 9, 9], [6, 2, 8], [9, 1, 9]])
PLANT = dflp.Instance([[[0, ab, ac], [0, 0, bc], [0, 0, 0]] for bc, ac, ab in EXTRA], floor="1x3", move_costs=2)
PAIRS = np.array(list(product(permutations(range(3)), repeat=2)))
ROUNDOFF = 2.0**-24


def extra_values(share):
    """Each transition's values without the first cell of every flow, if the first carries this share of period 2."""
    decomposition = Decomposition(PLANT, None)
    multipliers = decomposition.even_multipliers()
    multipliers[1] = share * decomposition.flows[1]
    return [each.values(PAIRS) - each.flows.sum() for each in decomposition.transitions(multipliers)]


def test_the_examples_optimum_and_its_bounds():
    assert (EXTRA.sum(), EXTRA.min(axis=1).sum(), dflp.solve(PLANT, "dp").cost) == (54, 4, 62)
    assert [values.min() for values in extra_values(0.5)] == [4, 2]
    assert [values.min() for values in extra_values(1)] == [7, 1]


def test_the_examples_lists_prove_its_plan():
    lists = [Pairs(np.inf, PAIRS, values).below(limit) for values, limit in zip(extra_values(0.5), (7, 5), strict=True)]
    paths = Paths(lists, np.array([[0, 1, 2], [2, 1, 0]]))
    assert [set(pairs.values) for pairs in lists] == [{4, 6}, {2}]
    assert paths.bound() == paths.cheapest().cost == 8
    assert [layout.tolist().index(1) for layout in paths.cheapest().layouts] == [0, 1, 1]


@pytest.mark.parametrize("seed", range(4))
def test_a_cut_in_single_precision_is_off_by_no_more_than_stated(seed):
    random = np.random.default_rng(seed)
    weights = np.triu(random.normal(seed % 2, 1, (16, 16)) * 10.0 ** random.integers(-2 * seed, 1, (16, 16)), 1)
    single = np.zeros(2**16, dtype=np.float32)
    fill_cuts(weights + weights.T, single)
    members = np.arange(2**16)[:, None] >> np.arange(16) & 1
    exact = np.einsum("si,ik,sk->s", members, weights + weights.T, 1 - members, optimize=True)
    assert 0 < np.abs(single - exact).max() <= 128 * ROUNDOFF * np.abs(weights).sum()


@pytest.mark.parametrize("limit", [-1, 0, 0.3, 10, 1e6])
def test_the_margin_covers_the_errors(limit):
    assert with_margin(limit) - limit > (384 + 2 * 64 * (abs(limit) + 4)) * ROUNDOFF
