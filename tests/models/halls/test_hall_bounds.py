"""The bounds in a hall, as they are claimed, against legal plans. A run would drop a false one unseen."""

import json

import numpy as np
import pytest

import dflp
from dflp.data.halls.planted import FEATURES, SHAPES, Planted, planted_hall
from dflp.models.halls.packing_bound import packing_bound
from dflp.validation.halls.raw_bounds import raw_claims
from dflp.validation.halls.reference import HallReference
from tests.support import ROOT, slow_but

CASES = ROOT / "tests/fixtures/format-2/false-bounds"
ONE_WAY = [[[0, 1], [0, 0]]]


def case(name):
    layouts = json.loads((CASES / f"{name}.plan.json").read_text())["layouts"]
    return Planted(dflp.read(CASES / f"{name}.json"), np.array(layouts, dtype=float))


def highest_shares(halls, **effort):
    highest = {}
    for hall in halls:
        for bound, share in raw_claims(hall, **effort):
            assert share <= 1, f"{bound} on {hall.instance.name}"
            highest[bound] = max(highest.get(bound, 0), share)
    return highest


@pytest.mark.thorough
def test_the_planted_plans_are_legal_and_go_through_every_shape_and_feature():
    halls = [planted_hall(seed, (2, 12)) for seed in range(65)]
    for instance, plan in halls:
        result = dflp.solve(instance, "hybrid", iterations=0, start=plan)
        assert HallReference(instance).price(result.layouts) == pytest.approx(result.cost)
    assert all(any(word in hall.instance.name for hall in halls) for word in (*SHAPES, *FEATURES))


@pytest.mark.thorough
@pytest.mark.parametrize("sizes", [(2, 4), (5, 40)], ids=str)
def test_the_packing_bound_holds_on_lopsided_halls_and_one_percent_more_would_not(sizes):
    highest = highest_shares(planted_hall(seed, sizes) for seed in range(200))
    assert min(highest[bound] for bound in ("packing", "by pairs", "by queueing")) > 1 / 1.01


@pytest.mark.parametrize("metric", ["manhattan", "euclidean"])
@pytest.mark.parametrize("clearance", [0, 0.5])
def test_crowding_holds_at_the_middles_of_a_hubs_sides_and_one_percent_more_would_not(metric, clearance):
    near = 10 - 1 - clearance
    far = 1010 + clearance
    layout = [[10, 10, 1000, 1000], [near, 509.5, 1, 1], [far, 509.5, 1, 1], [509.5, near, 1, 1], [509.5, far, 1, 1]]
    flows = np.zeros((1, 5, 5))
    flows[0, 0, 1:] = 1
    shapes = {"areas": [10**6, 1, 1, 1, 1], "max_aspect": 1, "clearance": clearance}
    hub = dflp.HallInstance(flows, hall="1020x1020", metric=metric, **shapes)
    assert highest_shares([Planted(hub, np.array([layout]))])["by crowding"] > 1 / 1.01


@pytest.mark.thorough
@pytest.mark.parametrize("seeds", slow_but([0], range(0, 260, 13)))
def test_the_mips_bound_holds_on_lopsided_halls_and_one_percent_more_would_not(seeds):
    halls = (planted_hall(seed, (2, 3)) for seed in range(seeds, seeds + 13))
    assert highest_shares(halls, iterations=20, mip_seconds=20)["mip"] > 1 / 1.01


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["false-bound", "thin-departments"])
def test_the_bounds_that_were_false_hold(name):
    assert highest_shares([case(name)], mip_seconds=60)["mip"] > 0.99


def test_a_small_machine_beside_a_long_one_is_not_left_where_it_is():
    result = dflp.solve(dflp.read(CASES / "false-optimal.json"))
    assert (result.status, result.cost) == ("optimal", pytest.approx(2))


@pytest.mark.thorough
def test_where_the_tolerance_is_worth_more_than_a_proof_allows_there_is_a_plan_and_no_proof():
    instance, plan = case("thin-departments")
    result = dflp.solve(instance, "mip")
    assert (result.status, "the check's tolerance" in str(result)) == ("feasible", True)
    assert result.lower_bound <= dflp.evaluate(instance, plan).cost < result.cost * (1 - 1e-4)


# In a hall of 1,000, lengths count as equal within 0.001. Each plan is legal only by that.
BY_THE_TOLERANCE = {
    "overlap and smaller machines": (
        {"sizes": {"D1": [1, 1], "D2": [1, 1]}},
        [[[0, 0, 0.9991, 0.9991], [0.9982, 0, 0.9991, 0.9991]]],
    ),
    "fixed ones that lean": (
        {"fixed": {"D1": [0, 0, 1, 1], "D2": [2, 2, 1, 1]}, "areas": [0.9, 0.9]},
        [[[0.0009, 0.0009, 1.0009, 1.0009], [1.9991, 1.9991, 0.9991, 0.9991]]],
    ),
    "side by side only beyond the walls": (
        {"hall": "1000x1.9975", "sizes": {"D1": [50, 1], "D2": [50, 1]}},
        [[[0, -0.0009, 50, 1], [0, 0.9983, 50, 1]]],
    ),
    "side by side only on an obstacle": (
        {
            "hall": {"width": 1000, "height": 9, "obstacles": [[0, 1.9975, 1000, 8]]},
            "sizes": {"D1": [50, 1], "D2": [50, 1]},
        },
        [[[0, -0.0009, 50, 1], [0, 0.9983, 50, 1]]],
    ),
    "growing without a move": (
        {"areas": [[1.0015, 1], [1.0035, 1]], "initial_layout": [[0, 0, 1, 1], [1.002, 0, 1, 1]], "move_costs": 500},
        [[[0, 0, 1.0009, 1.0009], [1.002, 0, 1, 1]], [[0, 0, 1.0018, 1.0018], [1.002, 0, 1, 1]]],
    ),
    "a shift that is no move": (
        {
            "areas": [1, 1],
            "max_aspect": 1,
            "initial_layout": [[0, 0, 1, 1], [2, 0, 1, 1]],
            "move_costs_per_distance": 9,
        },
        [[[0.0009, 0, 1.0009, 1], [1.9991, 0, 1, 1]]],
    ),
}


@pytest.mark.thorough
@pytest.mark.parametrize("name", BY_THE_TOLERANCE)
def test_the_bounds_allow_for_each_tolerance(name):
    figures, plan = BY_THE_TOLERANCE[name]
    instance = dflp.HallInstance(ONE_WAY * len(plan), **{"hall": "1000x10", "areas": [0.9, 0.9]} | figures)
    assert highest_shares([Planted(instance, np.array(plan))], mip_seconds=60)["mip"] > 0.99


def test_the_fee_of_a_department_that_must_move_is_counted_in_full():
    today = [[0, 0, 1, 1], [2, 0, 1, 1]]
    instance = dflp.HallInstance(np.zeros((1, 2, 2)), hall="9x9", areas=[2, 1], initial_layout=today, move_costs=70)
    assert packing_bound(instance) == 70 == dflp.evaluate(instance, [[[0, 0, 2, 1], today[1]]]).cost
