"""The rule `apart`, from the instance to every method."""

import json
from itertools import combinations, permutations

import numpy as np
import pytest

import dflp
from dflp.problem.apart import beyond_neighbours
from dflp.problem.floor import make_floor
from dflp.problem.instance import resting_plan
from dflp.problem.plant import fingerprint
from dflp.validation.reference import Reference


def crowded(departments, floor, count, distance, seed=0, periods=2, **arguments):
    """Random pairs must be apart, which one random layout shows to be possible."""
    plant = dflp.generate(departments, periods, floor=floor, seed=seed, **arguments)
    random = np.random.default_rng(seed)
    layout = random.permutation(plant.n_locations)[:departments]
    pairs = random.permutation(np.argwhere(np.triu(plant.distances[np.ix_(layout, layout)] >= distance)))[:count]
    return plant.replace(apart=[[plant.departments[i], plant.departments[k], distance] for i, k in pairs])


def test_a_plan_that_breaks_it_is_refused_in_words(tiny):
    plant = tiny.replace(apart=[["C", "A", 2]])
    assert dflp.evaluate(plant, [[0, 1, 2]] * 2).cost == 42
    with pytest.raises(dflp.InfeasibleError, match=r"period '2'.*'A' and 'C' are 1 apart, and must be at least 2"):
        dflp.evaluate(plant, [[0, 1, 2], [0, 2, 1]])


def test_it_holds_both_ways_and_forgives_rounding():
    one_way = dflp.Instance([[[0, 1], [0, 0]]], [[0, 9, 9], [1, 0, 9], [9, 9, 0]], apart=[["D1", "D2", 5]])
    with pytest.raises(dflp.InfeasibleError):
        dflp.evaluate(one_way, [[0, 1]])
    floor = {"rows": 1, "columns": 4, "cell_size": 0.7}
    assert dflp.solve(dflp.Instance(one_way.flows, floor=floor, apart=[["D1", "D2", 2.1]])).layouts == [[0, 3]]


@pytest.mark.parametrize(
    ("apart", "message"),
    [
        ({"A": "B"}, "apart must be a list"),
        (["A", "B", 2], r"apart\[0\] must be two departments and a distance"),
        ([["A", "Q", 2]], r"apart\[0\]: there is no department 'Q'"),
        ([["A", "A", 2]], "from itself"),
        ([["A", "B", -1]], r"apart\[0\]\[2\] is negative"),
        ([["A", "B", "far"]], r"apart\[0\]\[2\] must be a number"),
    ],
)
def test_a_faulty_rule_is_named(tiny, apart, message):
    with pytest.raises(dflp.InputError, match=message):
        tiny.replace(apart=apart)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"apart": [["A", "B", 3]]}, "no two locations that 'A' and 'B' may take"),
        ({"apart": [["A", "B", 2]], "allowed": {"A": [1]}}, "no two locations that 'A' and 'B' may take"),
        ({"apart": [["A", "B", 2], ["B", "C", 2]]}, "no layout keeps all these"),
        ({"apart": [["A", "B", 2]], "initial_layout": [0, 1, 2], "budget": [4, 99]}, r"budget\[0\] is too small"),
    ],
)
def test_rules_that_cannot_be_kept_are_refused_at_once(tiny, changes, message):
    with pytest.raises(dflp.InfeasibleError, match=message):
        tiny.replace(**changes)


@pytest.mark.thorough
def test_where_the_search_for_a_layout_is_undecided_it_does_not_say_infeasible(monkeypatch):
    monkeypatch.setattr("dflp.problem.separating._MOST_WORK", 1e5)
    plant = dflp.generate(16, 1)
    with pytest.raises(dflp.TimeLimitError, match="there may be one"):
        plant.replace(apart=[[*pair, 2] for pair in combinations(plant.departments[:9], 2)])


@pytest.mark.parametrize("seed", range(12))
def test_the_least_budget_that_mends_today_is_enough_and_less_is_not(seed):
    plant = crowded(6, "2x3", 4, 2, seed)
    today = list(range(6))
    legal = [layout for layout in permutations(today) if Reference(plant).price([layout] * 2) is not None]
    least = min(plant.move_costs[0] @ np.not_equal(layout, today) for layout in legal)
    mended = plant.replace(initial_layout=today, budget=[least, 0])
    assert dflp.evaluate(mended, resting_plan(mended)).rearrangement_cost == least
    if least:
        with pytest.raises(dflp.InfeasibleError):
            mended.replace(budget=[least - 1, 10**6])


@pytest.mark.thorough
@pytest.mark.parametrize(("count", "distance"), [(2, 3), (9, 2)])
@pytest.mark.parametrize("method", ["tabu", "hybrid"])
def test_the_searches_reach_the_optimum_under_tight_rules(method, count, distance):
    plant = crowded(8, "2x4", count, distance, periods=3, move_cost=0.4)
    optimum = dflp.solve(plant, "dp")
    assert optimum.cost > dflp.solve(plant.replace(apart=None), "dp").cost
    assert dflp.solve(plant, method, iterations=200_000, threads=1, target=optimum.cost).cost == optimum.cost


def test_a_large_sparse_plant_keeps_it():
    plant = crowded(120, "10x12", 60, 5, kind="lines")
    assert dflp.solve(plant, "hybrid", iterations=3000).cost < dflp.evaluate(plant, resting_plan(plant)).cost / 2


def test_candidates_keep_it_or_are_refused(tiny):
    plant = crowded(12, "3x4", 10, 3)
    found = dflp.solve(plant, "dp", options=dflp.DpOptions(candidates=10))
    assert found.cost < dflp.evaluate(plant, resting_plan(plant)).cost
    with pytest.raises(dflp.InputError, match=r"candidates\[0\]: 'A' and 'B' are 1 apart"):
        dflp.solve(tiny.replace(apart=[["A", "B", 2]]), "dp", options=dflp.DpOptions(candidates=[[0, 1, 2]]))


@pytest.mark.parametrize(
    ("floor", "metric", "distance"),
    [
        ("2x3", "manhattan", 2),
        ("2x3", "euclidean", 2**0.5),
        ({"rows": 3, "columns": 3, "cell_size": [15, 12]}, "aisles", 24),
    ],
)
def test_the_distance_beyond_neighbours_is_found_with_or_without_the_floor(floor, metric, distance):
    distances = (floor := make_floor(floor)).distances(metric)
    assert [beyond_neighbours(distances, known) for known in (floor, None)] == pytest.approx([distance] * 2)


def test_an_outlying_location_is_no_ones_neighbour():
    places = np.array([0, 8, 17, 25, 200])
    assert beyond_neighbours(abs(places - places[:, None]), None) == 17


@pytest.mark.parametrize(
    "changes",
    [{}, {"apart": [["A", "B", 2]]}, {"currency": "€"}, {"length_unit": "m"}, {"ratings": np.diag([1, 0], 1)}],
)
def test_only_a_file_with_a_new_key_is_format_2(tmp_path, tiny, changes):
    plant = tiny.replace(**changes)
    files = [tmp_path / "plant.json", tmp_path / "result.json"]
    dflp.save(files[0], plant)
    dflp.save(files[1], plant, dflp.solve(plant))
    assert [json.loads(file.read_text("utf-8"))["format"] for file in files] == [2 if changes else 1] * 2
    assert dflp.read(files[0]) == dflp.load_result(files[1])[0] == plant
    assert (plant == tiny, fingerprint(plant) == fingerprint(tiny)) == (not changes, "apart" not in changes)
