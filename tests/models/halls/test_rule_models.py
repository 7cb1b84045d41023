"""The LP and the MIP under a planner's rules, on halls whose optimum can be worked out by hand."""

import numpy as np
import pytest

import dflp
from dflp.data.halls.planted import Planted
from dflp.models.halls.refining import refined_by_lp
from tests.models.halls.test_hall_bounds import highest_shares

ONE_WAY = [[[0, 1], [0, 0]]]
SQUARES = {"areas": [4, 4], "max_aspect": 1}
MACHINES = {"sizes": {"D1": [4, 2], "D2": [4, 2]}}
TODAY = [[0, 0, 2, 2], [2, 0, 2, 2]]
BY_HAND = {
    "zones": ({"hall": "20x4", "allowed": {"D1": [[0, 0, 5, 4]], "D2": [[12, 0, 4, 4], [17, 0, 3, 4]]}} | SQUARES, 9),
    "aisle": ({"hall": {"width": 7, "height": 2, "aisles": [[2, 0, 3, 2]]}} | SQUARES, 5),
    "turned": ({"hall": "10x3", "sizes": {"D1": [3, 2], "D2": [3, 2]}}, 2),
    "unturned": ({"hall": "10x3", "sizes": {"D1": [3, 2], "D2": [3, 2]}, "unturned": ["D1"]}, 2.5),
    "pillar": ({"hall": {"width": 10, "height": 2, "pillars": [[4.5, 1, 1, 0.5]]}} | MACHINES, 5),
    "pillar within": ({"hall": {"width": 4, "height": 2, "pillars": [[0.5, 1, 1, 0.5]]}} | SQUARES, 2),
    "pillar as today": (
        {"hall": {"width": 10, "height": 2, "pillars": [[4.5, 1, 1, 0.5]]}, "initial_layout": [[1, 0, 4, 2], None]}
        | MACHINES,
        4.5,
    ),
    "greater clearance": ({"hall": "10x2", "clearance": [3, 1]} | SQUARES, 5),
    "gaps kept": ({"hall": "10x2", "clearance": 3, "initial_layout": TODAY, "keep_todays_gaps": True} | SQUARES, 2),
    "gaps not kept": ({"hall": "10x2", "clearance": 3, "initial_layout": TODAY, "move_costs": 1} | SQUARES, 6),
    "machines at walls": ({"hall": "20x2", "walls": {"D1": ["west"], "D2": ["east"]}} | MACHINES, 16),
    # Each grows to a square of 4, which brings its centre a further 1 from its wall.
    "growing from walls": ({"hall": "20x4", "walls": {"D1": ["west"], "D2": ["east"]}} | SQUARES, 16),
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", BY_HAND)
def test_the_mip_proves_what_the_search_finds_and_no_raw_bound_is_higher(name):
    rules, optimum = BY_HAND[name]
    plant = dflp.HallInstance(ONE_WAY, **rules)
    proven = dflp.solve(plant, "mip")
    found = dflp.solve(plant, "hybrid", iterations=500, threads=1)
    assert (proven.status, proven.cost, found.cost) == ("optimal", pytest.approx(optimum), pytest.approx(optimum))
    assert highest_shares([Planted(plant, np.array(found.layouts))], mip_seconds=60)["mip"] > 0.999


def test_a_department_at_a_wall_is_no_larger_than_pays():
    plant = dflp.HallInstance(ONE_WAY, hall="20x10", areas=[4, 4], max_aspect=4, walls={"D1": ["south"]})
    refined = refined_by_lp(plant, np.array([[[5, 1, 6, 6], [5, 8, 2, 2]]], dtype=float))
    assert refined.plan[0, 0, 1:].tolist() == pytest.approx([0, 4, 1], abs=1e-6)
