"""The search under a planner's rules, and the packing that gives it a first plan."""

import numpy as np
import pytest

import dflp
from dflp.data.generators import small_hall
from dflp.data.halls.generators import HALL_FEATURES, full_of_machines
from dflp.heuristics.halls.rebuilding import Rebuilder
from dflp.problem.halls.cost import legal_cost
from dflp.problem.halls.instance import rules_of
from tests.heuristics.halls.test_search import search
from tests.problem.halls.test_rules import DOCK, LAYOUT, SAW, STORE, yard


def packed(plant, most_sweeps, seed=0):
    rebuilder = Rebuilder(plant, np.random.default_rng(seed))
    for _ in range(most_sweeps // 10):
        if not rebuilder.has_a_plan:
            rebuilder.anneal(0, 10)
    return rebuilder


@pytest.mark.thorough
def test_what_rebuilding_takes_for_legal_is_legal_and_its_cost_is_the_true_one():
    plants = [small_hall(seed, (3, 8)) for seed in range(3 * len(HALL_FEATURES))]
    plants = [plant for plant in plants if (rules_of(plant).is_present & ~rules_of(plant).is_fixed).any()]
    rebuilders = [(plant, rebuilder) for plant in plants if (rebuilder := packed(plant, 200)).has_a_plan]
    assert len(rebuilders) > 0.7 * len(plants)
    for plant, rebuilder in rebuilders:
        first = legal_cost(plant, rebuilder.plan())
        rebuilder.start(rebuilder.plan())
        rebuilder.anneal(0.5, 100)
        booked = first + rebuilder._state.best_cost[0] * rebuilder._scales.cost
        assert first < np.inf, plant.name
        assert legal_cost(plant, rebuilder.plan()) == pytest.approx(booked, rel=1e-6), plant.name


@pytest.mark.thorough
@pytest.mark.parametrize(("count", "fill"), [(20, 0.95), (40, 0.93)])
@pytest.mark.parametrize("seed", range(3))
def test_a_hall_that_is_nearly_full_of_machines_is_packed(count, fill, seed):
    plant = full_of_machines(dflp.generate(count, 1, seed=seed), fill, seed)
    assert legal_cost(plant, packed(plant, 200_000, seed).plan()) < np.inf


@pytest.mark.thorough
def test_three_hundred_departments_in_a_roomy_hall_are_placed_at_once():
    plant = dflp.generate(300, 2, kind="sparse", fill=0.6, obstacles=10).replace(max_aspect=2)
    rebuilder = Rebuilder(plant, np.random.default_rng(0))
    rebuilder.anneal(0, 1)
    assert legal_cost(plant, rebuilder.plan()) < np.inf


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(3))
def test_a_generated_hall_with_every_rule_is_bettered(seed):
    plant = dflp.read(f"gen-sparse-n16-t2-fill0.75-obstacles1-rules-s{seed}")
    assert all((plant.hall.aisles, plant.hall.pillars, plant.allowed, plant.walls, plant.unturned))
    assert search(plant).cost < 0.95 * dflp.evaluate(plant, [plant.initial_layout] * 2).cost


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("rules", "moved"),
    [
        ({"walls": {"Dock": ["north"]}}, [2]),
        ({"hall": {"aisles": [[0, 3, 5, 2]]}}, [0]),
        ({"allowed": {"Saw": [[0, 5, 6, 5]]}}, [1]),
        ({"sizes": {"Saw": [2, 4]}, "unturned": ["Saw"]}, [1]),
        ({"clearance": [0, 2.5, 0]}, [1]),
        ({"clearance": [0, 2.5, 0], "keep_todays_gaps": True}, []),
        ({"hall": {"pillars": [[7, 1, 0.5, 0.5]]}}, []),
    ],
)
def test_where_today_breaks_a_rule_only_what_must_moves(rules, moved):
    result = search(yard(initial_layout=LAYOUT, move_costs=[3000, 1000, 2000], **rules), 300)
    assert [i for i in range(3) if result.layouts[0][i] != LAYOUT[i]] == moved


@pytest.mark.thorough
@pytest.mark.parametrize(("fees", "first"), [([[900] * 3, [1000] * 3], [9, 7, 3, 3]), ([[1000] * 3, [900] * 3], DOCK)])
def test_a_department_goes_to_its_later_place_when_that_is_cheapest(fees, first):
    plant = yard(2, initial_layout=LAYOUT, move_costs=fees, fixed={"Dock": [9, 7, 3, 3]}, fixed_from={"Dock": "2"})
    assert search(plant, 300).layouts == [[STORE, SAW, first], [STORE, SAW, [9, 7, 3, 3]]]
