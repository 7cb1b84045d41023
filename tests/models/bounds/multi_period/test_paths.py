"""Two departments on three locations in a row, over three transitions, checked by hand."""

import numpy as np
import pytest

from dflp.models.bounds.multi_period.paths import Paths
from dflp.models.bounds.multi_period.transitions import Pairs

MIRRORS = np.array([[0, 1, 2], [2, 1, 0]])
A = (0, 1)
B = (1, 0)
C = (0, 2)
B_MIRRORED = (1, 2)


def paths(*limits):
    rows = [{(A, B): 10, (A, C): 7}, {(B_MIRRORED, B_MIRRORED): 20}, {(B, A): 30, (C, C): 29}]
    lists = [
        Pairs(limit, np.array(list(row)), np.array([*row.values()], float))
        for limit, row in zip(limits, rows, strict=True)
    ]
    return Paths(lists, MIRRORS)


def test_pairs_meet_up_to_mirror_images():
    cost, layouts = paths(11, 21, 31).cheapest()
    assert (cost, list(map(tuple, layouts))) == (60, [A, B, B, A])


@pytest.mark.parametrize(("limits", "bound"), [((11, 21, 31), 57), ((11, 23.5, 31), 59.5), ((11, 25, 31), 60)])
def test_a_way_past_a_list_costs_its_limit(limits, bound):
    assert paths(*limits).bound() == bound


def test_only_the_limit_that_holds_the_bound_down_is_raised():
    assert paths(11, 21, 31).binding(1).tolist() == [False, True, False]
    raises = paths(11, 21, 31).raises(60, 10, np.full(3, 20))
    assert (raises > 0).tolist() == [False, True, False]
    assert paths(*np.add((11, 21, 31), raises)).bound() == 60
